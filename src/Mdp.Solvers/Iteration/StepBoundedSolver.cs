using System.Runtime.CompilerServices;
using Mdp.Core;

namespace Mdp.Solvers;

/// <summary>The value within a number of steps, by that many backward rounds. It needs no copy of each state for each step.</summary>
internal static class StepBoundedSolver
{
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static (Interval Value, bool IsClosed) Solve(SparseMdp graph, Goal goal, int steps, Budget budget)
    {
        if (budget.IsSpent)
        {
            return (goal.Unknown, false);
        }

        var (current, closed) = (new Interval[graph.StateCount], true);
        for (var state = 0; state < current.Length; state++)
        {
            current[state] = graph.Status[state] == StateStatus.Open ? new Interval(goal.Stay, goal.Stay) : goal.ValueOf(graph.Status[state]);
            closed &= graph.Status[state] != StateStatus.Unexplored;
        }

        var next = (Interval[])current.Clone();
        for (var (round, changed) = (0, true); round < steps && changed; round++, (current, next) = (next, current))
        {
            changed = false;
            for (var state = 0; state < current.Length; state++)
            {
                if ((state & 0xFFFF) == 0 && budget.IsSpent)
                {
                    // More steps can only move the value away from that of staying.
                    return (goal.Stay == 0 ? current[0] with { Upper = 1 } : current[0] with { Lower = 0 }, false);
                }

                if (graph.Status[state] == StateStatus.Open)
                {
                    next[state] = Bellman.OfState(graph, state, -1, current, goal);
                    changed |= next[state].Lanes != current[state].Lanes;
                }
            }
        }

        return (current[0], closed);
    }
}
