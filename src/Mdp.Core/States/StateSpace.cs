using System.Runtime.CompilerServices;

namespace Mdp.Core;

/// <summary>The explored part of a model under an objective. One thread grows it; any number may read it while none does.</summary>
internal sealed class StateSpace
{
    private const int MostItems = 1 << 30;

    private readonly Budget budget;
    private readonly StateExpander expander;
    private readonly Expansions single;
    private readonly List<ChoiceKind> kinds = [];
    private readonly Dictionary<int, int> largeKinds = [];
    private readonly int[] smallKinds = new int[4096];
    private StateTable table;
    private int[] kindOf = [];

    /// <param name="model">The model.</param>
    /// <param name="objective">Says where runs end and what choices earn.</param>
    /// <param name="budget">Limits the size.</param>
    /// <param name="passesEndStates">Whether to store what lies beyond the states where runs end, as a count of all states needs.</param>
    public StateSpace(IModel model, Objective objective, Budget budget, bool passesEndStates = false)
    {
        (Model, Objective, this.budget, PassesEndStates) = (model, objective, budget, passesEndStates);
        Layout = new StateLayout(VariablesOf(model, objective));
        Graph = new SparseMdp(objective.Reward is not null);
        (table, single, expander) = (new StateTable(Layout.Words), new Expansions(Layout.Words), new StateExpander(this, budget));

        var (initial, key) = (new int[Layout.Variables.Count], new ulong[Layout.Words]);
        model.WriteInitialState(initial.AsSpan(0, model.Variables.Count));
        for (var i = 0; i < initial.Length; i++)
        {
            if (!Layout.TryWrite(key, i, initial[i]))
            {
                throw new InputException($"{Layout.RangeMessage(i, initial[i])}, in the initial state");
            }
        }

        table.Add(key, StateTable.Hash(key));
        Graph.GrowStates(1);
    }

    public IModel Model { get; }

    public Objective Objective { get; }

    public StateLayout Layout { get; }

    public SparseMdp Graph { get; }

    public bool PassesEndStates { get; }

    public int Count => Math.Max(table.Count, Graph.StateCount);

    public int ExploredCount { get; private set; }

    /// <summary>What exploring has cost, in ordinary states. A state with many branches counts as several.</summary>
    public long ExplorationWork => Math.Max(ExploredCount, Graph.BranchCount / 6);

    public bool IsComplete => ExploredCount == Count;

    /// <summary>The kinds of choice, in the order in which they were met.</summary>
    public IReadOnlyList<ChoiceKind> Kinds => kinds;

    /// <summary>The limit that keeps the space from growing, if any.</summary>
    public StopReason Limit { get; private set; }

    public long Bytes => (Count * ((8L * Layout.Words) + 30)) + (Graph.ChoiceCount * (Graph.HasRewards ? 16L : 8)) + (Graph.BranchCount * 12L);

    /// <summary>The model's variables and, under a step bound, the step counter.</summary>
    public static IReadOnlyList<Variable> VariablesOf(IModel model, Objective objective)
    {
        if (model.Variables.GroupBy(variable => variable.Name).FirstOrDefault(group => group.Count() > 1) is { } twice)
        {
            throw new InputException($"two variables are called '{twice.Key}'");
        }

        var name = "step";
        while (model.Variables.Any(variable => variable.Name == name))
        {
            name += "_";
        }

        return objective.Steps is { } steps ? [.. model.Variables, new Variable(name, 0, steps)] : [.. model.Variables];
    }

    public ReadOnlySpan<ulong> KeyOf(int state) => table.KeysOf(state, 1);

    public ReadOnlySpan<ulong> KeysOf(int first, int count) => table.KeysOf(first, count);

    /// <summary>An index into <see cref="Kinds"/>.</summary>
    public int KindOf(int choice) => kindOf[choice];

    public int[] ValuesOf(int state)
    {
        var values = new int[Layout.Variables.Count];
        Layout.Unpack(KeyOf(state), values);
        return values;
    }

    /// <summary>Gives back the memory of all but <see cref="Graph"/>. Nothing can be explored or named afterwards.</summary>
    public void KeepOnlyGraph() => (table, kindOf) = (new StateTable(Layout.Words), []);

    /// <summary>Explores one state, unless it is explored already. False if a limit forbids it.</summary>
    public bool Explore(int state)
    {
        if (Graph.Status[state] != StateStatus.Unexplored)
        {
            return true;
        }

        if (Limit != StopReason.Done)
        {
            return false;
        }

        expander.Expand(state, 1, single);
        return Commit(single);
    }

    /// <summary>Numbers the successors and stores the choices, in order. False if a limit stopped it before the last state.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool Commit(Expansions batch)
    {
        var graph = Graph;
        if (Bytes > budget.MaxBytes || graph.BranchCount > MostItems || ((long)Count + batch.BranchCount) * Layout.Words > MostItems / 2)
        {
            Limit = StopReason.MemoryLimit;
            return false;
        }

        Arrays.Grow(ref graph.Target, graph.BranchCount + batch.BranchCount);
        Arrays.Grow(ref graph.Probability, graph.BranchCount + batch.BranchCount);
        Arrays.Grow(ref kindOf, graph.ChoiceCount + batch.ChoiceCount);
        table.Touch(batch.Hash.AsSpan(0, batch.BranchCount));
        var (choice, branch, numbers, hashes) = (0, 0, table, batch.Hash);
        var mayOverflow = Count + (long)batch.BranchCount > budget.MaxStates;
        for (var i = 0; i < batch.StateCount; i++)
        {
            var (state, choiceEnd) = (batch.FirstState + i, batch.ChoiceEnd[i]);
            var branchEnd = choiceEnd > choice ? batch.BranchEnd[choiceEnd - 1] : branch;
            if (graph.Status[state] != StateStatus.Unexplored)
            {
                (choice, branch) = (choiceEnd, branchEnd);
                continue;
            }

            if (mayOverflow && Count + (long)(branchEnd - branch) > budget.MaxStates && !Fits(batch, branch, branchEnd))
            {
                Limit = StopReason.StateLimit;
                break;
            }

            ExploredCount++;
            if (batch.Status[i] != StateStatus.Open)
            {
                graph.Status[state] = batch.Status[i];
                for (choice = choiceEnd; branch < branchEnd; branch++)
                {
                    table.Add(batch.KeyOf(branch), batch.Hash[branch]);
                }

                continue;
            }

            graph.Open(state);
            for (; choice < choiceEnd; choice++)
            {
                var (at, targets, probabilities) = (graph.BranchCount, graph.Target, graph.Probability);
                for (var end = batch.BranchEnd[choice]; branch < end; branch++, at++)
                {
                    targets[at] = numbers.Add(batch.KeyOf(branch), hashes[branch]);
                    probabilities[at] = batch.Probability[branch];
                }

                graph.BranchCount = at;
                var kind = batch.Kind[choice];
                kindOf[graph.ChoiceCount] = kind < smallKinds.Length && smallKinds[kind] > 0 ? smallKinds[kind] - 1 : Register(kind);
                graph.EndChoice(state, batch.Reward[choice]);
            }
        }

        graph.GrowStates(Count);
        return Limit == StopReason.Done;
    }

    private bool Fits(Expansions batch, int from, int to)
    {
        var fresh = new HashSet<string>();
        for (var branch = from; branch < to; branch++)
        {
            if (table.Find(batch.KeyOf(branch), batch.Hash[branch]) < 0)
            {
                fresh.Add(string.Join(',', batch.KeyOf(branch).ToArray()));
            }
        }

        return Count + (long)fresh.Count <= budget.MaxStates;
    }

    /// <summary>A model may number its kinds in the order in which threads happen to meet them. These numbers do not depend on that.</summary>
    private int Register(int kind)
    {
        if (!largeKinds.TryGetValue(kind, out var index))
        {
            largeKinds[kind] = index = kinds.Count;
            kinds.Add(Model.Describe(kind) ?? throw new InputException($"the model does not describe the kind of choice {kind}"));
        }

        if (kind < smallKinds.Length)
        {
            smallKinds[kind] = index + 1;
        }

        return index;
    }
}
