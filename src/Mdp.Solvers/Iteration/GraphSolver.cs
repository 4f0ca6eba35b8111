using Mdp.Core;

namespace Mdp.Solvers;

/// <summary>Bounds the optimal value of every state of a graph that the initial one reaches.</summary>
internal abstract class GraphSolver
{
    /// <summary>Whether the states that the initial one does not reach are solved too.</summary>
    public bool SolvesAllStates { get; set; }

    /// <summary>About the most branches that all solves together may visit, if there is a limit. Intervals then stay wider.</summary>
    public long? MaxWork { get; set; }

    /// <summary>False once half of <see cref="MaxWork"/> is gone, so that another solve is of no use.</summary>
    public bool HasWorkLeft => !(Work > MaxWork / 2);

    /// <summary>Whether the last solve met no unexplored state and was not cut short.</summary>
    public bool IsClosed { get; protected set; }

    /// <summary>Branches visited, over all solves.</summary>
    public long Work { get; protected set; }

    /// <summary>For a long-run goal, where the last solve found it worth staying.</summary>
    public Destinations? Destinations { get; protected set; }

    /// <summary>The solver for a space's goal.</summary>
    /// <param name="space">The space.</param>
    /// <param name="budget">When it runs out, the bounds are wider, and still true.</param>
    /// <param name="origin">Where the graph is a strategy's chain: for each of its states, the number in the space.</param>
    public static GraphSolver For(StateSpace space, Budget budget, int[]? origin = null) =>
        space.Goal.IsLongRun ? new LongRunSolver(space, origin, budget) : new IntervalSolver(space.Goal, budget);

    /// <summary>Each state's value. After a stop the array may be shorter than the graph: nothing is known of the rest.</summary>
    public abstract Interval[] Solve(SparseMdp graph, double precision);
}
