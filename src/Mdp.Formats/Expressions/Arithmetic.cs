using System.Runtime.CompilerServices;

namespace Mdp.Formats;

/// <summary>The operations that compiled and interpreted expressions share. Integers have 64 bits and never wrap round.</summary>
internal static class Arithmetic
{
    public static long Modulo(long value, long divisor) =>
        divisor > 0 ? (value % divisor) + (value % divisor < 0 ? divisor : 0) : throw new ArithmeticException("mod needs a positive divisor");

    /// <summary>Tools disagree on JANI's % for negative operands, so it is refused there.</summary>
    public static long Remainder(long value, long divisor) =>
        value >= 0 && divisor > 0 ? value % divisor : throw new ArithmeticException("% needs a positive divisor and a dividend that is not negative");

    public static long Power(long value, long exponent)
    {
        if (exponent < 0)
        {
            throw new ArithmeticException("an integer power needs an exponent that is not negative");
        }

        var result = 1L;
        for (; exponent > 0; exponent >>= 1)
        {
            result = (exponent & 1) == 1 ? checked(result * value) : result;
            value = exponent > 1 ? checked(value * value) : value;
        }

        return result;
    }

    public static double Logarithm(double value, double basis) => Math.Log(value) / Math.Log(basis);

    /// <summary>A power of a positive number stays positive, so that a tiny weight stays an edge.</summary>
    public static double RealPower(double value, double exponent) =>
        Math.Pow(value, exponent) is var power && power == 0 && value > 0 && double.IsFinite(exponent) ? double.Epsilon : power;

    /// <summary>Stands for a fault in compiled code. The interpreter finds the words.</summary>
    public static long Fail() => throw new OverflowException();

    /// <summary>Guards an assignment. After a failure the interpreter finds the words.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static long InRange(long value, long min, long max) => value >= min && value <= max ? value : Fail();
}
