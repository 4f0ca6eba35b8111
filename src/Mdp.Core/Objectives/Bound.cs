namespace Mdp.Core;

/// <summary>The claim of a property such as <c>P&lt;=0.01</c>.</summary>
internal sealed record Bound(double Value, bool IsUpper, bool IsStrict)
{
    /// <summary>
    /// How far the bound as it is written lies above <see cref="Value"/>, where that is whole, as it is for <c>1-1e-30</c>.
    /// Only a whole value is ever found exactly. The margin of any other covers the rounding of the bound.
    /// </summary>
    public double Excess { get; init; }

    /// <summary>Whether every value in the interval keeps the bound, none does, or it cannot be told.</summary>
    /// <param name="value">The interval.</param>
    /// <param name="goal">The kind of value.</param>
    /// <param name="isClosed">True if nothing was left unexplored; see <see cref="Goal.WithoutExtremes"/>.</param>
    public bool? IsKeptBy(Interval value, Goal goal, bool isClosed)
    {
        var (lower, upper) = isClosed ? goal.WithoutExtremes(value) : value;
        if (Excess != 0 && value.Width > 0)
        {
            // An end that stands for "below 1" may be above a bound that lies between two doubles.
            lower = Math.BitDecrement(lower);
            upper = Math.BitIncrement(upper);
        }

        return Keeps(lower) == Keeps(upper) ? Keeps(lower) : null;
    }

    public bool Keeps(double value)
    {
        var above = value == Value ? -Excess : value - Value;
        return above == 0 ? !IsStrict : above < 0 == IsUpper;
    }

    public override string ToString() => $"{(IsUpper ? "<" : ">")}{(IsStrict ? "" : "=")}{Numbers.Exact(Value)}";
}
