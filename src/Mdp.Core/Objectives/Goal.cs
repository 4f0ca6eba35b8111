namespace Mdp.Core;

/// <summary>
/// What a solver optimises: a direction, and what a run earns. A solver's values lie between 0 and <see cref="Top"/>.
/// Where the user's rewards are negative they are not the user's values, and <see cref="Report"/> converts them.
/// </summary>
internal readonly record struct Goal(Direction Direction, Payoff Payoff)
{
    /// <summary>Covers the rounding of an offset, of the raised rewards, and of their difference.</summary>
    private const double OffsetMargin = 1e-14;

    /// <summary>An interval around 0 has no relative width, so its width is measured against this share of the offset.</summary>
    private const double ShareOfOffset = 1e-4;

    /// <summary>The payoff's kind. It is copied, as the next two are, because hot loops read it.</summary>
    public ValueKind Kind { get; } = Payoff.Kind;

    /// <summary>No run earns more than this.</summary>
    public double Top { get; } = Payoff.Kind is ValueKind.Reachability or ValueKind.Safety ? 1 : double.PositiveInfinity;

    /// <summary>The value of a run that stays in an end component for ever, and earns no reward there.</summary>
    public double StayValue { get; } = Payoff.Kind switch
    {
        ValueKind.Safety => 1,
        ValueKind.ReachabilityReward => double.PositiveInfinity,
        _ => 0,
    };

    public double Stay => StayValue;

    public bool Maximise => Direction == Direction.Max;

    /// <summary>Whether choices earn something on the way.</summary>
    public bool IsReward => Kind is ValueKind.ReachabilityReward or ValueKind.TotalReward;

    public bool IsTotal => Kind == ValueKind.TotalReward;

    /// <summary>The goal in the user's direction. Compare reported values by it, and a solver's own values by this goal.</summary>
    public Goal Asked => this;

    /// <summary>By how much a solver's value is above the size of the user's, at the start of a run.</summary>
    public double Offset => Payoff.OffsetAfter(0);

    public double Best => Maximise ? Top : 0;

    public double Worst => Maximise ? 0 : Top;

    /// <summary>Whether the optimiser wants to stay in an end component. If not, it wants the best way out.</summary>
    public bool StayingIsBest => StayValue == Best;

    /// <summary>What holds of a solver's value in any state.</summary>
    public Interval Unknown => new(0, Top);

    /// <summary>What holds of the user's value in any state, before anything is explored.</summary>
    public Interval Range => Payoff.MayBe(-1) ? new(double.NegativeInfinity, double.PositiveInfinity) : Unknown;

    /// <summary>Bounds on the user's value, from those that a solver found for a state after some steps.</summary>
    public Interval Report(Interval solved, int steps = 0)
    {
        var offset = Payoff.OffsetAfter(steps);
        if (offset == 0 || double.IsInfinity(offset))
        {
            return offset == 0 ? solved : Range;
        }

        return new Interval(
            (solved.Lower * (1 - OffsetMargin)) - (offset * (1 + OffsetMargin)),
            (solved.Upper * (1 + OffsetMargin)) - (offset * (1 - OffsetMargin)));
    }

    /// <summary>The solver's value in the initial state that stands for a user's value: the inverse of <see cref="Report"/>.</summary>
    public double ToSolved(double reported) => reported + Offset;

    /// <summary>The relative width of reported bounds.</summary>
    public double WidthOf(Interval reported) =>
        reported.Lower < 0 && reported.Upper > 0 && double.IsFinite(Offset) ? reported.Width / (ShareOfOffset * Offset) : reported.RelativeWidth;

    /// <summary>The value of a state in which runs end. Of any other, nothing is known.</summary>
    public Interval ValueOf(StateStatus status) => status switch
    {
        StateStatus.Success => Interval.Point(IsReward ? 0 : 1),
        StateStatus.Failure => Interval.Point(Kind == ValueKind.ReachabilityReward ? double.PositiveInfinity : 0),
        _ => Unknown,
    };

    /// <summary>The end of an interval that is worse for the optimiser, and so guaranteed.</summary>
    public double Pessimistic(Interval value) => Maximise ? value.Lower : value.Upper;

    /// <summary>The end of an interval that is better for the optimiser.</summary>
    public double Optimistic(Interval value) => Maximise ? value.Upper : value.Lower;

    public double Sure(Interval value) => Pessimistic(value);

    public double Hoped(Interval value) => Optimistic(value);

    public bool IsBetter(double a, double b) => Maximise ? a > b : a < b;

    /// <summary>What an optimum says of any strategy's value: it is no better.</summary>
    public Interval NoBetterThan(Interval optimum) => Maximise ? optimum with { Lower = 0 } : optimum with { Upper = Top };
}
