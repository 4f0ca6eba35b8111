using Mdp.Core;

namespace Mdp.Solvers;

/// <summary>What either engine gives: a state space, perhaps with a frontier, and bounds on the optimum in its states.</summary>
/// <param name="Space">The explored states.</param>
/// <param name="Values">The bounds. States stored after the solve have none.</param>
/// <param name="IsClosed">Whether there was no frontier and the solve ran to its end.</param>
internal sealed record Solution(StateSpace Space, Interval[] Values, bool IsClosed)
{
    public Interval Value => Values[0];

    public static Solution Of(StateSpace space, Accuracy accuracy, Budget budget)
    {
        var solver = new IntervalSolver(accuracy.Goal, budget);
        return new Solution(space, accuracy.Solve(solver, space.Graph), solver.IsClosed);
    }

    public Interval ValueOf(int state) => state < Values.Length ? Values[state] : Space.Objective.Goal.Unknown;
}
