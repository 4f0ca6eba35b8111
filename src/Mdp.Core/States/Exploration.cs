using System.Runtime.CompilerServices;

namespace Mdp.Core;

/// <summary>
/// A state space while it grows. One thread grows it, and it never leaves the stage that made it: <see cref="Freeze"/> gives what does.
/// </summary>
internal sealed class Exploration : StateSpace
{
    private const int MostItems = 1 << 30;

    private readonly Budget budget;
    private readonly StateExpander expander;
    private readonly Expansions single;
    private readonly Dictionary<ChoiceKind, int> inheritedKinds = [];
    private readonly Dictionary<int, int> largeKinds = [];
    private readonly int[] smallKinds = new int[4096];

    /// <summary>Starts with the initial state alone, or else with <paramref name="roots"/>, as far as the limits allow.</summary>
    public Exploration(IModel model, Objective objective, Budget budget, bool passesEndStates = false, IEnumerable<int[]>? roots = null)
        : base(model, objective)
    {
        PassesEndStates = passesEndStates;
        (this.budget, single) = (budget, new Expansions(Layout.Words));
        foreach (var root in roots ?? objective.InitialStatesOf(model).Take(1))
        {
            var key = Layout.Pack(WithMemory(root, model, objective), message => new InputException($"{message}, in the initial state"));
            if (Count > 0 && (Count >= budget.MaxStates || Bytes > budget.MaxBytes || ((Count & 0xFFF) == 0 && budget.IsSpent)))
            {
                Limit = Count >= budget.MaxStates ? StopReason.StateLimit : StopReason.MemoryLimit;
                break;
            }

            Table.Add(key, StateTable.Hash(key));
        }

        (Roots, expander) = (Count, new StateExpander(this, budget));
        EndState = Layout.EndKey(KeyOf(0)) is { } end ? Table.Add(end, StateTable.Hash(end)) : null;
        Graph.GrowStates(Count);
        if (EndState is { } ended)
        {
            (Graph.Status[ended], ExploredCount) = (StateStatus.Success, 1);
        }
    }

    /// <summary>Goes on from a copy of a space, whose states and choices keep their numbers. Each thread needs its own.</summary>
    public Exploration(StateSpace start, Budget budget)
        : base(start)
    {
        (Graph, Table, KindList, ChoiceKinds) = (Graph.Copy(), Table.Copy(), [.. KindList], ChoiceKinds[..Graph.ChoiceCount]);
        ModelKinds = [.. ModelKinds];
        (this.budget, single, expander) = (budget, new Expansions(Layout.Words), new StateExpander(this, budget));
        foreach (var (index, kind) in KindList.Index())
        {
            inheritedKinds.TryAdd(kind, index);
        }
    }

    /// <summary>What exploring has cost, in ordinary states. A state with many branches counts as several.</summary>
    public long ExplorationWork => Math.Max(ExploredCount, Graph.BranchCount / 6);

    public long Bytes => (Count * ((8L * Layout.Words) + 30)) + (Graph.ChoiceCount * (Graph.HasRewards ? 16L : 8)) + (Graph.BranchCount * 12L);

    /// <summary>The space as it stands. It shares this one's storage, so nothing may be explored here afterwards.</summary>
    /// <param name="keepsStates">If false, the memory of all but the graph is given back, and no state can be named in the space.</param>
    public StateSpace Freeze(bool keepsStates = true)
    {
        if (Model is IRecordModel record && !IsComplete && (Limit != StopReason.Done || budget.WasSpent))
        {
            Growth ??= Hosts.Growth.Describe(record.StateShape, Table.Count, ValuesOf);
        }

        (Table, ChoiceKinds) = keepsStates ? (Table, ChoiceKinds) : (new StateTable(Layout.Words), []);
        return Share();
    }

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
        var (graph, record) = (Graph, Model as IRecordModel);
        if (Bytes + (record?.Bytes ?? 0) > budget.MaxBytes || graph.BranchCount > MostItems
            || ((long)Count + batch.BranchCount) * Layout.Words > MostItems / 2)
        {
            Limit = StopReason.MemoryLimit;
            return false;
        }

        if (record?.IsOvergrown(ValuesOf(Table.Count - 1), ValuesOf(0)) == true)
        {
            Limit = StopReason.StateLimit;
            return false;
        }

        Arrays.Grow(ref graph.Target, graph.BranchCount + batch.BranchCount);
        Arrays.Grow(ref graph.Probability, graph.BranchCount + batch.BranchCount);
        var kindOf = ChoiceKinds;
        Arrays.Grow(ref kindOf, graph.ChoiceCount + batch.ChoiceCount);
        (ChoiceKinds, IsMixed) = (kindOf, IsMixed || batch.IsMixed);
        Table.Touch(batch.Hash.AsSpan(0, batch.BranchCount));
        var (choice, branch, numbers, hashes) = (0, 0, Table, batch.Hash);
        var mayOverflow = ModelStates + (long)batch.BranchCount > budget.MaxStates;
        for (var i = 0; i < batch.StateCount; i++)
        {
            var (state, choiceEnd) = (batch.FirstState + i, batch.ChoiceEnd[i]);
            var branchEnd = choiceEnd > choice ? batch.BranchEnd[choiceEnd - 1] : branch;
            if (graph.Status[state] != StateStatus.Unexplored)
            {
                (choice, branch) = (choiceEnd, branchEnd);
                continue;
            }

            if (mayOverflow && ModelStates + (long)(branchEnd - branch) > budget.MaxStates && !Fits(batch, branch, branchEnd))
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
                    Table.Add(batch.KeyOf(branch), batch.Hash[branch]);
                }

                continue;
            }

            var firstBranch = branch;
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

            if (graph.Cost is not null)
            {
                graph.SetLastCosts(batch.Cost.AsSpan(firstBranch..branch));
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
            if (Table.Find(batch.KeyOf(branch), batch.Hash[branch]) < 0)
            {
                fresh.Add(string.Join(',', batch.KeyOf(branch).ToArray()));
            }
        }

        return ModelStates + (long)fresh.Count <= budget.MaxStates;
    }

    /// <summary>A model may number its kinds in the order in which threads happen to meet them. These numbers do not depend on that.</summary>
    private int Register(int kind)
    {
        if (!largeKinds.TryGetValue(kind, out var index))
        {
            var described = (kind == RewardStructure.Staying ? new ChoiceKind("(stays)") : Model.Describe(kind))
                ?? throw new InputException($"the model does not describe the kind of choice {kind}");
            largeKinds[kind] = index = inheritedKinds.GetValueOrDefault(described, KindList.Count);
            if (index == KindList.Count)
            {
                KindList.Add(described);
                ModelKinds.Add(kind);
            }
        }

        if (kind < smallKinds.Length)
        {
            smallKinds[kind] = index + 1;
        }

        return index;
    }
}
