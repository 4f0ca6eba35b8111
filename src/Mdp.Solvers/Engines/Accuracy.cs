using Mdp.Core;

namespace Mdp.Solvers;

/// <summary>When an interval is good enough: it has the precision, and the bound, if any, lies outside it.</summary>
internal sealed record Accuracy(double Precision, Goal Goal, Bound? Bound = null)
{
    public const double Finest = Interval.FinestWidth;

    /// <summary>A solve that was not fine enough is repeated this many times finer.</summary>
    public const double Refinement = 1000;

    /// <summary>The precision of the solve. It is finer than that of the answer where the states' values are wanted so.</summary>
    public double OfStates { get; init; } = Precision;

    public static Accuracy Of(SolverOptions options, StateSpace space) =>
        new(options.Precision, space.Goal, options.DecidesBound ? space.Objective.Bound : null)
        {
            OfStates = Math.Min(options.Precision, options.StatePrecision ?? 1),
        };

    /// <summary>Whether a solver may stop at these bounds on the value of a root. A bound at the top is decided by the graph alone.</summary>
    public bool IsMetBy(Interval solved, bool isClosed, int root = 0)
    {
        var reported = Goal.Report(solved, root, steps: 0);
        var isDecided = Bound is null || Bound.IsKeptBy(reported, Goal, isClosed) is not null;
        return Goal.WidthOf(reported) <= Precision && (isDecided || (solved.RelativeWidth <= Finest && Bound!.Value != Goal.Top));
    }

    /// <summary>Whether it is met in each of the first states of a graph that was solved to the end.</summary>
    public bool IsMetInRoots(Interval[] values, int roots) =>
        values.Take(roots).Index().All(root => IsMetBy(root.Item, isClosed: true, root.Index));

    /// <summary>Whether the question is answered: the bound is decided or, without one, the interval has the precision.</summary>
    public bool IsAnsweredBy(Interval reported, bool? holds) => Bound is null ? Goal.WidthOf(reported) <= Precision : holds is not null;

    /// <summary>Solves a graph that will grow no more, and again, more finely, if that may still help.</summary>
    public Interval[] Solve(GraphSolver solver, SparseMdp graph, int roots = 1)
    {
        var precision = OfStates;
        var values = solver.Solve(graph, precision);
        while (precision > Finest && solver.IsClosed && solver.HasWorkLeft && !IsMetInRoots(values, roots))
        {
            precision = Math.Max(precision / Refinement, Finest);
            var finer = solver.Solve(graph, precision);
            values = finer.Length >= roots && WidthInRoots(finer) < WidthInRoots(values) ? finer : values;
        }

        return values;

        double WidthInRoots(Interval[] solved) => solved.Take(roots).Sum(value => value.Width);
    }
}
