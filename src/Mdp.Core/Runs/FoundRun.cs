namespace Mdp.Core;

/// <summary>One step in a state space, by the numbers of its states and its choice.</summary>
/// <param name="From">The state before it.</param>
/// <param name="Choice">The choice that is taken.</param>
/// <param name="To">The state after it.</param>
/// <param name="Probability">The chance of this successor and, under a strategy, of this choice.</param>
internal readonly record struct GraphStep(int From, int Choice, int To, double Probability);

/// <summary>A step, with what it costs.</summary>
internal readonly record struct PricedStep(GraphStep Step, RunCost Cost);

/// <summary>A run from the initial state of a space.</summary>
/// <param name="Steps">Its steps.</param>
/// <param name="LoopFrom">
/// For a run that never ends, the index from which its steps repeat. It is their number where the run ends in a deadlock.
/// </param>
internal sealed record FoundRun(IReadOnlyList<GraphStep> Steps, int? LoopFrom)
{
    /// <summary>Whether no run is cheaper. That is not known where the search had to pass over states that are not explored.</summary>
    public bool IsBest { get; init; } = true;
}
