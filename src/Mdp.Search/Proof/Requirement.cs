using Mdp.Core;

namespace Mdp.Search;

/// <summary>What a proof shows that no tree achieves. Wherever an interval leaves doubt, the doubt counts for the tree.</summary>
internal abstract class Requirement(Goal goal)
{
    /// <summary>Covers the rounding of a limit that is computed from several values.</summary>
    protected const double Margin = 1e-14;

    protected Goal Goal => goal;

    /// <summary>Whether no value in the interval meets the requirement.</summary>
    public abstract bool RulesOut(Interval value, bool isClosed);

    /// <summary>Whether a chain is proved to meet it.</summary>
    public abstract bool IsMetBy(InducedChain chain);

    /// <summary>A score such that every lower one is ruled out, found by halving the range of doubles.</summary>
    public double LeastScore()
    {
        var (failing, doubtful) = (BitConverter.DoubleToInt64Bits(goal.Worst), BitConverter.DoubleToInt64Bits(goal.Best));
        if (!Fails(failing))
        {
            return double.NegativeInfinity;
        }

        while (Math.Abs(failing - doubtful) > 1)
        {
            var middle = failing + ((doubtful - failing) / 2);
            (failing, doubtful) = Fails(middle) ? (middle, doubtful) : (failing, middle);
        }

        return new Scores(goal).Of(BitConverter.Int64BitsToDouble(doubtful));

        bool Fails(long bits) => RulesOut(goal.Report(goal.NoBetterThan(Interval.Point(BitConverter.Int64BitsToDouble(bits)))), isClosed: false);
    }
}

/// <summary>Meeting a tolerance: agreeing on the bound and, if it aims at an error, being within that.</summary>
internal sealed class MeetingTolerance(Tolerance tolerance, Objective objective) : Requirement(tolerance.Goal)
{
    private readonly Interval withinError = ValuesWithinError(tolerance);

    public override bool RulesOut(Interval value, bool isClosed) =>
        DisagreesOnBound(value, isClosed) || (tolerance.AimsAtError && (value.Upper < withinError.Lower || value.Lower > withinError.Upper));

    public override bool IsMetBy(InducedChain chain) => tolerance.IsMetBy(chain);

    /// <summary>Every value that is within the error of some reference in its interval.</summary>
    private static Interval ValuesWithinError(Tolerance tolerance)
    {
        var (reference, random, maximise) = (tolerance.Reference, tolerance.Random, tolerance.Goal.Maximise);
        var size = Math.Max(Math.Abs(reference.Lower), Math.Abs(reference.Upper));
        var scale = tolerance.Measure switch
        {
            ErrorMeasure.Absolute => 1,
            ErrorMeasure.Normalised => Math.Max(reference.Upper - random.Lower, random.Upper - reference.Lower),
            _ => size,
        };

        var isInfinite = reference.Lower == double.PositiveInfinity;
        var distance = isInfinite ? 0 : (tolerance.Error * scale * (1 + Margin)) + (size * Margin);
        var values = double.IsNaN(distance) || double.IsInfinity(distance)
            ? new Interval(double.NegativeInfinity, double.PositiveInfinity)
            : new Interval(reference.Lower - distance, reference.Upper + distance);
        if (!tolerance.BetterIsFree)
        {
            return values;
        }

        return maximise ? values with { Upper = double.PositiveInfinity } : values with { Lower = double.NegativeInfinity };
    }

    private bool DisagreesOnBound(Interval value, bool isClosed) => tolerance.IsContradictedBy(objective.Bound?.IsKeptBy(value, Goal, isClosed));
}

/// <summary>Doing better than a known tree, by more than the precision.</summary>
internal sealed class Beating(Goal goal, Interval known, double precision) : Requirement(goal)
{
    private readonly double limit = goal.Sure(known) + (goal.Maximise ? Slack(goal, known, precision) : -Slack(goal, known, precision));

    public override bool RulesOut(Interval value, bool isClosed) => !Goal.IsBetter(Goal.Hoped(value), limit);

    public override bool IsMetBy(InducedChain chain) => Goal.IsBetter(Goal.Sure(chain.ProvedValue), Goal.Hoped(known));

    private static double Slack(Goal goal, Interval known, double precision) =>
        double.IsFinite(goal.Sure(known)) ? 2 * precision * (Math.Abs(goal.Sure(known)) + goal.Offset) : 0;
}
