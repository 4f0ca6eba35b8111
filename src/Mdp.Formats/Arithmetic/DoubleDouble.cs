using System.Runtime.CompilerServices;
using Mdp.Core;

namespace Mdp.Formats;

/// <summary>
/// A real number as the sum of two doubles (Dekker, 1971), with a running bound on its error. That is some 30 digits, so a subtraction
/// may lose half of them and still leave a good double. Operations work in place, which keeps the frames of compiled code small.
/// </summary>
internal struct DoubleDouble
{
    /// <summary>Bounds the relative error of one multiplication or division: 2^-100.</summary>
    private const double Precision = 16 * Rounding.Ulp * Rounding.Ulp;

    /// <summary>What is allowed of <see cref="Rounding.InputUlps"/>. The rest is for the last rounding, and for a product of weights.</summary>
    public const double Tolerance = (Rounding.InputUlps - 1.5) * Rounding.Ulp;

    /// <summary>The error of a root is estimated to first order, which holds only while the relative errors are below this.</summary>
    private const double FirstOrder = 1e-9;

    /// <summary>Up to here, a double holds every integer.</summary>
    private const long GreatestWhole = 1L << Ratio.DoubleBits;

    /// <summary>The nearest double.</summary>
    public double High { get; private set; }

    /// <summary>What <see cref="High"/> leaves out.</summary>
    public double Low { get; private set; }

    /// <summary>The true value is at most this far from the sum. It is infinite or NaN where nothing is known.</summary>
    public double Error { get; private set; }

    /// <summary>Whether <see cref="High"/> is within <see cref="Rounding.InputUlps"/> of the true value. A 0 must be exact.</summary>
    public readonly bool IsAccurate => Error <= Tolerance * Math.Abs(High) && Math.Abs(High) < Rounding.Huge;

    /// <summary>Whether the true value has the sign of <see cref="High"/>.</summary>
    public readonly bool HasKnownSign => 2 * Error <= Math.Abs(High) && Math.Abs(High) < Rounding.Huge;

    private readonly bool IsExactDouble => Low == 0 && Error == 0;

    private readonly bool IsZero => High == 0 && Error == 0;

    public static DoubleDouble Of(Value value)
    {
        if (value.IsDouble)
        {
            return new DoubleDouble { High = value.Real, Error = double.IsFinite(value.Real) ? 0 : double.PositiveInfinity };
        }

        var size = Math.Abs(value.Real);
        return size is > Rounding.Tiny and < Rounding.Huge
            ? new DoubleDouble { High = value.Real, Low = (value.ToRatio()! - Ratio.Of(value.Real)).ToDouble(), Error = Precision * size }
            : new DoubleDouble { High = value.Real, Error = double.PositiveInfinity };
    }

    /// <summary>A double that is within a relative error of the true value.</summary>
    public static DoubleDouble Within(double value, double relativeError) => new() { High = value, Error = Math.Abs(value) * relativeError };

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Set(double high, double low, double error)
    {
        High = high;
        Low = low;
        Error = error;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void SetWhole(long value) => Set(value, 0, value is >= -GreatestWhole and <= GreatestWhole ? 0 : Math.Abs((double)value) * Rounding.Ulp);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Negate() => Set(-High, -Low, Error);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(in DoubleDouble other)
    {
        var sum = High + other.High;
        var lows = Low + other.Low;
        var rest = RoundingOfSum(High, other.High) + lows;
        SetSum(sum, rest, Error + other.Error + (Rounding.Ulp * (Math.Abs(lows) + Math.Abs(rest))));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Multiply(in DoubleDouble other)
    {
        var product = High * other.High;
        var rest = Math.FusedMultiplyAdd(High, other.High, -product) + (High * other.Low) + (Low * other.High);
        var inherited = (Math.Abs(High) * other.Error) + (Math.Abs(other.High) * Error) + (Error * other.Error);
        SetSum(product, rest, inherited + (IsZero || other.IsZero ? 0 : RoundingOf(product, rest, other)));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Divide(in DoubleDouble other)
    {
        var quotient = High / other.High;
        var rest = (Math.FusedMultiplyAdd(-quotient, other.High, High) + Low - (quotient * other.Low)) / other.High;
        var inherited = 0.0;
        if (Error != 0 || other.Error != 0 || other.High == 0)
        {
            var leastDivisor = Math.Abs(other.High) - other.Error;
            inherited = leastDivisor > other.Error ? (Error + (Math.Abs(quotient) * other.Error)) / leastDivisor : double.PositiveInfinity;
        }

        SetSum(quotient, rest, inherited + (IsZero ? 0 : RoundingOf(quotient, rest, other)));
    }

    public void Min(in DoubleDouble other) => Pick(other, isGreatest: false);

    public void Max(in DoubleDouble other) => Pick(other, isGreatest: true);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Power(in DoubleDouble exponent)
    {
        if (exponent.IsExactDouble && exponent.High == (int)exponent.High)
        {
            WholePower((int)exponent.High);
            return;
        }

        // To first order, (High + Low)^(high + low) is High^high times 1 + high Low / High + low log(High).
        var power = Math.Pow(High, exponent.High);
        var logarithm = exponent.IsExactDouble ? 0 : Math.Log(High);
        var correction = (exponent.High * Low / High) + (exponent.Low * logarithm);
        var inherited = (Math.Abs(exponent.High) * Error / High) + (Math.Abs(logarithm) * exponent.Error);
        var isSmall = Error < FirstOrder * High && exponent.Error < FirstOrder && inherited + Math.Abs(correction) < FirstOrder;
        var error = (power * (Rounding.Ulp + (correction * correction) + inherited)) + Rounding.Tiny;
        SetSum(power, power * correction, isSmall ? error : double.PositiveInfinity);
    }

    public void Logarithm(in DoubleDouble basis)
    {
        var divisor = basis;
        divisor.NaturalLogarithm();
        NaturalLogarithm();
        Divide(divisor);
    }

    /// <summary>The greatest integer that is not above the true value; null where the error leaves that open.</summary>
    public readonly long? Floor()
    {
        var nearest = Math.Round(High);
        var distance = High - nearest + Low;
        if (!(2 * Error <= Math.Abs(distance) && Math.Abs(High) < GreatestWhole))
        {
            return null;
        }

        return (long)nearest - (distance < 0 ? 1 : 0);
    }

    /// <summary>The exact rounding error of <c>a + b</c> (Knuth's two-sum).</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double RoundingOfSum(double a, double b)
    {
        var sum = a + b;
        var fromB = sum - a;
        return (a - (sum - fromB)) + (b - fromB);
    }

    /// <summary>What a product or a quotient adds to the error. It adds nothing where two doubles give a double.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private readonly double RoundingOf(double result, double rest, in DoubleDouble other)
    {
        if (Math.Abs(result) < Rounding.Tiny)
        {
            return Rounding.Tiny;
        }

        return rest == 0 && Low == 0 && other.Low == 0 ? 0 : Precision * Math.Abs(result);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void SetSum(double a, double b, double error) => Set(a + b, RoundingOfSum(a, b), error);

    private void Pick(in DoubleDouble other, bool isGreatest)
    {
        var excess = other.High - High + (other.Low - Low);
        var picked = excess > 0 == isGreatest ? other : this;
        var isClear = Math.Abs(excess) > 2 * (Error + other.Error) || Error + other.Error == 0;
        Set(picked.High, picked.Low, isClear ? picked.Error : Math.Abs(excess) + Error + other.Error);
    }

    /// <summary>Multiplies two sums of doubles. The low part is left as it comes, and grows to about an ulp for each factor so far.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static (double High, double Low) Product((double High, double Low) a, (double High, double Low) b)
    {
        var product = a.High * b.High;
        var rest = Math.FusedMultiplyAdd(a.High, b.Low, Math.FusedMultiplyAdd(a.High, b.High, -product));
        return (product, Math.FusedMultiplyAdd(a.Low, b.High + b.Low, rest));
    }

    /// <summary>By repeated squaring. The error is worked out once, at the end, which is several times as quick as at each step.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void WholePower(int exponent)
    {
        var factors = Math.Abs((long)exponent);
        var square = (High, Low);
        var power = (High: 1.0, Low: 0.0);
        var isExact = IsExactDouble;
        var steps = 0;
        for (var left = factors; left > 0; left >>= 1, steps++)
        {
            power = (left & 1) == 1 ? Product(power, square) : power;
            isExact &= power.Low == 0 && square.Low == 0;
            square = Product(square, square);
        }

        var inherited = Error == 0 ? 0 : factors * Error / Math.Abs(High);
        var relative = isExact ? 0 : (inherited * (1 + inherited)) + (steps * factors * Precision);
        var underflow = Math.Abs(power.High) < Rounding.Tiny && !IsZero ? Rounding.Tiny : 0;
        SetSum(power.High, power.Low, inherited < FirstOrder ? (Math.Abs(power.High) * relative) + underflow : double.PositiveInfinity);
        if (exponent < 0)
        {
            var divisor = this;
            SetWhole(1);
            Divide(divisor);
        }
    }

    /// <summary>log(High + Low) is log(High) + Low / High to first order, so a number near 1 keeps its digits.</summary>
    private void NaturalLogarithm()
    {
        var logarithm = Math.Log(High);
        var correction = Low / High;
        var error = (Rounding.Ulp * (Math.Abs(logarithm) + Math.Abs(correction))) + (Error / (High - Error));
        SetSum(logarithm, correction, 2 * Error < High ? error : double.PositiveInfinity);
    }
}
