namespace Mdp.Core;

/// <summary>All that a solver needs of an objective: a direction, and what is earned.</summary>
internal readonly record struct Goal(Direction Direction, Payoff Payoff)
{
    public bool Maximise => Direction == Direction.Max;

    /// <summary>Whether choices earn something on the way.</summary>
    public bool IsReward { get; } = Payoff.Reward is not null;

    /// <summary>See <see cref="Payoff.Stay"/>. It is copied, as <see cref="Top"/> is, because hot loops read it.</summary>
    public double Stay { get; } = Payoff.Stay;

    public double Top { get; } = Payoff.Top;

    /// <summary>By how much the values that solvers work with are above the true ones, at the start of a run.</summary>
    public double Offset => Payoff.OffsetAfter(0);

    /// <summary>Whether a run may stay for ever and still earn a finite reward.</summary>
    public bool IsTotal => IsReward && Stay == 0;

    public double Best => Maximise ? Top : 0;

    public double Worst => Maximise ? 0 : Top;

    /// <summary>Whether the optimiser wants to stay in an end component. If not, it wants the best way out.</summary>
    public bool StayingIsBest => Stay == Best;

    public Interval Unknown => new(0, Top);

    /// <summary>Bounds on the true value, from those that a solver found for a state after some steps.</summary>
    public Interval Report(Interval solved, int steps = 0)
    {
        var offset = Payoff.OffsetAfter(steps);
        if (offset == 0 || double.IsInfinity(offset))
        {
            return offset == 0 ? solved : new Interval(double.NegativeInfinity, double.PositiveInfinity);
        }

        // This covers the rounding of the offset, of the raised rewards, and of this subtraction.
        const double Margin = 1e-14;
        return new Interval((solved.Lower * (1 - Margin)) - (offset * (1 + Margin)), (solved.Upper * (1 + Margin)) - (offset * (1 - Margin)));
    }

    /// <summary>
    /// The relative width of reported bounds. Where rewards of both signs cancel, it is measured against a small share of the offset.
    /// </summary>
    public double WidthOf(Interval reported) =>
        reported.Lower < 0 && reported.Upper > 0 && double.IsFinite(Offset) ? reported.Width / (1e-4 * Offset) : reported.RelativeWidth;

    public Interval ValueOf(StateStatus status) => status switch
    {
        StateStatus.Success => Interval.Point(Payoff.OnSuccess),
        StateStatus.Failure => Interval.Point(Payoff.OnFailure),
        _ => Unknown,
    };

    /// <summary>The end of an interval that the optimiser can count on.</summary>
    public double Sure(Interval value) => Maximise ? value.Lower : value.Upper;

    /// <summary>The end of an interval that the optimiser can hope for.</summary>
    public double Hoped(Interval value) => Maximise ? value.Upper : value.Lower;

    public bool IsBetter(double a, double b) => Maximise ? a > b : a < b;

    /// <summary>What an optimum says of any strategy's value: it is no better.</summary>
    public Interval NoBetterThan(Interval optimum) => Maximise ? optimum with { Lower = 0 } : optimum with { Upper = Top };
}
