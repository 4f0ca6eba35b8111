using Mdp.Core;

namespace Mdp.Solvers;

/// <summary>The value within a <see cref="Deadline"/>, by one backward round for each amount that may be left. No state is stored twice.</summary>
internal abstract class DeadlineSolver
{
    /// <summary>A round is shared among the threads in parts of this many states.</summary>
    protected const int ChunkStates = 16_384;

    /// <summary>Whether the last solve met no unexplored state and was not cut short.</summary>
    public bool IsClosed { get; protected set; }

    /// <summary>Branches visited, over all solves.</summary>
    public long Work { get; protected set; }

    /// <summary>The most branches to visit. A solve that needs more is cut short.</summary>
    public long MostWork { get; init; } = long.MaxValue;

    /// <summary>Whether what it must keep between rounds fits in memory. If not, it finds out nothing.</summary>
    public virtual bool Fits => true;

    /// <param name="deadline">What is counted.</param>
    /// <param name="graph">The MDP without a counter.</param>
    /// <param name="goal">What is optimised.</param>
    /// <param name="budget">When it runs out, the bounds are wider, and still true.</param>
    /// <param name="mostWork">See <see cref="MostWork"/>.</param>
    public static DeadlineSolver For(Deadline deadline, SparseMdp graph, Goal goal, Budget budget, long mostWork = long.MaxValue) =>
        deadline.Reward is null
            ? new StepBoundedSolver(graph, goal, deadline.Most, budget) { MostWork = mostWork }
            : new RewardBoundedSolver(graph, goal, deadline.Most, budget) { MostWork = mostWork };

    /// <summary>The values of the first <paramref name="roots"/> states.</summary>
    public abstract Interval[] Solve(Accuracy accuracy, int roots = 1);

    /// <summary>Bounds from the value within an earlier deadline. A later one can only move it away from that of a miss.</summary>
    protected static Interval CutShort(Interval value, Goal goal)
    {
        if (goal.Payoff.EarnsOnlyAtEnd)
        {
            return goal.Unknown;
        }

        return goal.ValueOf(goal.Payoff.AtMiss).Lower == 0 ? value with { Upper = goal.Top } : value with { Lower = 0 };
    }
}
