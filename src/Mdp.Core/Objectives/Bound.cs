namespace Mdp.Core;

/// <summary>The claim of a property such as <c>P&lt;=0.01</c>.</summary>
internal sealed record Bound(double Value, bool IsUpper, bool IsStrict)
{
    /// <summary>Whether every value in the interval keeps the bound, none does, or it cannot be told.</summary>
    /// <param name="value">The interval.</param>
    /// <param name="goal">The kind of value.</param>
    /// <param name="isClosed">
    /// True if nothing was left unexplored. The solver then gives a point for exactly 0, 1 or infinity,
    /// so any wider interval excludes them, whatever rounding did to its ends.
    /// </param>
    public bool? IsKeptBy(Interval value, Goal goal, bool isClosed)
    {
        var (lower, upper) = (value.Lower, value.Upper);
        if (isClosed && lower != upper && goal.Offset == 0)
        {
            (lower, upper) = (Math.Max(lower, double.Epsilon), Math.Min(upper, Math.BitDecrement(goal.Top)));
        }

        return Keeps(lower) == Keeps(upper) ? Keeps(lower) : null;
    }

    public override string ToString() => $"{(IsUpper ? "<" : ">")}{(IsStrict ? "" : "=")}{Numbers.Exact(Value)}";

    public bool Keeps(double value) => value == Value ? !IsStrict : value < Value == IsUpper;
}
