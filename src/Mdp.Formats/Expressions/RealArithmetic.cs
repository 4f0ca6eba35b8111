using System.Numerics;

namespace Mdp.Formats;

/// <summary>Operations on real numbers: in fractions wherever the result is one, and in doubles otherwise.</summary>
internal static class RealArithmetic
{
    public static Value Apply(Operator op, Value a, Value b) =>
        (a.ToRatio() is { } left && b.ToRatio() is { } right ? OnFractions(op, left, right) : null) ?? OnDoubles(op, a.Real, b.Real);

    private static Value? OnFractions(Operator op, Ratio a, Ratio b) => op switch
    {
        >= Operator.Equal and <= Operator.AtLeast => OnDoubles(op, a.CompareTo(b), 0),
        Operator.Negate => Value.Of(new Ratio(-a.Above, a.Below)),
        Operator.Add => Value.Of(a + b),
        Operator.Subtract => Value.Of(a - b),
        Operator.Multiply => Value.Of(a * b),
        Operator.Divide when !b.Above.IsZero => Value.Of(a / b),
        Operator.Power or Operator.RealPower when b.Below.IsOne && a.Power(b.Above) is { } power => Value.Of(power),
        Operator.Logarithm => WholeLogarithm(a, b),
        Operator.Min => Value.Of(a.CompareTo(b) <= 0 ? a : b),
        Operator.Max => Value.Of(a.CompareTo(b) >= 0 ? a : b),
        Operator.Floor => Value.Of((long)a.Floor()),
        Operator.Ceiling => Value.Of((long)-new Ratio(-a.Above, a.Below).Floor()),
        Operator.Round => Value.Of((long)(a + new Ratio(1, 2)).Floor()),
        Operator.ToWhole when a.Below.IsOne => Value.Of((long)a.Above),
        Operator.ToReal => Value.Of(a),
        _ => null,
    };

    /// <summary>In doubles, <c>log(1000, 10)</c> is just below 3.</summary>
    private static Value? WholeLogarithm(Ratio value, Ratio basis)
    {
        var nearest = Math.Round(Arithmetic.Logarithm(value.ToDouble(), basis.ToDouble()));
        return double.IsFinite(nearest) && basis.Power(new BigInteger(nearest)) == value ? Value.Of(nearest) : null;
    }

    private static Value OnDoubles(Operator op, double a, double b) => op switch
    {
        Operator.Equal => Value.Of(a == b),
        Operator.NotEqual => Value.Of(a != b),
        Operator.Less => Value.Of(a < b),
        Operator.AtMost => Value.Of(a <= b),
        Operator.Greater => Value.Of(a > b),
        Operator.AtLeast => Value.Of(a >= b),
        Operator.Negate => Value.Of(-a),
        Operator.Add => Value.Of(a + b),
        Operator.Subtract => Value.Of(a - b),
        Operator.Multiply => Value.Of(a * b),
        Operator.Divide => Value.Of(a / b),
        Operator.Power or Operator.RealPower => Value.Of(Arithmetic.RealPower(a, b)),
        Operator.Logarithm => Value.Of(Arithmetic.Logarithm(a, b)),
        Operator.Min => Value.Of(Math.Min(a, b)),
        Operator.Max => Value.Of(Math.Max(a, b)),
        Operator.Floor or Operator.Ceiling or Operator.Round => throw new OverflowException(),
        Operator.ToWhole => throw new ArithmeticException($"an integer is needed here, but the value is {Core.Numbers.Exact(a)}"),
        _ => Value.Of(a),
    };
}
