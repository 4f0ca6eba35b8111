using Mdp.Core;

namespace Mdp.Formats;

/// <summary>
/// What the operations on real numbers mean: exact fractions wherever the result is one, <see cref="Irrationals"/> for roots and logarithms,
/// and the rules of doubles for infinity and NaN.
/// </summary>
internal static class RealArithmetic
{
    public static Value Apply(Operator op, Value a, Value b)
    {
        var result = a.ToRatio() is { } left && b.ToRatio() is { } right ? OnFractions(op, left, right, a.IsApproximate || b.IsApproximate) : null;
        return result ?? OnDoubles(op, a.Real, b.Real);
    }

    /// <summary>Null where the result is not finite, or is a fault.</summary>
    private static Value? OnFractions(Operator op, Ratio a, Ratio b, bool isApproximate)
    {
        if (op.IsRounding())
        {
            return Rounded(op, a, isApproximate);
        }

        return op switch
        {
            _ when op.IsComparison() => OnDoubles(op, Difference(a, b, isApproximate).Sign, 0),
            Operator.Negate => Result(-a),
            Operator.Add => Result(Difference(a, -b, isApproximate)),
            Operator.Subtract => Result(Difference(a, b, isApproximate)),
            Operator.Multiply => Result(a * b),
            Operator.Divide when b.Sign != 0 => Result(a / b),
            Operator.Power or Operator.RealPower when b.IsWhole && a.Power(b.Numerator) is { } power => Result(power),
            Operator.Power or Operator.RealPower => LongPower(a, b),
            Operator.Logarithm => Logarithm(a, b),
            Operator.Min => Result(a.CompareTo(b) <= 0 ? a : b),
            Operator.Max => Result(a.CompareTo(b) >= 0 ? a : b),
            Operator.ToReal => Result(a),
            _ => null,
        };

        Value Result(Ratio value) => isApproximate && value.Sign != 0 ? Value.Near(value) : Value.Of(value);
    }

    /// <summary>Where approximate numbers agree in all their trusted bits, the difference is 0. So <c>log(1000, 10)</c> equals 3.</summary>
    private static Ratio Difference(Ratio a, Ratio b, bool isApproximate)
    {
        var difference = a - b;
        var isNoise = isApproximate && a.Sign != 0 && difference.Exponent < a.Exponent - Irrationals.TrustedBits;
        return isNoise ? new Ratio(0) : difference;
    }

    private static Value? Rounded(Operator op, Ratio value, bool isApproximate)
    {
        var shifted = op == Operator.Round ? value + new Ratio(1, 2) : value;
        var nearest = shifted.Round();
        var side = Difference(shifted, new Ratio(nearest), isApproximate).Sign;
        return op switch
        {
            Operator.Ceiling => Value.Of((long)(side > 0 ? nearest + 1 : nearest)),
            Operator.ToWhole when side != 0 => null,
            _ => Value.Of((long)(side < 0 ? nearest - 1 : nearest)),
        };
    }

    /// <summary>A root, or a whole power that is too long for a fraction.</summary>
    private static Value? LongPower(Ratio basis, Ratio exponent)
    {
        var isReal = basis.Sign > 0 || (basis.Sign < 0 && exponent.IsWhole);
        if (!isReal || Irrationals.Power(basis.Sign < 0 ? -basis : basis, exponent) is not { } size)
        {
            return null;
        }

        return Value.Near(basis.Sign < 0 && !exponent.Numerator.IsEven ? -size : size);
    }

    private static Value? Logarithm(Ratio value, Ratio basis) => value.Sign > 0 && basis.Sign > 0 && basis != new Ratio(1)
        ? Value.Near(Irrationals.Logarithm(value) / Irrationals.Logarithm(basis))
        : null;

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

        // A power of a positive number stays positive, so that a tiny weight stays an edge.
        Operator.Power or Operator.RealPower when a > 0 && double.IsFinite(a) && double.IsFinite(b) =>
            Value.Of(Math.Max(Math.Pow(a, b), double.Epsilon)),
        Operator.Power or Operator.RealPower => Value.Of(Math.Pow(a, b)),
        Operator.Logarithm => Value.Of(Math.Log(a) / Math.Log(b)),
        Operator.Min => Value.Of(Math.Min(a, b)),
        Operator.Max => Value.Of(Math.Max(a, b)),
        Operator.Floor or Operator.Ceiling or Operator.Round => throw new OverflowException(),
        Operator.ToWhole => throw new ArithmeticException($"an integer is needed here, but the value is {Numbers.Exact(a)}"),
        _ => Value.Of(a),
    };
}
