using Mdp.Core;

namespace Mdp.Solvers;

/// <summary>Makes one answer of those in the states that a filter picks.</summary>
internal sealed class FilterSolver(QuerySolver queries, Filter filter, Strategy? strategy)
{
    /// <summary>Integers whose sizes sum to less than this are added without rounding.</summary>
    private const double GreatestExactSum = 1L << 53;

    private readonly FilterValues values = new(queries, filter, strategy);

    private IEnumerable<Interval> Intervals => values.Picked.Select(state => state.Value);

    /// <summary>What holds of the formula in any state.</summary>
    private Interval Range => filter.Values switch
    {
        { IsBoolean: true } => new(0, 1),
        { IsOneQuery: true, Parts: [{ Filter: null } query] } => query.Goal.Range,
        _ => Goal.AnyNumber,
    };

    /// <param name="precision">The relative width at which a number counts as found.</param>
    public Answer Solve(double precision)
    {
        var value = Reduce();
        var holds = filter.IsBoolean ? StateFormula.TruthOf(value) : null;
        var width = values.OnlyQuery?.Goal.WidthOf(value) ?? value.RelativeWidth;
        var isAnswered = filter.IsBoolean ? holds is not null : width <= precision;
        var limit = queries.Limit == StopReason.Done ? StopReason.NumericLimit : queries.Limit;
        var shown = filter.IsBoolean && values.OnlyQuery is { } claim ? DecidingValue(claim) : value;
        var witness = new FilterWitness(values, holds);
        return new Answer(shown, holds, queries.States, isAnswered ? StopReason.Done : limit)
        {
            Filter = filter,
            Selected = values.Picked.Count,
            Focus = witness.Focus,
            Approach = witness.Start is { } start ? values.Candidates.RunTo(start) : [],
            Obstacle = witness.Obstacle,
        };
    }

    private static Interval Least(IEnumerable<Interval> intervals, double ofNone) =>
        intervals.Aggregate(Interval.Point(ofNone), (a, b) => new(Math.Min(a.Lower, b.Lower), Math.Min(a.Upper, b.Upper)));

    private static Interval Greatest(IEnumerable<Interval> intervals, double ofNone) =>
        intervals.Aggregate(Interval.Point(ofNone), (a, b) => new(Math.Max(a.Lower, b.Lower), Math.Max(a.Upper, b.Upper)));

    /// <summary>Where states may be missing, the result covers whatever values those have.</summary>
    private Interval Reduce()
    {
        var isWhole = values.IsWhole;
        switch (filter.Kind)
        {
            case FilterKind.Min or FilterKind.ForAll:
                var least = Least(Intervals, ofNone: Range.Upper);
                return isWhole ? least : least with { Lower = Range.Lower };
            case FilterKind.Max or FilterKind.Exists:
                var greatest = Greatest(Intervals, ofNone: Range.Lower);
                return isWhole ? greatest : greatest with { Upper = Range.Upper };
            case FilterKind.Count:
                return new(Intervals.Sum(value => value.Lower), isWhole ? Intervals.Sum(value => value.Upper) : double.PositiveInfinity);
            case FilterKind.Sum:
                return isWhole ? Sum(divisor: 1) : Goal.AnyNumber;
            case FilterKind.Average:
                return isWhole ? Sum(divisor: values.Picked.Count) : Range;
            case FilterKind.Only when isWhole && Intervals.Distinct().Count() > 1:
                throw values.SeveralStates(values.Picked.Count);
            default:
                return isWhole ? values.First.Value : Range;
        }
    }

    private Interval Sum(int divisor)
    {
        if (Intervals.Contains(Interval.Point(double.PositiveInfinity)) && Intervals.Contains(Interval.Point(double.NegativeInfinity)))
        {
            throw new InputException("this filter has no value: it adds infinity to minus infinity", filter.Place);
        }

        var lower = Intervals.Sum(value => value.Lower);
        var upper = Intervals.Sum(value => value.Upper);
        var size = Intervals.Sum(value => Math.Max(FiniteSize(value.Lower), FiniteSize(value.Upper)));
        var isExact = size < GreatestExactSum && Intervals.All(value => double.IsInteger(value.Lower) && value.Width == 0) && lower % divisor == 0;
        var margin = isExact ? 0 : size * Rounding.OfOperations(values.Picked.Count + 2);

        // Terms of both signs may cancel.
        queries.DidArithmetic |= values.Parts.Count > 0 && Intervals.Any(value => value.Lower < 0);
        return double.IsNaN(lower) || double.IsNaN(upper) ? Goal.AnyNumber : new((lower - margin) / divisor, (upper + margin) / divisor);

        static double FiniteSize(double end) => double.IsFinite(end) ? Math.Abs(end) : 0;
    }

    /// <summary>The value that comes nearest to breaking a query's bound in all states, or to keeping it in some.</summary>
    private Interval DecidingValue(QueryValues claim)
    {
        if (!values.IsWhole)
        {
            return claim.Objective.Goal.Range;
        }

        var own = (filter.PicksOneState ? [values.First] : values.Picked).Select(state => claim.Value(values.ValuesOf(state)));
        var isGreatest = claim.Objective.Bound!.IsUpper != (filter.Kind == FilterKind.Exists);
        return isGreatest ? Greatest(own, ofNone: double.NegativeInfinity) : Least(own, ofNone: double.PositiveInfinity);
    }
}
