using Mdp.Core.Hosts;

namespace Mdp.Core;

/// <summary>Makes the choices of a model in C#.</summary>
public static class Choice
{
    /// <summary>A choice that surely leads to <paramref name="successor"/>.</summary>
    public static Choice<TState> Of<TState>(string label, TState successor) => new(label, [(1, successor)]);

    /// <summary>A choice between successors by their probabilities, which must sum to 1.</summary>
    public static Choice<TState> Random<TState>(string label, params (double Probability, TState Successor)[] branches) => new(label, branches);

    /// <summary>A choice with a typed action that surely leads to <paramref name="successor"/>.</summary>
    public static IChoice<TState, TAction> Of<TState, TAction>(TAction action, TState successor) => new Sure<TState, TAction>(action, successor);

    /// <summary>A choice with a typed action between successors by their probabilities, which must sum to 1.</summary>
    public static IChoice<TState, TAction> Random<TState, TAction>(TAction action, params (double Probability, TState Successor)[] branches) =>
        new Chance<TState, TAction>(action, branches ?? throw new ArgumentNullException(nameof(branches)));

    private sealed class Sure<TState, TAction>(TAction action, TState successor) : IChoice<TState, TAction>, ISnapshots
    {
        private readonly object? snapshot = Snapshot.Of(successor);

        public TAction Action => action;

        public int BranchCount => 1;

        public double ProbabilityAt(int branch) => 1;

        public TState SuccessorAt(int branch) => successor;

        public object? SnapshotAt(int branch) => snapshot;
    }

    private sealed class Chance<TState, TAction>(TAction action, (double Probability, TState Successor)[] branches)
        : IChoice<TState, TAction>, ISnapshots
    {
        private readonly object?[]? snapshots = Snapshot.OfEach(branches);

        public TAction Action => action;

        public int BranchCount => branches.Length;

        public double ProbabilityAt(int branch) => branches[branch].Probability;

        public TState SuccessorAt(int branch) => branches[branch].Successor;

        public object? SnapshotAt(int branch) => snapshots?[branch];
    }
}

/// <summary>A labelled distribution over successors. <see cref="Choice"/> makes them.</summary>
public sealed class Choice<TState> : IChoice<TState, string>, ISnapshots
{
    private readonly string label;
    private readonly (double Probability, TState Successor)[] branches;
    private readonly object?[]? snapshots;

    internal Choice(string label, (double Probability, TState Successor)[] branches)
    {
        this.label = label ?? "";
        this.branches = branches ?? throw new ArgumentNullException(nameof(branches));
        snapshots = Snapshot.OfEach(branches);
    }

    string IChoice<TState, string>.Action => label;

    int IChoice<TState, string>.BranchCount => branches.Length;

    double IChoice<TState, string>.ProbabilityAt(int branch) => branches[branch].Probability;

    TState IChoice<TState, string>.SuccessorAt(int branch) => branches[branch].Successor;

    object? ISnapshots.SnapshotAt(int branch) => snapshots?[branch];
}
