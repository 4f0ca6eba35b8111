namespace Mdp.Core;

/// <summary>The explored part of a model under an objective. One that a stage returns never changes, and any thread may read it.</summary>
public class StateSpace
{
    private protected StateSpace(IModel model, Objective objective)
    {
        objective.RequireFit(model);
        (Model, Objective, Layout) = (model, objective, new StateLayout(VariablesOf(model, objective), objective.NeedsEndState));
        (Graph, Table, Numbering) = (new SparseMdp(objective.Goal.IsReward), new StateTable(Layout.Words), new object());
        Graph.Cost = objective.Deadline?.Reward is null ? null : [];
    }

    /// <summary>A space that shares all its storage with another.</summary>
    private protected StateSpace(StateSpace other)
    {
        (Model, Objective, Layout, Graph, Table) = (other.Model, other.Objective, other.Layout, other.Graph, other.Table);
        (KindList, ChoiceKinds, Numbering) = (other.KindList, other.ChoiceKinds, other.Numbering);
        (ExploredCount, Limit, Growth, PassesEndStates) = (other.ExploredCount, other.Limit, other.Growth, other.PassesEndStates);
        (Roots, EndState, ModelKinds, IsMixed) = (other.Roots, other.EndState, other.ModelKinds, other.IsMixed);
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

    /// <summary>What a solver optimises on <see cref="Graph"/>.</summary>
    internal Goal Goal => Objective.Goal;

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
    internal int StepsTaken(ReadOnlySpan<int> state) => Objective.Horizon is not null && state.Length > Model.Variables.Count ? state[^1] : 0;

    /// <summary>A state of the model, or one of the product, as one of the product.</summary>
    internal static int[] WithMemory(ReadOnlySpan<int> state, IModel model, Objective? objective)
    {
        var (own, memories) = (state.ToArray(), objective?.Memories ?? []);
        if (own.Length == model.Variables.Count)
        {
            return [.. own, .. memories.Select(memory => memory.Start(own))];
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
    internal StateSpace With(SparseMdp graph, Objective objective) => new(this) { Graph = graph, Objective = objective };

    /// <exception cref="InvalidOperationException">Only the graph was kept.</exception>
    internal void RequireStates()
    {
        if (Table.Count == 0)
        {
            throw new InvalidOperationException("This solution covers the initial state alone. Solve again with a wider coverage.");
        }
    }

    private protected StateSpace Share() => new(this);
}
