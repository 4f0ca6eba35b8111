using System.Globalization;
using System.Numerics;

namespace Mdp.Formats;

/// <summary>An exact fraction in its lowest terms. It is what a model's real numbers mean, so that <c>1-0.7-0.3</c> is 0.</summary>
internal sealed record Ratio
{
    /// <summary>A number that needs more bits than this goes on as its nearest double.</summary>
    public const int MostBits = 16_384;

    public Ratio(BigInteger above, BigInteger below)
    {
        var common = BigInteger.GreatestCommonDivisor(above, below) * below.Sign;
        (Above, Below) = (above / common, below / common);
    }

    public BigInteger Above { get; }

    public BigInteger Below { get; }

    public long Bits => Math.Max(Above.GetBitLength(), Below.GetBitLength());

    public static Ratio operator +(Ratio a, Ratio b) => new((a.Above * b.Below) + (b.Above * a.Below), a.Below * b.Below);

    public static Ratio operator -(Ratio a, Ratio b) => new((a.Above * b.Below) - (b.Above * a.Below), a.Below * b.Below);

    public static Ratio operator *(Ratio a, Ratio b) => new(a.Above * b.Above, a.Below * b.Below);

    public static Ratio operator /(Ratio a, Ratio b) => new(a.Above * b.Below, a.Below * b.Above);

    /// <summary>The exact value of a finite double.</summary>
    public static Ratio Of(double value)
    {
        var exponent = double.IsInteger(value) ? 0 : 52 - Math.ILogB(value);
        return new(new BigInteger(Math.ScaleB(value, exponent)), BigInteger.One << exponent);
    }

    /// <summary>A decimal such as <c>-1.5e-3</c>; null if it is none, or is too long.</summary>
    public static Ratio? Parse(ReadOnlySpan<char> text)
    {
        var (mark, exponent) = (text.IndexOfAny('e', 'E'), 0L);
        if (text.Length > MostBits / 4
            || (mark >= 0 && !long.TryParse(text[(mark + 1)..], NumberStyles.AllowLeadingSign, CultureInfo.InvariantCulture, out exponent)))
        {
            return null;
        }

        var digits = mark < 0 ? text : text[..mark];
        if (digits.IndexOf('.') is >= 0 and var point)
        {
            exponent -= digits.Length - point - 1;
            digits = string.Concat(digits[..point], digits[(point + 1)..]);
        }

        if (exponent is < -MostBits / 4 or > MostBits / 4
            || !BigInteger.TryParse(digits, NumberStyles.AllowLeadingSign, CultureInfo.InvariantCulture, out var whole))
        {
            return null;
        }

        var scale = BigInteger.Pow(10, (int)Math.Abs(exponent));
        return exponent < 0 ? new(whole, scale) : new(whole * scale, 1);
    }

    public int CompareTo(Ratio other) => (Above * other.Below).CompareTo(other.Above * Below);

    public BigInteger Floor() => BigInteger.DivRem(Above, Below) is var (quotient, rest) && rest.Sign < 0 ? quotient - 1 : quotient;

    /// <summary>Null where the power is too long, or divides by 0.</summary>
    public Ratio? Power(BigInteger exponent)
    {
        if (BigInteger.Abs(exponent) * Bits > MostBits || (Above.IsZero && exponent.Sign < 0))
        {
            return null;
        }

        var times = (int)BigInteger.Abs(exponent);
        var (above, below) = (BigInteger.Pow(Above, times), BigInteger.Pow(Below, times));
        return exponent.Sign < 0 ? new(below, above) : new(above, below);
    }

    /// <summary>The nearest double, except that only 0 gives 0.</summary>
    public double ToDouble()
    {
        if (Bits <= 53)
        {
            return (double)(long)Above / (long)Below;
        }

        // A quotient of 61 or 62 bits, whose last bit says whether anything is left, rounds as the fraction does.
        var size = BigInteger.Abs(Above);
        var shift = (int)(61 - size.GetBitLength() + Below.GetBitLength());
        var (quotient, rest) = BigInteger.DivRem(size << Math.Max(shift, 0), Below << Math.Max(-shift, 0));
        return Above.Sign * Math.Max(double.Epsilon, Math.ScaleB((long)quotient | (rest.IsZero ? 0L : 1L), -shift));
    }
}
