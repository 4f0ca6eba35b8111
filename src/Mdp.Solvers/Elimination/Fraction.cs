using System.Numerics;

namespace Mdp.Solvers;

/// <summary>An exact fraction in lowest terms. The default value is 0.</summary>
internal readonly struct Fraction : IPositiveNumber<Fraction>
{
    private readonly BigInteger numerator;
    private readonly BigInteger denominator;

    private Fraction(BigInteger above, BigInteger below)
    {
        var common = BigInteger.GreatestCommonDivisor(above, below);
        numerator = above / common;
        denominator = below / common;
    }

    public bool IsZero => numerator.IsZero;

    public long Cost => 16 + (16 * Words) + (2 * Words * Words);

    private long Words => Math.Max(numerator.GetBitLength(), denominator.GetBitLength()) / 64;

    /// <summary>The denominator, which the default value lacks.</summary>
    private BigInteger Below => IsZero ? BigInteger.One : denominator;

    public static Fraction From(double value)
    {
        var shift = value == 0 ? 0 : 52 - Math.ILogB(value);
        var whole = new BigInteger(Math.ScaleB(value, shift));
        return shift >= 0 ? new(whole, BigInteger.One << shift) : new(whole << -shift, BigInteger.One);
    }

    public static Fraction operator +(Fraction a, Fraction b) => new((a.numerator * b.Below) + (b.numerator * a.Below), a.Below * b.Below);

    public static Fraction operator *(Fraction a, Fraction b) => new(a.numerator * b.numerator, a.Below * b.Below);

    public static Fraction operator /(Fraction a, Fraction b) => new(a.numerator * b.Below, a.Below * b.numerator);

    public int CompareTo(Fraction other) => (numerator * other.Below).CompareTo(other.numerator * Below);

    public double ToDouble()
    {
        var shift = (int)(64 + Below.GetBitLength() - numerator.GetBitLength());
        return Math.ScaleB((double)((numerator << shift) / Below), -shift);
    }
}
