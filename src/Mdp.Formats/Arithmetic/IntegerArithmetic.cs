using System.Runtime.CompilerServices;

namespace Mdp.Formats;

/// <summary>Operations on Booleans and integers, for compiled and interpreted expressions. Integers have 64 bits and never wrap round.</summary>
internal static class IntegerArithmetic
{
    public static Value Apply(Operator op, long a, long b) => op switch
    {
        Operator.Not => Value.Of(a == 0),
        Operator.Equal or Operator.Iff => Value.Of(a == b),
        Operator.NotEqual => Value.Of(a != b),
        Operator.Less => Value.Of(a < b),
        Operator.AtMost => Value.Of(a <= b),
        Operator.Greater => Value.Of(a > b),
        Operator.AtLeast => Value.Of(a >= b),
        Operator.Negate => Value.Of(checked(-a)),
        Operator.Add => Value.Of(checked(a + b)),
        Operator.Subtract => Value.Of(checked(a - b)),
        Operator.Multiply => Value.Of(checked(a * b)),
        Operator.Power => Value.Of(Power(a, b)),
        Operator.Modulo => Value.Of(Modulo(a, b)),
        Operator.Remainder => Value.Of(Remainder(a, b)),
        Operator.Min => Value.Of(Math.Min(a, b)),
        Operator.Max => Value.Of(Math.Max(a, b)),

        // Rounding leaves an integer as it is.
        _ => Value.Of(a),
    };

    /// <summary>PRISM's <c>mod</c>, whose result is never negative.</summary>
    public static long Modulo(long value, long divisor)
    {
        if (divisor <= 0)
        {
            throw new ArithmeticException("mod needs a positive divisor");
        }

        var remainder = value % divisor;
        return remainder < 0 ? remainder + divisor : remainder;
    }

    /// <summary>Tools disagree on % for negative operands, so it is refused there.</summary>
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

    /// <summary>Signals a fault from compiled code. The interpreter then repeats the step and words the message.</summary>
    public static long Fail() => throw new OverflowException();

    /// <summary>Checks the new value of a variable against its range.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static long InRange(long value, long min, long max) => value >= min && value <= max ? value : Fail();
}
