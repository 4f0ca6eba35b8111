using Mdp.Core;

namespace Mdp.Formats;

/// <summary>A value of any sort.</summary>
/// <param name="Whole">A Boolean, as 0 or 1, or an integer.</param>
/// <param name="Real">The nearest double, for every sort.</param>
/// <param name="Fraction">For a real number, what <paramref name="Real"/> was rounded from.</param>
internal readonly record struct Value(long Whole, double Real, Ratio? Fraction = null)
{
    /// <summary>Whether <see cref="Fraction"/> has only the first <see cref="Irrationals.Bits"/> bits, as for a root or a logarithm.</summary>
    public bool IsApproximate { get; private init; }

    public bool IsTrue => Whole != 0;

    /// <summary>Whether <see cref="Real"/> is the value itself, and not a rounded one.</summary>
    public bool IsDouble => Fraction is null
        ? Whole is >= -(1L << Ratio.DoubleBits) and <= 1L << Ratio.DoubleBits
        : Fraction.Bits <= Ratio.DoubleBits && Fraction.Denominator.IsPowerOfTwo;

    public static Value Of(long value) => new(value, value);

    public static Value Of(double value) => new(0, value);

    public static Value Of(bool value) => Of(value ? 1L : 0L);

    public static Value Of(Ratio value) => value.Bits <= Ratio.MostBits ? new(0, value.ToDouble(), value) : Near(value);

    /// <summary>
    /// A number that is known only to <see cref="Irrationals.Bits"/> bits. Far beyond the range of doubles, only its double is kept.
    /// </summary>
    public static Value Near(Ratio value) =>
        new(0, value.ToDouble(), Math.Abs(value.Exponent) < Ratio.MostBits ? value.Truncated(Irrationals.Bits) : null) { IsApproximate = true };

    /// <summary>A real number as it is written, where <paramref name="rounded"/> is its double.</summary>
    public static Value OfDecimal(string text, double rounded) => Ratio.Parse(text) is { } exact ? Of(exact) : Of(rounded);

    /// <summary>Null for infinity and NaN.</summary>
    public Ratio? ToRatio()
    {
        if (Whole != 0)
        {
            return new Ratio(Whole);
        }

        return Fraction ?? (double.IsFinite(Real) ? Ratio.Of(Real) : null);
    }

    /// <summary>The value as a point where its double prints as the value itself, as 0.1 does, and else the doubles on both sides.</summary>
    public Interval ToInterval() => !double.IsFinite(Real) || Ratio.Parse(Numbers.Exact(Real)) == ToRatio()
        ? Interval.Point(Real)
        : new Interval(Math.BitDecrement(Real), Math.BitIncrement(Real));
}
