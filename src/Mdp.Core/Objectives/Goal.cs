namespace Mdp.Core;

/// <summary>
/// What a solver optimises: a direction, and what a run earns. A solver's values lie between 0 and <see cref="Top"/>.
/// Where the user's rewards are negative they are not the user's values, and <see cref="Report(Interval)"/> converts them.
/// </summary>
internal readonly record struct Goal(Direction Direction, Payoff Payoff)
{
    /// <summary>An interval around 0 has no relative width, so its width is measured against this share of the offset.</summary>
    private const double ShareOfOffset = 1e-4;

    /// <summary>The payoff's kind. It is copied, as the next two are, because hot loops read it.</summary>
    public ValueKind Kind { get; } = Payoff.Kind;

    /// <summary>No run earns more than this.</summary>
    public double Top { get; } = Payoff.Top;

    /// <summary>The value of a run that stays in an end component for ever, and earns no reward there.</summary>
    public double StayValue { get; } = Payoff.Kind switch
    {
        ValueKind.Safety => 1,
        ValueKind.ReachabilityReward => double.PositiveInfinity,
        _ => 0,
    };

    /// <summary>Set where the graph's rewards are not the user's, because some of those are negative.</summary>
    public RewardConversion? Conversion { get; init; }

    public static Interval AnyNumber => new(double.NegativeInfinity, double.PositiveInfinity);

    public bool Maximise => Direction == Direction.Max;

    /// <summary>Whether choices earn something on the way.</summary>
    public bool IsReward => Kind is ValueKind.ReachabilityReward or ValueKind.TotalReward or ValueKind.LongRunAverage;

    /// <summary>
    /// Whether a run's value depends on the end component that it stays in. <see cref="StayValue"/> then means nothing,
    /// and the graph becomes one of reachability only once its <see cref="Destinations"/> are found.
    /// </summary>
    public bool IsLongRun => Kind is ValueKind.Acceptance or ValueKind.LongRunAverage;

    /// <summary>Whether sampled runs can bound the value, as in BRTDP and in a simulation. It is the probability of how they end.</summary>
    public bool CanBeSampled => Kind is ValueKind.Reachability or ValueKind.Safety;

    public bool IsTotal => Kind == ValueKind.TotalReward;

    public bool IsNegated => Conversion is { IsNegated: true };

    /// <summary>The goal in the user's direction. Compare reported values by it, and a solver's own values by this goal.</summary>
    public Goal Asked => (IsNegated ? Opposite : this) with { Conversion = null };

    public Goal Opposite => this with { Direction = Maximise ? Direction.Min : Direction.Max };

    /// <summary>About what <see cref="Report(Interval)"/> takes off a solver's value.</summary>
    public double Offset => OffsetOf(state: 0, steps: 0).Upper;

    public double Best => Maximise ? Top : 0;

    public double Worst => Maximise ? 0 : Top;

    /// <summary>Whether the optimiser wants to stay in an end component. If not, it wants the best way out.</summary>
    public bool StayingIsBest => StayValue == Best;

    /// <summary>What holds of a solver's value in any state.</summary>
    public Interval Unknown => new(0, Top);

    /// <summary>What holds of the user's value in any state, before anything is explored.</summary>
    public Interval Range => Payoff.MayBeNegative ? AnyNumber : Unknown;

    /// <summary>Bounds on the user's value in the initial state, from a solver's.</summary>
    public Interval Report(Interval solved) => Report(solved, state: 0, steps: 0);

    /// <summary>Bounds on the user's value in a state whose step counter is <paramref name="steps"/>, from a solver's.</summary>
    public Interval Report(Interval solved, int state, int steps)
    {
        var offset = OffsetOf(state, steps);
        if (double.IsInfinity(offset.Upper))
        {
            return AnyNumber;
        }

        var error = Conversion?.RelativeError ?? (offset.Upper > 0 ? Rounding.OfOffset : 0);
        var lowered = new Interval((solved.Lower * (1 - error)) - offset.Upper, (solved.Upper * (1 + error)) - offset.Lower);
        return IsNegated ? Negate(lowered) : lowered;
    }

    /// <summary>About the solver's value that stands for a user's value: the inverse of <see cref="Report(Interval, int, int)"/>.</summary>
    public double ToSolved(double reported, int state = 0, int steps = 0) => (IsNegated ? -reported : reported) + OffsetOf(state, steps).Upper;

    /// <summary>
    /// Reported bounds without 0 and the top, for a graph that was solved to the end. A solver finds those two values on the graph
    /// and gives a point for them, so any wider interval excludes them, whatever rounding did to its ends.
    /// </summary>
    public Interval WithoutExtremes(Interval reported)
    {
        if (reported.Width == 0 || Offset != 0 || Conversion?.RelativeError > 0)
        {
            return reported;
        }

        var inner = new Interval(double.Epsilon, Math.BitDecrement(Top));
        return reported.Meet(IsNegated ? Negate(inner) : inner);
    }

    /// <summary>The relative width of reported bounds.</summary>
    public double WidthOf(Interval reported) =>
        reported.Lower < 0 && reported.Upper > 0 && double.IsFinite(Offset) ? reported.Width / (ShareOfOffset * Offset) : reported.RelativeWidth;

    /// <summary>The value of a state in which runs end. Of any other, nothing is known.</summary>
    public Interval ValueOf(StateStatus status) => status switch
    {
        StateStatus.Success => Interval.Point(Top == 1 ? 1 : 0),
        StateStatus.Failure => Interval.Point(Kind == ValueKind.ReachabilityReward ? double.PositiveInfinity : 0),
        _ => Unknown,
    };

    /// <summary>The end of an interval that is worse for the optimiser, and so guaranteed.</summary>
    public double Pessimistic(Interval value) => Maximise ? value.Lower : value.Upper;

    /// <summary>The end of an interval that is better for the optimiser.</summary>
    public double Optimistic(Interval value) => Maximise ? value.Upper : value.Lower;

    public bool IsBetter(double a, double b) => Maximise ? a > b : a < b;

    /// <summary>What an optimum says of any strategy's value: it is no better.</summary>
    public Interval NoBetterThan(Interval optimum) => Maximise ? optimum with { Lower = 0 } : optimum with { Upper = Top };

    /// <summary>A subtraction from 0 never gives the negative zero, which would be printed with its sign.</summary>
    private static Interval Negate(Interval value) => new(0 - value.Upper, 0 - value.Lower);

    private Interval OffsetOf(int state, int steps) =>
        Conversion?.OffsetOf(state) ?? Interval.From(Rounding.Outwards(Rounding.OfOffset) * Payoff.OffsetAfter(steps));
}
