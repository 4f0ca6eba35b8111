using Mdp.Core;

namespace Mdp.Solvers;

/// <summary>
/// Solves a graph whose states leave out a counter with an upper bound. There is one backward round for each amount that may be left,
/// so no state is stored twice.
/// </summary>
internal abstract class RoundSolver
{
    /// <summary>Whether the last solve met no unexplored state and was not cut short.</summary>
    public bool IsClosed { get; protected set; }

    /// <summary>Branches visited, over all solves.</summary>
    public long Work { get; protected set; }

    /// <summary>The most branches to visit, if there is a limit. A solve that needs more is cut short.</summary>
    public long? MaxWork { get; init; }

    /// <summary>Whether what it must keep between rounds fits in memory. If not, it finds out nothing.</summary>
    public virtual bool Fits => true;

    /// <param name="counter">What is counted.</param>
    /// <param name="graph">The MDP without the counter.</param>
    /// <param name="goal">What is optimised.</param>
    /// <param name="budget">When it runs out, the bounds are wider, and still true.</param>
    /// <param name="maxWork">See <see cref="MaxWork"/>.</param>
    public static RoundSolver For(Counter counter, SparseMdp graph, Goal goal, Budget budget, long? maxWork = null) => counter is StepCounter
        ? new StepBoundedSolver(graph, goal, counter.Limit, budget) { MaxWork = maxWork }
        : new RewardBoundedSolver(graph, goal, counter.Limit, budget) { MaxWork = maxWork };

    /// <summary>The values of the first <paramref name="roots"/> states.</summary>
    public abstract Interval[] Solve(Accuracy accuracy, int roots = 1);

    /// <summary>Bounds from the value under a lower limit. A higher limit can only move the value away from that of a miss.</summary>
    protected static Interval CutShort(Interval value, Goal goal)
    {
        if (goal.Payoff.EarnsOnlyAtEnd)
        {
            return goal.Unknown;
        }

        return goal.Kind == ValueKind.Safety ? value with { Lower = 0 } : value with { Upper = goal.Top };
    }
}
