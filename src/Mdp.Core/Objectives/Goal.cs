namespace Mdp.Core;

/// <summary>
/// All that a solver needs of an objective. A run that reaches an end state gets that state's value,
/// and one that never does gets <paramref name="Stay"/>: 0 for F and U, 1 for G, and infinity for a reward.
/// </summary>
internal readonly record struct Goal(bool Maximise, double Stay)
{
    public bool IsReward => double.IsPositiveInfinity(Stay);

    public double Top => IsReward ? double.PositiveInfinity : 1;

    public double Best => Maximise ? Top : 0;

    public double Worst => Maximise ? 0 : Top;

    /// <summary>Whether the optimiser wants to stay in an end component. If not, it wants the best way out.</summary>
    public bool StayingIsBest => Stay == Best;

    public Interval Unknown => new(0, Top);

    public Interval ValueOf(StateStatus status) => status switch
    {
        StateStatus.Success => IsReward ? new Interval(0, 0) : new Interval(1, 1),
        StateStatus.Failure => new Interval(0, 0),
        _ => Unknown,
    };

    /// <summary>The end of an interval that the optimiser can count on.</summary>
    public double Sure(Interval value) => Maximise ? value.Lower : value.Upper;

    /// <summary>The end of an interval that the optimiser can hope for.</summary>
    public double Hoped(Interval value) => Maximise ? value.Upper : value.Lower;

    public bool IsBetter(double a, double b) => Maximise ? a > b : a < b;
}
