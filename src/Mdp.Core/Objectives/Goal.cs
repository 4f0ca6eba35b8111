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

    public double Best => Maximise ? Top : 0;

    public double Worst => Maximise ? 0 : Top;

    /// <summary>Whether the optimiser wants to stay in an end component. If not, it wants the best way out.</summary>
    public bool StayingIsBest => Stay == Best;

    public Interval Unknown => new(0, Top);

    public Interval ValueOf(StateStatus status) => status switch
    {
        StateStatus.Success => Interval.Point(Payoff.OnSuccess),
        StateStatus.Failure => Interval.Point(0),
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
