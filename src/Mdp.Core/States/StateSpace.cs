namespace Mdp.Core;

/// <summary>The explored part of a model under an objective. One that a stage returns never changes, and any thread may read it.</summary>
public class StateSpace
{
    private protected StateSpace(IModel model, Objective objective)
    {
        objective.RequireFit(model);
        Model = model;
        Objective = objective;
        Goal = objective.Goal;
        Layout = new StateLayout(VariablesOf(model, objective), objective.NeedsEndState);
        Graph = new SparseMdp(Goal.IsReward) { Cost = OmittedMemory is RewardCounter ? [] : null };
        Table = new StateTable(Layout.Words);
        Numbering = new object();
    }

    /// <summary>A space that shares all its storage with another.</summary>
    private protected StateSpace(StateSpace other)
    {
        Model = other.Model;
        Objective = other.Objective;
        Goal = other.Goal;
        Layout = other.Layout;
        Graph = other.Graph;
        Table = other.Table;
        KindList = other.KindList;
        ChoiceKinds = other.ChoiceKinds;
        ModelKinds = other.ModelKinds;
        Numbering = other.Numbering;
        Roots = other.Roots;
        EndState = other.EndState;
        ExploredCount = other.ExploredCount;
        Limit = other.Limit;
        Growth = other.Growth;
        PassesEndStates = other.PassesEndStates;
        IsMixed = other.IsMixed;
        CancelledReward = other.CancelledReward;
    }

    /// <summary>The states that are stored, with those on the frontier.</summary>
    public int Count => Math.Max(Table.Count, Graph.StateCount);

    /// <summary>Whether there is no frontier.</summary>
    public bool IsComplete => ExploredCount == Count;

    /// <summary>The states that runs start in. They have the first numbers.</summary>
    internal int Roots { get; private protected set; }

    /// <summary>The extra state in which runs end, where they do so without a target. It is no state of the model.</summary>
    internal int? EndState { get; private protected set; }

    /// <summary>The stored states that are the model's.</summary>
    internal int ModelStates => Count - (EndState is null ? 0 : 1);

    /// <summary>For each of <see cref="Kinds"/>, the model's own number.</summary>
    internal List<int> ModelKinds { get; private protected init; } = [];

    /// <summary>Whether several choices of a Markov chain were mixed into one, which has only the first one's kind.</summary>
    internal bool IsMixed { get; private protected set; }

    /// <summary>The size of the greatest reward that such a mixture set against one of the other sign, which costs its mean digits.</summary>
    internal double CancelledReward { get; private set; }

    /// <summary>False where only the graph was kept, so that no state can be named.</summary>
    internal bool HasStates => Table.Count > 0;

    internal IModel Model { get; }

    internal Objective Objective { get; private init; }

    internal StateLayout Layout { get; }

    internal SparseMdp Graph { get; private protected init; }

    /// <summary>Whether what lies beyond the states where runs end is stored too, as a count of all states needs.</summary>
    internal bool PassesEndStates { get; private protected init; }

    internal int ExploredCount { get; private protected set; }

    /// <summary>The limit that keeps the space from growing, if any.</summary>
    internal StopReason Limit { get; private protected set; }

    /// <summary>After a stop, a sentence on what in the states of a model in C# was still growing, if anything.</summary>
    internal string? Growth { get; private protected set; }

    /// <summary>The kinds of choice, in the order in which they were met.</summary>
    internal IReadOnlyList<ChoiceKind> Kinds => KindList;

    /// <summary>What a solver optimises on <see cref="Graph"/>. It differs from the objective's goal where the rewards were converted.</summary>
    internal Goal Goal { get; private init; }

    /// <summary>The memory of the objective that the states leave out, if any. No strategy on this space can see it.</summary>
    internal Counter? OmittedMemory => Objective.OmittedCounter;

    /// <summary>At most how many states there would be with all of the objective's memory in them.</summary>
    internal long CountWithMemory => Count * (1L + (OmittedMemory?.Limit ?? 0));

    private protected StateTable Table { get; set; }

    private protected List<ChoiceKind> KindList { get; init; } = [];

    private protected int[] ChoiceKinds { get; set; } = [];

    /// <summary>Shared by the spaces that grew from one start.</summary>
    private object Numbering { get; }

    /// <summary>The model's variables, and then one for each memory of the objective.</summary>
    internal static IReadOnlyList<Variable> VariablesOf(IModel model, Objective? objective)
    {
        if (model.Variables.GroupBy(variable => variable.Name).FirstOrDefault(group => group.Count() > 1) is { } twice)
        {
            throw new InputException($"two variables are called '{twice.Key}'");
        }

        var variables = model.Variables.ToList();
        foreach (var memory in objective?.Memories ?? [])
        {
            var name = memory.Name;
            while (variables.Exists(variable => variable.Name == name))
            {
                name += "_";
            }

            variables.Add(memory.VariableCalled(name));
        }

        return variables;
    }

    internal ReadOnlySpan<ulong> KeyOf(int state) => Table.KeysOf(state, 1);

    internal ReadOnlySpan<ulong> KeysOf(int first, int count) => Table.KeysOf(first, count);

    /// <summary>An index into <see cref="Kinds"/>.</summary>
    internal int KindOf(int choice) => ChoiceKinds[choice];

    /// <summary>Whether one of <see cref="Kinds"/> only stays in a deadlock, and so is no choice of the model's.</summary>
    internal bool IsStaying(int kind) => ModelKinds[kind] == RewardStructure.Staying;

    internal ChoiceKind[] KindsIn(int state) =>
        [.. Enumerable.Range(Graph.First[state], Graph.ChoicesOf(state)).Select(choice => Kinds[KindOf(choice)])];

    internal int[] ValuesOf(int state)
    {
        var values = new int[Layout.Variables.Count];
        Layout.Unpack(KeyOf(state), values);
        return values;
    }

    /// <summary>The number of a caller's state, or null if it is not stored. Memory that the state leaves out is as at the start of a run.</summary>
    internal int? Find(ReadOnlySpan<int> state)
    {
        RequireStates();
        return NumberOf(Layout.Pack(WithMemory(state, Model, Objective), message => new ArgumentOutOfRangeException(nameof(state), message)));
    }

    internal int? NumberOf(ReadOnlySpan<ulong> key) => Table.Find(key, StateTable.Hash(key)) is >= 0 and var number ? number : null;

    /// <summary>Whether a target counts after a run along these branches, as far as <see cref="OmittedMemory"/> has a say.</summary>
    internal bool TargetCountsAfter(IEnumerable<int> branches) =>
        OmittedMemory is not { } counter || branches.Sum(branch => (long)counter.CostOf(Graph.Cost, branch)) <= counter.Limit;

    /// <summary>The step counter of a caller's state; 0 if it has none.</summary>
    internal int StepsTaken(ReadOnlySpan<int> state) =>
        Objective.Memories is [StepCounter] && state.Length > Model.Variables.Count ? state[^1] : 0;

    /// <summary>A state of the model, or one of the product, as one of the product.</summary>
    internal static int[] WithMemory(ReadOnlySpan<int> state, IModel model, Objective? objective)
    {
        var own = state.ToArray();
        var memories = objective?.Memories ?? [];
        if (own.Length == model.Variables.Count)
        {
            return [.. own, .. Memory.StartsOf(memories, own)];
        }

        return own.Length == model.Variables.Count + memories.Count
            ? own
            : throw new ArgumentOutOfRangeException(nameof(state),
                $"The state has {own.Length} values, and the model {model.Variables.Count} variables.");
    }

    /// <summary>
    /// Whether a state has the same number here as in <paramref name="other"/>. Two spaces that grew apart may differ beyond their common start.
    /// </summary>
    internal bool NumbersAlike(StateSpace other, int state) =>
        Numbering == other.Numbering && state < other.Count && (Table == other.Table || KeyOf(state).SequenceEqual(other.KeyOf(state)));

    /// <summary>The same states, with the same numbers of states and choices, as another problem.</summary>
    internal StateSpace With(SparseMdp graph, Objective objective) =>
        new(this) { Graph = graph, Objective = objective, Goal = objective.Goal == Objective.Goal ? Goal : objective.Goal };

    /// <summary>The same problem, with rewards of which none is negative.</summary>
    internal StateSpace WithRewards(double[] rewards, RewardConversion conversion)
    {
        var graph = Graph.View(withRewards: true);
        graph.Reward = rewards;
        return new(this) { Graph = graph, Goal = (conversion.IsNegated ? Goal.Opposite : Goal) with { Conversion = conversion } };
    }

    /// <summary>Raises <see cref="CancelledReward"/>, from any thread that explores.</summary>
    internal void NoteCancelled(double size)
    {
        lock (Numbering)
        {
            CancelledReward = Math.Max(CancelledReward, size);
        }
    }

    /// <summary>Whether the bound holds, given bounds on a value of this space's graph or of a strategy's chain on it.</summary>
    /// <param name="value">The reported bounds.</param>
    /// <param name="isClosed">Whether the graph had no frontier, and was solved to the end.</param>
    /// <param name="graph">The graph.</param>
    internal bool? Verdict(Interval value, bool isClosed, SparseMdp graph)
    {
        var byValue = Objective.Bound?.IsKeptBy(value, Goal, isClosed);
        return byValue is null && Objective.IsDecidedByOneRun && HasRunToTarget(graph) ? Objective.Bound!.Keeps(Goal.Best) : byValue;
    }

    /// <summary>Whether a graph on these states is known to have a run from its initial state to a target that counts.</summary>
    internal bool HasRunToTarget(SparseMdp graph) =>
        OmittedMemory is not RewardCounter && graph.StepsTo(Goal.Payoff.AtTarget) is { } steps && !(steps > OmittedMemory?.Limit);

    /// <exception cref="InvalidOperationException">Only the graph was kept.</exception>
    internal void RequireStates()
    {
        if (!HasStates)
        {
            throw new InvalidOperationException("This solution covers the initial state alone. Solve again with a wider coverage.");
        }
    }

    private protected StateSpace Share() => new(this);
}
