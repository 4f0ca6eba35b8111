using Mdp.Core;

namespace Mdp.Formats;

/// <summary>Interval arithmetic. Ends are rounded outwards, and only where a result is not exact. A Boolean is 0 or 1.</summary>
/// <param name="Lower">No value is less.</param>
/// <param name="Upper">No value is greater.</param>
internal readonly record struct ValueRange(double Lower, double Upper)
{
    /// <summary>Covers the error of <see cref="Math.Pow"/> and of <see cref="Math.Log(double)"/>.</summary>
    private const double LibraryError = 4 * Rounding.Ulp;

    public static ValueRange Any => new(double.NegativeInfinity, double.PositiveInfinity) { MayBeNaN = true };

    /// <summary>Whether the value is neither end, as for a probability that the graph shows to be above 0 and below 1.</summary>
    public bool IsOpen { get; init; }

    /// <summary>Whether it may also be NaN, as the logarithm of a range round 0 may. No comparison with that holds, except <c>!=</c>.</summary>
    public bool MayBeNaN { get; private init; }

    public bool IsPoint => Lower == Upper;

    public static ValueRange Point(double value) => new(value, value);

    public static ValueRange Of(Value value) => OrAny(value.IsDouble ? Point(value.Real) : Around(value.Real));

    /// <summary>Holds every number that rounds to this double.</summary>
    public static ValueRange Around(double value) => new(Math.BitDecrement(value), Math.BitIncrement(value));

    /// <summary>The range of an operation's results, over those operands for which it has one. A unary one ignores <paramref name="b"/>.</summary>
    public static ValueRange Apply(Operator op, ValueRange a, ValueRange b)
    {
        var range = OrAny(OfNumbers(op, a, b));
        var takesNaN = a.MayBeNaN || b.MayBeNaN;
        if (op.IsComparison() || op.IsConnective())
        {
            return takesNaN ? range.Join(Point(op == Operator.NotEqual ? 1 : 0)) : range;
        }

        // To round NaN is a fault, so an integer never is one.
        return range with { MayBeNaN = !op.IsRounding() && (takesNaN || MayGiveNaN(op, a, b)) };
    }

    public ValueRange Join(ValueRange other) =>
        new(Math.Min(Lower, other.Lower), Math.Max(Upper, other.Upper)) { MayBeNaN = MayBeNaN || other.MayBeNaN };

    private static bool MayGiveNaN(Operator op, ValueRange a, ValueRange b) => op switch
    {
        Operator.Add or Operator.Subtract => !a.IsFinite() && !b.IsFinite(),
        Operator.Multiply => (!a.IsFinite() && b.MayBeZero()) || (!b.IsFinite() && a.MayBeZero()),
        Operator.Divide => (a.MayBeZero() && b.MayBeZero()) || (!a.IsFinite() && !b.IsFinite()),
        Operator.Power or Operator.RealPower => a.Lower < 0 && !(b.IsPoint && double.IsInteger(b.Lower)),
        Operator.Logarithm => a.Lower < 0 || b.Lower < 0 || MayGiveNaN(Operator.Divide, a.NaturalLogarithm(), b.NaturalLogarithm()),
        _ => false,
    };

    private static ValueRange OfNumbers(Operator op, ValueRange a, ValueRange b) => op switch
    {
        Operator.Not => new(1 - a.Upper, 1 - a.Lower),
        Operator.And or Operator.Min => new(Math.Min(a.Lower, b.Lower), Math.Min(a.Upper, b.Upper)),
        Operator.Or or Operator.Max => new(Math.Max(a.Lower, b.Lower), Math.Max(a.Upper, b.Upper)),
        Operator.Implies => OfNumbers(Operator.Or, Not(a), b),
        Operator.Equal or Operator.Iff => Truth(surely: a.IsPoint && b.IsPoint && a.Lower == b.Lower, maybe: !a.IsBelow(b) && !b.IsBelow(a)),
        Operator.NotEqual => Not(OfNumbers(Operator.Equal, a, b)),
        Operator.Less => Truth(surely: a.IsBelow(b), maybe: a.Lower < b.Upper),
        Operator.AtLeast => Not(OfNumbers(Operator.Less, a, b)),
        Operator.Greater or Operator.AtMost => OfNumbers(op.Mirrored(), b, a),
        Operator.Negate => a.Negated(),
        Operator.Add => Sum(a, b),
        Operator.Subtract => Sum(a, b.Negated()),
        Operator.Multiply => Corners(a, b, Product) with { IsOpen = (a.IsOpen && b.IsFactor()) || (b.IsOpen && a.IsFactor()) },
        Operator.Divide => Quotient(a, b),
        Operator.Power or Operator.RealPower => Power(a, b),
        Operator.Logarithm => Quotient(a.NaturalLogarithm(), b.NaturalLogarithm()),
        Operator.Modulo or Operator.Remainder => Modulo(a, b),
        Operator.Floor => a.Floor(),
        Operator.Ceiling => a.Negated().Floor().Negated(),
        Operator.Round => Sum(a, Point(0.5)).Floor(),
        Operator.ToWhole => new(Math.Floor(a.Lower), Math.Ceiling(a.Upper)),
        Operator.ToReal => a,
        _ => Any,
    };

    private static ValueRange OrAny(ValueRange range) => range.Lower <= range.Upper ? range : Any;

    private static ValueRange Truth(bool surely, bool maybe) => new(surely ? 1 : 0, maybe ? 1 : 0);

    private static ValueRange Not(ValueRange truth) => OfNumbers(Operator.Not, truth, default);

    /// <summary>A rounded result, and the next double on the side of the true one, which is <paramref name="rest"/> away.</summary>
    private static ValueRange Enclose(double rounded, double rest) => rest switch
    {
        0 => Point(rounded),
        > 0 => new(rounded, Math.BitIncrement(rounded)),
        < 0 => new(Math.BitDecrement(rounded), rounded),
        _ => Around(rounded),
    };

    /// <summary>For a function that is monotone in each operand, the extremes lie at the corners.</summary>
    private static ValueRange Corners(ValueRange a, ValueRange b, Func<double, double, ValueRange> apply) =>
        apply(a.Lower, b.Lower).Join(apply(a.Lower, b.Upper)).Join(apply(a.Upper, b.Lower)).Join(apply(a.Upper, b.Upper));

    private static ValueRange Sum(ValueRange a, ValueRange b) =>
        new(Sum(a.Lower, b.Lower).Lower, Sum(a.Upper, b.Upper).Upper) { IsOpen = (a.IsOpen || b.IsOpen) && a.IsFinite() && b.IsFinite() };

    private static ValueRange Sum(double a, double b) =>
        double.IsFinite(a) && double.IsFinite(b) ? Enclose(a + b, DoubleDouble.RoundingOfSum(a, b)) : Point(a + b);

    /// <summary>At the end of a range, infinity stands for large numbers, whose product with 0 is 0.</summary>
    private static ValueRange Product(double a, double b) => (a * b) switch
    {
        _ when a == 0 || b == 0 => Point(0),
        var product when double.IsInfinity(a) || double.IsInfinity(b) => Point(product),
        var product when Math.Abs(product) < Rounding.Tiny => Around(product),
        var product => Enclose(product, Math.FusedMultiplyAdd(a, b, -product)),
    };

    private static ValueRange Quotient(ValueRange a, ValueRange b)
    {
        // A division by 0 gives the infinity that a small positive divisor tends to.
        if (b.Lower < 0 && b.MayBeZero())
        {
            return Any;
        }

        // An end of 0 gets the sign of the values beside it.
        var divisor = b.Lower < 0 ? b with { Upper = -Math.Abs(b.Upper) } : new(Math.Abs(b.Lower), Math.Abs(b.Upper));
        return Corners(a, divisor, Quotient) with { IsOpen = a.IsOpen && b.IsFactor() };
    }

    private static ValueRange Quotient(double a, double b) => (a / b) switch
    {
        _ when a == 0 => Point(0),
        var quotient when b == 0 || double.IsInfinity(a) || double.IsInfinity(b) => Point(quotient),
        var quotient when Math.Min(Math.Abs(quotient), Math.Abs(a)) < Rounding.Tiny => Around(quotient),
        var quotient => Enclose(quotient, Math.FusedMultiplyAdd(-quotient, b, a) * Math.Sign(b)),
    };

    private static ValueRange Power(ValueRange basis, ValueRange exponent)
    {
        if (basis.Lower >= 0)
        {
            return Corners(new(Math.Abs(basis.Lower), Math.Abs(basis.Upper)), exponent, Power);
        }

        // A negative number has powers only for whole exponents, and their sign is known only if the exponent is.
        var ofPositive = basis.Upper >= 0 ? Power(basis with { Lower = 0 }, exponent) : (ValueRange?)null;
        if (Math.Ceiling(exponent.Lower) > exponent.Upper)
        {
            // Minus infinity does have roots, in the arithmetic of doubles.
            return ofPositive is null || double.IsInfinity(basis.Lower) ? Any : ofPositive.Value;
        }

        var size = Power(new ValueRange(Math.Max(0, -basis.Upper), -basis.Lower), exponent);
        var ofNegative = exponent switch
        {
            { IsPoint: false } => size.Join(size.Negated()),
            _ when double.IsEvenInteger(exponent.Lower) => size,
            _ => size.Negated(),
        };
        return ofNegative.Join(ofPositive ?? ofNegative);
    }

    private static ValueRange Power(double basis, double exponent)
    {
        var power = Math.Pow(basis, exponent);
        var isSmallInteger = double.IsInteger(basis) && double.IsInteger(exponent) && exponent > 0 && power <= int.MaxValue;
        if (isSmallInteger || basis is 0 or 1 || exponent is 0 or 1 || double.IsInfinity(basis) || double.IsInfinity(exponent))
        {
            return Point(isSmallInteger ? Math.Round(power) : power);
        }

        return power < Rounding.Tiny ? new(0, Rounding.Tiny) : new(Math.Min(power, double.MaxValue) * (1 - LibraryError), power * (1 + LibraryError));
    }

    private static ValueRange Modulo(ValueRange a, ValueRange b)
    {
        if (b.IsPoint && b.Lower >= 1 && Math.Max(-a.Lower, a.Upper) <= int.MaxValue)
        {
            var multiple = Math.Floor(a.Lower / b.Lower) * b.Lower;
            if (a.Upper - multiple < b.Lower)
            {
                return Sum(a, Point(-multiple));
            }
        }

        return new(0, Math.Max(0, Sum(b.Upper, -1).Upper));
    }

    private bool IsBelow(ValueRange other) => Upper < other.Lower || (Upper == other.Lower && (IsOpen || other.IsOpen));

    private bool IsFinite() => double.IsFinite(Lower) && double.IsFinite(Upper);

    /// <summary>Whether it is finite and not 0, so that a product with it keeps different numbers apart.</summary>
    private bool IsFactor() => IsFinite() && !MayBeZero();

    private bool MayBeZero() => !IsBelow(Point(0)) && !Point(0).IsBelow(this);

    private ValueRange Negated() => this with { Lower = 0 - Upper, Upper = 0 - Lower };

    private ValueRange Floor() => new(Math.Floor(Lower), IsOpen && Upper == (int)Upper ? Upper - 1 : Math.Floor(Upper));

    private ValueRange NaturalLogarithm()
    {
        var lower = Math.Log(Math.Max(Lower, 0));
        var upper = Math.Log(Upper);
        return new(lower * (1 - Math.CopySign(LibraryError, lower)), upper * (1 + Math.CopySign(LibraryError, upper))) { IsOpen = IsOpen };
    }
}
