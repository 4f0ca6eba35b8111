using System.Globalization;
using System.Numerics;

namespace Mdp.Formats;

/// <summary>An exact fraction in its lowest terms. It is what a model's real numbers mean, so that <c>1-0.7-0.3</c> is 0.</summary>
internal sealed record Ratio
{
    /// <summary>A number that needs more bits than this is approximated.</summary>
    public const int MostBits = 16_384;

    /// <summary>The bits of a double's significand.</summary>
    public const int DoubleBits = 53;

    /// <summary>A decimal digit takes less than 4 bits.</summary>
    private const int MostDigits = MostBits / 4;

    public Ratio(BigInteger numerator, BigInteger denominator)
    {
        var common = BigInteger.GreatestCommonDivisor(numerator, denominator) * denominator.Sign;
        Numerator = numerator / common;
        Denominator = denominator / common;
    }

    public Ratio(BigInteger whole)
    {
        Numerator = whole;
        Denominator = BigInteger.One;
    }

    public BigInteger Numerator { get; private init; }

    /// <summary>Always positive.</summary>
    public BigInteger Denominator { get; private init; }

    public int Sign => Numerator.Sign;

    public bool IsWhole => Denominator.IsOne;

    public long Bits => Math.Max(Numerator.GetBitLength(), Denominator.GetBitLength());

    /// <summary>The logarithm of its size to base 2, give or take 1.</summary>
    public long Exponent => Numerator.GetBitLength() - Denominator.GetBitLength();

    public static Ratio operator -(Ratio a) => a with { Numerator = -a.Numerator };

    public static Ratio operator +(Ratio a, Ratio b) =>
        new((a.Numerator * b.Denominator) + (b.Numerator * a.Denominator), a.Denominator * b.Denominator);

    public static Ratio operator -(Ratio a, Ratio b) => a + -b;

    public static Ratio operator *(Ratio a, Ratio b) => new(a.Numerator * b.Numerator, a.Denominator * b.Denominator);

    public static Ratio operator /(Ratio a, Ratio b) => new(a.Numerator * b.Denominator, a.Denominator * b.Numerator);

    /// <summary>The exact value of a finite double.</summary>
    public static Ratio Of(double value)
    {
        var shift = double.IsInteger(value) ? 0 : DoubleBits - 1 - Math.ILogB(value);
        return new(new BigInteger(Math.ScaleB(value, shift)), BigInteger.One << shift);
    }

    /// <summary>A decimal such as <c>-1.5e-3</c>, or a fraction of two, such as <c>1/3</c>. Null if it is neither, or is too long.</summary>
    public static Ratio? Parse(ReadOnlySpan<char> text)
    {
        var slash = text.IndexOf('/');
        if (slash < 0)
        {
            return ParseDecimal(text.Trim());
        }

        return ParseDecimal(text[..slash].Trim()) is { } above && ParseDecimal(text[(slash + 1)..].Trim()) is { Sign: not 0 } below
            ? above / below
            : null;
    }

    public int CompareTo(Ratio other) => (Numerator * other.Denominator).CompareTo(other.Numerator * Denominator);

    public BigInteger Floor()
    {
        var (quotient, remainder) = BigInteger.DivRem(Numerator, Denominator);
        return remainder.Sign < 0 ? quotient - 1 : quotient;
    }

    /// <summary>The nearest integer. A half goes up.</summary>
    public BigInteger Round() => (this + new Ratio(1, 2)).Floor();

    /// <summary>Null where the power is too long, or divides by 0.</summary>
    public Ratio? Power(BigInteger exponent)
    {
        if (BigInteger.Abs(exponent) * Bits > MostBits || (Sign == 0 && exponent.Sign < 0))
        {
            return null;
        }

        // A power of a fraction in its lowest terms is in its lowest terms.
        var basis = exponent.Sign < 0 ? new Ratio(Denominator, Numerator) : this;
        var times = (int)BigInteger.Abs(exponent);
        return basis with { Numerator = BigInteger.Pow(basis.Numerator, times), Denominator = BigInteger.Pow(basis.Denominator, times) };
    }

    /// <summary>This number, cut to about so many significant bits.</summary>
    public Ratio Truncated(int bits)
    {
        var shift = (int)Math.Max(0, bits - Exponent);
        return new((Numerator << shift) / Denominator, BigInteger.One << shift);
    }

    /// <summary>The nearest double, except that only 0 gives 0.</summary>
    public double ToDouble()
    {
        if (Bits <= DoubleBits)
        {
            return (double)(long)Numerator / (long)Denominator;
        }

        // A quotient of 61 or 62 bits, whose last bit says whether anything is left, rounds as the fraction does.
        var size = BigInteger.Abs(Numerator);
        var shift = (int)(61 - size.GetBitLength() + Denominator.GetBitLength());
        var (quotient, remainder) = BigInteger.DivRem(size << Math.Max(shift, 0), Denominator << Math.Max(-shift, 0));
        return Sign * Math.Max(double.Epsilon, Math.ScaleB((long)quotient | (remainder.IsZero ? 0L : 1L), -shift));
    }

    private static Ratio? ParseDecimal(ReadOnlySpan<char> text)
    {
        var mark = text.IndexOfAny('e', 'E');
        var exponent = 0L;
        if (text.Length > MostDigits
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

        if (exponent is < -MostDigits or > MostDigits
            || !BigInteger.TryParse(digits, NumberStyles.AllowLeadingSign, CultureInfo.InvariantCulture, out var whole))
        {
            return null;
        }

        var scale = BigInteger.Pow(10, (int)Math.Abs(exponent));
        return exponent < 0 ? new(whole, scale) : new(whole * scale);
    }
}
