namespace Mdp.Core;

/// <summary>
/// A state space that is explored further on demand, within an allowance. It serves what is said about a verdict that stands already,
/// so a fault of the model in a new state only ends the growth.
/// </summary>
internal sealed class GrowingSpace
{
    /// <summary>After a stop this many branches may still be explored, so that a run to a fault that was found can be shown.</summary>
    private const int BranchesAfterStop = 100_000;

    private readonly Exploration? exploration;
    private readonly Budget budget;
    private long mostBranches;
    private bool hasNoticedStop;

    /// <summary>Goes on from a copy of a space. One that is complete is not copied.</summary>
    public GrowingSpace(StateSpace start, Budget budget)
    {
        this.budget = budget;
        exploration = start.IsComplete || start.Limit != StopReason.Done ? null : new Exploration(start, budget);
        Space = exploration ?? start;
    }

    /// <summary>Starts with the initial state alone.</summary>
    public GrowingSpace(IModel model, Objective objective, Budget budget)
    {
        this.budget = budget;
        Space = exploration = new Exploration(model, objective, budget);
    }

    /// <summary>The states so far. They keep their numbers as it grows.</summary>
    public StateSpace Space { get; }

    /// <summary>What the model threw in a new state, if it did.</summary>
    public Exception? Failure { get; private set; }

    /// <summary>Lets it grow by about this many branches from now on.</summary>
    public void Allow(long branches) => mostBranches = Space.Graph.BranchCount + (hasNoticedStop ? Math.Min(branches, BranchesAfterStop) : branches);

    /// <summary>Whether the state is explored, or could be now.</summary>
    public bool Explore(int state)
    {
        if (Space.Graph.Status[state] != StateStatus.Unexplored)
        {
            return true;
        }

        if (!hasNoticedStop && budget.IsSpent)
        {
            hasNoticedStop = true;
            Allow(mostBranches - Space.Graph.BranchCount);
        }

        if (exploration is null || Failure is not null || Space.Graph.BranchCount >= mostBranches)
        {
            return false;
        }

        try
        {
            return exploration.Explore(state);
        }
        catch (Exception failure) when (failure is not OutOfMemoryException)
        {
            Failure = failure;
            return false;
        }
    }
}
