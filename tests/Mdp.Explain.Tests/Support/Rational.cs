using System.Numerics;

namespace Mdp.Explain.Tests;

/// <summary>An exact number for the oracle. A denominator of 0 is an infinity, which is only ever compared or negated.</summary>
internal readonly record struct Rational : IComparable<Rational>
{
    private readonly BigInteger above;
    private readonly BigInteger below;

    public Rational(BigInteger above, BigInteger below)
    {
        var common = BigInteger.GreatestCommonDivisor(above, below) * (below.Sign < 0 ? -1 : 1);
        (this.above, this.below) = (above / common, below / common);
    }

    public static Rational Infinity => new(1, 0);

    public static implicit operator Rational(long value) => new(value, 1);

    public static Rational operator +(Rational a, Rational b) => new((a.above * b.below) + (b.above * a.below), a.below * b.below);

    public static Rational operator -(Rational a, Rational b) => a + (b * -1);

    public static Rational operator *(Rational a, Rational b) => new(a.above * b.above, a.below * b.below);

    public static Rational operator /(Rational a, Rational b) => new(a.above * b.below, a.below * b.above);

    public static Rational Exactly(double value)
    {
        if (value < 0)
        {
            return double.IsInfinity(value) ? new(-1, 0) : 0 - Exactly(-value);
        }

        var bits = BitConverter.DoubleToInt64Bits(value);
        var (exponent, fraction) = ((int)(bits >> 52), bits & ((1L << 52) - 1));
        return double.IsInfinity(value) ? Infinity
            : new(new BigInteger(exponent == 0 ? fraction : fraction + (1L << 52)) << Math.Max(exponent, 1), BigInteger.One << 1075);
    }

    public int CompareTo(Rational other) =>
        below.IsZero && other.below.IsZero ? above.CompareTo(other.above) : (above * other.below).CompareTo(other.above * below);

    public bool IsIn(Interval interval) => Exactly(interval.Lower).CompareTo(this) <= 0 && CompareTo(Exactly(interval.Upper)) <= 0;

    public double ToDouble() => below.IsZero ? above.Sign * double.PositiveInfinity : (double)((above << 600) / below) / Math.Pow(2, 600);

    public override string ToString() => $"{ToDouble():R}";
}
