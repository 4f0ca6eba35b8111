using Mdp.Core;

namespace Mdp.Formats;

/// <summary>Builds bound expressions: checks the sorts of the operands, and folds constants.</summary>
internal static class Typing
{
    /// <summary>Stands for the value in the message of <see cref="Fail"/>.</summary>
    public const string OffendingValue = "{value}";

    public static Expression Make(Operator op, SourcePlace? place, params Expression[] operands)
    {
        if (op is Operator.Equal or Operator.NotEqual && operands[0].Sort == Sort.Array && operands[1].Sort == Sort.Array)
        {
            var same = ArrayExpressions.AreEqual(operands[0], operands[1], place);
            return op == Operator.Equal ? same : Make(Operator.Not, place, same);
        }

        if (op == Operator.Remainder)
        {
            operands = Array.ConvertAll(operands, operand => operand.MayBeWhole ? As(operand, Sort.Int, "an operand") : operand);
        }

        var sort = SortOf(op, place, operands);
        var made = new Expression(op, place, operands) { Sort = sort, MayBeWhole = sort == Sort.Real && MayBeWhole(op, operands) };
        if (made.Size > Expression.MostNodes)
        {
            throw new UnsupportedInputException(
                $"with its formulas and functions written out, this expression passes the limit of {Numbers.Count(Expression.MostNodes)} nodes",
                    place);
        }

        if (op is Operator.And or Operator.Or && Array.FindIndex(operands, operand => operand.IsLiteral) is >= 0 and var known)
        {
            return operands[known].Value.IsTrue == (op == Operator.Or) ? operands[known] : operands[1 - known];
        }

        if (op == Operator.Conditional && operands[0].IsLiteral)
        {
            return As(operands[operands[0].Value.IsTrue ? 1 : 2], made.Sort, "a branch");
        }

        try
        {
            return Array.TrueForAll(operands, operand => operand.IsLiteral) && op is not (Operator.Array or Operator.Fail)
                ? new Expression(Operator.Literal, place)
                {
                    Sort = sort,
                    Value = Interpreter.Evaluate(made, []),
                    Origin = made,
                    MayBeWhole = made.MayBeWhole,
                }
                : made;
        }
        catch (InputException)
        {
            // It is a fault only if it is ever evaluated.
            return made;
        }
    }

    /// <summary>Joins many operands in a balanced tree.</summary>
    public static Expression Join(Operator op, Expression none, params IEnumerable<Expression> operands)
    {
        var level = operands.ToList();
        while (level.Count > 1)
        {
            level = [.. level.Chunk(2).Select(pair => pair.Length == 1 ? pair[0] : Make(op, pair[0].Place, pair))];
        }

        return level.Count == 0 ? none : level[0];
    }

    /// <summary>The expression as <paramref name="sort"/>. An integer may stand for a real; nothing else converts.</summary>
    public static Expression As(Expression expression, Sort sort, string role, SourcePlace? place = null) => (expression.Sort, sort) switch
    {
        _ when expression.Sort == sort => expression,
        (Sort.Int, Sort.Real) => Make(Operator.ToReal, expression.Place, expression),
        (Sort.Real, Sort.Int) when expression.MayBeWhole => Make(Operator.ToWhole, expression.Place, expression),
        _ => throw new InputException($"type error: {role} must be {Describe(sort)}, but is {Describe(expression.Sort)}", place ?? expression.Place),
    };

    /// <summary>An expression that reports a fault of the model if it is ever evaluated.</summary>
    public static Expression Fail(Sort sort, string message, Expression value, SourcePlace? place) =>
        Make(Operator.Fail, place, value, new Expression(Operator.Literal, place) { Sort = sort, Name = message });

    /// <summary><paramref name="value"/> where it lies between the limits that there are, and a fault elsewhere.</summary>
    public static Expression Within(Expression value, Expression? least, Expression? most, string message, SourcePlace? place)
    {
        var isInside = Make(Operator.And, place,
            least is null ? Expression.Of(true) : Make(Operator.AtLeast, place, value, least),
            most is null ? Expression.Of(true) : Make(Operator.AtMost, place, value, most));
        return Make(Operator.Conditional, place, isInside, value, Fail(value.Sort, message, value, place));
    }

    /// <summary>The item at an index that is in range, by bisection.</summary>
    public static Expression Select(Expression index, ReadOnlySpan<Expression> items, int first = 0)
    {
        if (items.Length == 1)
        {
            return items[0];
        }

        var half = items.Length / 2;
        var (low, high) = (Select(index, items[..half], first), Select(index, items[half..], first + half));
        return low == high ? low : Make(Operator.Conditional, index.Place, Make(Operator.Less, null, index, Expression.Of(first + half)), low, high);
    }

    private static bool MayBeWhole(Operator op, Expression[] operands) =>
        op is Operator.RealPower or Operator.Negate or Operator.Add or Operator.Subtract or Operator.Multiply or Operator.Min or Operator.Max
            or Operator.Conditional or Operator.ToReal
        && (op == Operator.RealPower || Array.Exists(operands, operand => operand.MayBeWhole))
        && Array.TrueForAll(operands, operand => operand.Sort != Sort.Real || operand.MayBeWhole);

    private static string Describe(Sort sort) =>
        sort switch { Sort.Bool => "a Boolean", Sort.Int => "an integer", Sort.Real => "a real number", _ => "an array" };

    private static Sort SortOf(Operator op, SourcePlace? place, Expression[] operands)
    {
        var compared = operands.AsSpan(op == Operator.Conditional ? 1 : 0);
        var (booleans, arrays, widest) = (0, 0, Sort.Bool);
        foreach (var operand in compared)
        {
            booleans += operand.Sort == Sort.Bool ? 1 : 0;
            arrays += operand.Sort == Sort.Array ? 1 : 0;
            widest = operand.Sort > widest ? operand.Sort : widest;
        }

        if (op is Operator.Array or Operator.Fail)
        {
            return op == Operator.Array ? Sort.Array : operands[1].Sort;
        }
        var (fits, wanted, sort) = op switch
        {
            Operator.Not or Operator.And or Operator.Or or Operator.Implies or Operator.Iff => (booleans == compared.Length, "Booleans", Sort.Bool),
            Operator.Conditional => (operands[0].Sort == Sort.Bool && booleans != 1, "a Boolean and then two Booleans or two numbers", widest),
            Operator.Equal or Operator.NotEqual => (booleans != 1, "two Booleans or two numbers", Sort.Bool),
            Operator.Less or Operator.AtMost or Operator.Greater or Operator.AtLeast => (booleans == 0, "numbers", Sort.Bool),
            Operator.Modulo or Operator.Remainder => (booleans == 0 && widest == Sort.Int, "integers", Sort.Int),
            Operator.Divide or Operator.Logarithm or Operator.ToReal or Operator.RealPower => (booleans == 0, "numbers", Sort.Real),
            Operator.Floor or Operator.Ceiling or Operator.Round or Operator.ToWhole => (booleans == 0, "a number", Sort.Int),
            _ => (booleans == 0, "numbers", widest),
        };
        return fits && (arrays == 0 || (op == Operator.Conditional && arrays == 2)) ? sort : throw new InputException(
            $"type error: '{ExpressionPrinter.SymbolOf(op)}' takes {wanted}, "
                + $"but is given {string.Join(" and ", operands.Select(operand => Describe(operand.Sort)))}", place);
    }
}
