using System.Numerics;

namespace Mdp.Formats;

/// <summary>
/// Powers and logarithms to some 95 digits, so that a difference such as <c>1 - pow(0.999999, 0.5)</c> still has all the digits of a double.
/// The series are summed in fixed point.
/// </summary>
internal static class Irrationals
{
    /// <summary>The significant bits of a result.</summary>
    public const int Bits = 320;

    /// <summary>Approximate numbers that agree in this many bits, or 77 digits, count as equal.</summary>
    public const int TrustedBits = 256;

    /// <summary>The bits after the point. Those beyond <see cref="Bits"/> absorb the rounding of the series and the squarings.</summary>
    private const int Scale = Bits + 64;

    /// <summary>The argument of the exponential is halved this often, so that its series is short.</summary>
    private const int Halvings = 24;

    /// <summary>Beyond e to this power, or its inverse, a result is far outside the range of doubles.</summary>
    private const double GreatestExponent = 2000;

    /// <summary>The series of log(1 + d) is short for any d below this.</summary>
    private const double NearOne = 1e-6;

    public static Ratio E => Exponential(new Ratio(1));

    /// <summary>By Machin's formula.</summary>
    public static Ratio Pi => new((16 * ArctangentOfInverse(5)) - (4 * ArctangentOfInverse(239)), One);

    private static BigInteger One => BigInteger.One << Scale;

    /// <summary>A power of a positive number. Null if it is far outside the range of doubles.</summary>
    public static Ratio? Power(Ratio basis, Ratio exponent)
    {
        if (!(Math.Abs(Math.Log(basis.ToDouble()) * exponent.ToDouble()) <= GreatestExponent))
        {
            return null;
        }

        // The estimate in doubles is too small where the basis is next to 1.
        var logarithm = Logarithm(basis) * exponent;
        return Math.Abs(logarithm.ToDouble()) <= GreatestExponent ? Exponential(logarithm) : null;
    }

    /// <summary>The natural logarithm of a positive number: an estimate y in doubles, plus the logarithm of value / e^y, which is near 1.</summary>
    public static Ratio Logarithm(Ratio value)
    {
        var estimate = BigInteger.Log(value.Numerator) - BigInteger.Log(value.Denominator);
        if (Math.Abs(estimate) < NearOne)
        {
            return LogarithmNearOne(value);
        }

        var whole = Ratio.Of(estimate);
        return (whole + LogarithmNearOne(value * Exponential(-whole))).Truncated(Scale);
    }

    /// <summary>log(1 + d) = d (1 - d/2 + d²/3 - ...). The first factor stays a fraction, so that a tiny d keeps its digits.</summary>
    private static Ratio LogarithmNearOne(Ratio value)
    {
        var distance = value - new Ratio(1);
        var factor = -ToFixedPoint(distance);
        var sum = BigInteger.Zero;
        var power = One;
        for (var k = 1; BigInteger.Abs(power) > 1; k++)
        {
            sum += power / k;
            power = (power * factor) >> Scale;
        }

        return distance * new Ratio(sum, One);
    }

    private static Ratio Exponential(Ratio exponent)
    {
        var reduced = BigInteger.Abs(ToFixedPoint(exponent)) >> Halvings;
        var sum = BigInteger.Zero;
        var term = One;
        for (var k = 1; !term.IsZero; k++)
        {
            sum += term;
            term = ((term * reduced) >> Scale) / k;
        }

        for (var i = 0; i < Halvings; i++)
        {
            sum = (sum * sum) >> Scale;
        }

        return exponent.Sign < 0 ? new Ratio(One, sum) : new Ratio(sum, One);
    }

    private static BigInteger ArctangentOfInverse(int n)
    {
        var sum = BigInteger.Zero;
        var power = One / n;
        for (var k = 1; !power.IsZero; k += 2)
        {
            sum += power / k;
            power /= -n * n;
        }

        return sum;
    }

    private static BigInteger ToFixedPoint(Ratio value) => (value.Numerator << Scale) / value.Denominator;
}
