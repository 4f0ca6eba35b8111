using Mdp.Core;

namespace Mdp.Formats;

/// <summary>Limits on the values of an expression while each variable ranges over an interval. A Boolean is 0 or 1.</summary>
internal readonly record struct ValueRange(double Least, double Most)
{
    private static ValueRange Any => new(double.NegativeInfinity, double.PositiveInfinity);

    public static ValueRange[] Of(IEnumerable<Variable> variables) => [.. variables.Select(variable => new ValueRange(variable.Min, variable.Max))];

    public static ValueRange Of(Expression node, ValueRange[] variables)
    {
        if (node.Size > 16 && DeepStack.IsLow)
        {
            return DeepStack.Continue(ranges => Of(node, ranges), variables);
        }

        if (node.Operands.Length == 0)
        {
            return node.Operator switch
            {
                Operator.Variable => variables[node.Index],
                Operator.InSet when variables[0].Least == variables[0].Most => node.Set![(int)variables[0].Least] ? new(1, 1) : new(0, 0),
                Operator.Literal => Rounded(node, node.Value.Real, node.Value.Real),
                _ => Any,
            };
        }

        var a = Of(node.Operands[0], variables);
        if (node.Operator == Operator.Conditional && a.Least == a.Most)
        {
            return Of(node.Operands[a.Least == 1 ? 1 : 2], variables);
        }

        var b = node.Operands.Length > 1 ? Of(node.Operands[1], variables) : default;
        var range = node.Operator == Operator.Conditional ? b.Join(Of(node.Operands[2], variables)) : Apply(node.Operator, a, b);
        return node.Sort == Sort.Bool ? new(Math.Max(range.Least, 0), Math.Min(range.Most, 1)) : Rounded(node, range.Least, range.Most);
    }

    private static ValueRange Apply(Operator op, ValueRange a, ValueRange b) => op switch
    {
        Operator.Not => new(1 - a.Most, 1 - a.Least),
        Operator.And or Operator.Min => new(Math.Min(a.Least, b.Least), Math.Min(a.Most, b.Most)),
        Operator.Or or Operator.Max => new(Math.Max(a.Least, b.Least), Math.Max(a.Most, b.Most)),
        Operator.Implies => Apply(Operator.Or, Apply(Operator.Not, a, b), b),
        Operator.Equal or Operator.Iff => Truth(surely: a.Least == a.Most && a == b, maybe: a.Least <= b.Most && b.Least <= a.Most),
        Operator.NotEqual => Apply(Operator.Not, Apply(Operator.Equal, a, b), b),
        Operator.Less => Truth(surely: a.Most < b.Least, maybe: a.Least < b.Most),
        Operator.AtMost => Truth(surely: a.Most <= b.Least, maybe: a.Least <= b.Most),
        Operator.Greater => Apply(Operator.Less, b, a),
        Operator.AtLeast => Apply(Operator.AtMost, b, a),
        Operator.Negate => new(-a.Most, -a.Least),
        Operator.Add => new(a.Least + b.Least, a.Most + b.Most),
        Operator.Subtract => new(a.Least - b.Most, a.Most - b.Least),
        Operator.Multiply => Corners(a, b, (x, y) => x * y),
        Operator.Divide when b.Least > 0 || b.Most < 0 => Corners(a, b, (x, y) => x / y),
        Operator.Power or Operator.RealPower when a.Least > 0 || (a.Least == 0 && b.Least > 0) => Corners(a, b, Math.Pow),
        Operator.Modulo or Operator.Remainder when a.Least == a.Most && b.Least == b.Most && a.Least >= 0 => Corners(a, b, (x, y) => x % y),
        Operator.Modulo or Operator.Remainder => new(0, Math.Max(0, b.Most - 1)),
        Operator.Floor => new(Math.Floor(a.Least), Math.Floor(a.Most)),
        Operator.Ceiling => new(Math.Ceiling(a.Least), Math.Ceiling(a.Most)),
        Operator.Round => new(Math.Floor(a.Least + 0.5), Math.Floor(a.Most + 0.5)),
        Operator.ToWhole => new(Math.Floor(a.Least), Math.Ceiling(a.Most)),
        Operator.ToReal => a,
        _ => Any,
    };

    private static ValueRange Truth(bool surely, bool maybe) => new(surely ? 1 : 0, maybe ? 1 : 0);

    private static ValueRange Corners(ValueRange a, ValueRange b, Func<double, double, double> apply)
    {
        var (p, q, r, s) = (apply(a.Least, b.Least), apply(a.Least, b.Most), apply(a.Most, b.Least), apply(a.Most, b.Most));
        return new(Math.Min(Math.Min(p, q), Math.Min(r, s)), Math.Max(Math.Max(p, q), Math.Max(r, s)));
    }

    /// <summary>Widens the ends where doubles may have rounded them, which they do not to small integers.</summary>
    private static ValueRange Rounded(Expression node, double least, double most)
    {
        const double Margin = 1e-14;
        var widened = node.Sort != Sort.Real && Math.Max(-least, most) < 1L << 53
            ? new ValueRange(least, most)
            : new ValueRange(least * (1 - Math.CopySign(Margin, least)), most * (1 + Math.CopySign(Margin, most)));
        return widened.Least <= widened.Most ? widened : Any;
    }

    private ValueRange Join(ValueRange other) => new(Math.Min(Least, other.Least), Math.Max(Most, other.Most));
}
