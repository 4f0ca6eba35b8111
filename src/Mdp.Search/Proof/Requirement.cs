using Mdp.Core;

namespace Mdp.Search;

/// <summary>What a proof shows that no tree achieves. Wherever an interval leaves doubt, the doubt counts for the tree.</summary>
internal abstract class Requirement
{
    private readonly Lazy<double> threshold;

    /// <param name="goal">The space's goal.</param>
    protected Requirement(Goal goal) => threshold = new(() => ThresholdUnder(goal));

    /// <summary>A <see cref="Utility"/> such that every lower one is ruled out.</summary>
    public double Threshold => threshold.Value;

    /// <summary>Whether no value in an interval meets the requirement. The values are as the user sees them.</summary>
    public abstract bool RulesOut(Interval value, bool isClosed);

    /// <summary>Whether a chain is proved to meet it.</summary>
    public abstract bool IsMetBy(InducedChain chain);

    /// <summary>Bisects the solver's values. They are not negative, so they are ordered as their bits are.</summary>
    private double ThresholdUnder(Goal goal)
    {
        var failing = BitConverter.DoubleToInt64Bits(goal.Worst);
        var doubtful = BitConverter.DoubleToInt64Bits(goal.Best);
        if (!Fails(failing))
        {
            return double.NegativeInfinity;
        }

        while (Math.Abs(failing - doubtful) > 1)
        {
            var middle = failing + ((doubtful - failing) / 2);
            (failing, doubtful) = Fails(middle) ? (middle, doubtful) : (failing, middle);
        }

        return new Utility(goal).Of(BitConverter.Int64BitsToDouble(doubtful));

        bool Fails(long bits) => RulesOut(goal.Report(goal.NoBetterThan(Interval.Point(BitConverter.Int64BitsToDouble(bits)))), isClosed: false);
    }
}

/// <summary>Meeting a tolerance: agreeing on the bound and, if it aims at an error, being within that.</summary>
internal sealed class MeetingTolerance(Tolerance tolerance, StateSpace space) : Requirement(space.Goal)
{
    /// <summary>Covers the rounding of a limit that is computed from several values, and of an error that is compared with it.</summary>
    private const double Margin = 1e-14;

    private readonly Interval withinError = ValuesWithinError(tolerance);

    public override bool RulesOut(Interval value, bool isClosed) =>
        tolerance.IsContradictedBy(space.Objective.Bound?.IsKeptBy(value, space.Goal, isClosed))
        || (tolerance.AimsAtError && (value.Upper < withinError.Lower || value.Lower > withinError.Upper));

    public override bool IsMetBy(InducedChain chain) => tolerance.IsMetBy(chain);

    /// <summary>Every value that is within the error of some reference in its interval.</summary>
    private static Interval ValuesWithinError(Tolerance tolerance)
    {
        var (reference, random) = (tolerance.Reference, tolerance.Random);
        var size = Math.Max(Math.Abs(reference.Lower), Math.Abs(reference.Upper));
        var greatestScale = tolerance.Measure switch
        {
            ErrorMeasure.Absolute => 1,
            ErrorMeasure.Normalised => Math.Max(reference.Upper - random.Lower, random.Upper - reference.Lower),
            _ => size,
        };

        var isInfinite = reference.Lower == reference.Upper && double.IsInfinity(size);
        var distance = isInfinite ? 0 : (tolerance.Error * greatestScale * (1 + Margin)) + (size * Margin);
        var values = double.IsFinite(distance)
            ? new Interval(reference.Lower - distance, reference.Upper + distance)
            : new Interval(double.NegativeInfinity, double.PositiveInfinity);
        if (!tolerance.BetterIsFree)
        {
            return values;
        }

        return tolerance.Goal.Maximise ? values with { Upper = double.PositiveInfinity } : values with { Lower = double.NegativeInfinity };
    }
}

/// <summary>Doing better than a known value, by more than twice the precision.</summary>
internal sealed class BeatingValue(Goal goal, Interval known, double precision) : Requirement(goal)
{
    private readonly Goal asked = goal.Asked;
    private readonly double limit = Beyond(goal.Asked.Pessimistic(known), goal, precision);

    public override bool RulesOut(Interval value, bool isClosed) => !asked.IsBetter(asked.Optimistic(value), limit);

    public override bool IsMetBy(InducedChain chain) => asked.IsBetter(asked.Pessimistic(chain.ProvedValue), asked.Optimistic(known));

    private static double Beyond(double value, Goal goal, double precision)
    {
        var slack = double.IsFinite(value) ? 2 * precision * (Math.Abs(value) + goal.Offset) : 0;
        return goal.Asked.Maximise ? value + slack : value - slack;
    }
}
