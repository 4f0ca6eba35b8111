using Mdp.Core;

namespace Mdp.Solvers;

/// <summary>When an interval is good enough: it has the precision, and the bound, if any, lies outside it.</summary>
internal sealed record Accuracy(double Precision, Goal Goal, Bound? Bound = null)
{
    public const double Finest = Interval.FinestWidth;

    /// <summary>The precision of the solve, where the states' values are wanted more finely than the answer.</summary>
    public double Finely { get; init; } = Precision;

    public static Accuracy Of(SolverOptions options, Objective objective) =>
        new(options.Precision, objective.Goal, options.DecidesBound ? objective.Bound : null)
        {
            Finely = Math.Min(options.Precision, options.StatePrecision ?? 1),
        };

    public bool IsMetBy(Interval solved, bool isClosed) => Goal.WidthOf(Goal.Report(solved)) <= Precision
        && (Bound is null || IsAnsweredBy(solved, isClosed) || (solved.RelativeWidth <= Finest && Bound.Value != Goal.Top));

    /// <summary>Whether the question is answered: the bound is decided or, without one, the interval has the precision.</summary>
    public bool IsAnsweredBy(Interval solved, bool isClosed) =>
        Bound is null ? Goal.WidthOf(Goal.Report(solved)) <= Precision : Bound.IsKeptBy(Goal.Report(solved), Goal, isClosed) is not null;

    /// <summary>Solves a graph that will grow no more, and again, more finely, if that may still help.</summary>
    public Interval[] Solve(IntervalSolver solver, SparseMdp graph, int roots = 1)
    {
        var values = solver.Solve(graph, Finely);
        for (var finer = Finely; finer > Finest && solver.IsClosed && !solver.IsWornOut
            && !values.Take(roots).All(value => IsMetBy(value, isClosed: true));)
        {
            var again = solver.Solve(graph, finer = Math.Max(finer / 1000, Finest));
            values = again.Take(roots).Sum(value => value.Width) < values.Take(roots).Sum(value => value.Width) && again.Length >= roots
                ? again
                : values;
        }

        return values;
    }
}
