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
            var limit = Numbers.Count(Expression.MostNodes);
            throw new UnsupportedInputException(
                $"with its formulas and functions written out, this expression passes the limit of {limit} nodes", place);
        }

        return Folded(made);
    }

    public static Expression AllOf(IEnumerable<Expression> conditions) => Join(Operator.And, conditions) ?? Expression.Of(true);

    public static Expression AnyOf(IEnumerable<Expression> conditions) => Join(Operator.Or, conditions) ?? Expression.Of(false);

    public static Expression SumOf(IEnumerable<Expression> terms) =>
        Join(Operator.Add, terms.Where(term => term is not { IsLiteral: true, Value.Real: 0 })) ?? Expression.Of(0.0);

    public static Expression ProductOf(IEnumerable<Expression> factors) => Join(Operator.Multiply, factors) ?? Expression.Of(1.0);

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

    /// <summary>Joins many operands in a balanced tree. Null if there are none.</summary>
    private static Expression? Join(Operator op, IEnumerable<Expression> operands)
    {
        var level = operands.ToList();
        while (level.Count > 1)
        {
            level = [.. level.Chunk(2).Select(pair => pair.Length == 1 ? pair[0] : Make(op, pair[0].Place, pair))];
        }

        return level.FirstOrDefault();
    }

    private static Expression Folded(Expression node)
    {
        var operands = node.Operands;
        if (node.Operator is Operator.And or Operator.Or && Array.FindIndex(operands, operand => operand.IsLiteral) is >= 0 and var known)
        {
            var decides = operands[known].Value.IsTrue == (node.Operator == Operator.Or);
            return decides ? operands[known] : operands[1 - known];
        }

        if (node.Operator == Operator.Conditional && operands[0].IsLiteral)
        {
            return As(operands[operands[0].Value.IsTrue ? 1 : 2], node.Sort, "a branch");
        }

        if (node.Operator is Operator.Array or Operator.Fail || !Array.TrueForAll(operands, operand => operand.IsLiteral))
        {
            return node;
        }

        try
        {
            var value = Interpreter.Evaluate(node, []);
            return new Expression(Operator.Literal, node.Place) { Sort = node.Sort, Value = value, Origin = node, MayBeWhole = node.MayBeWhole };
        }
        catch (InputException)
        {
            // It is a fault only if it is ever evaluated.
            return node;
        }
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
        if (op is Operator.Array or Operator.Fail)
        {
            return op == Operator.Array ? Sort.Array : operands[1].Sort;
        }

        // The condition of a conditional stands apart from the values that it picks between.
        var values = operands.AsSpan(op == Operator.Conditional ? 1 : 0);
        var booleans = 0;
        var arrays = 0;
        var widest = Sort.Bool;
        foreach (var value in values)
        {
            booleans += value.Sort == Sort.Bool ? 1 : 0;
            arrays += value.Sort == Sort.Array ? 1 : 0;
            widest = value.Sort > widest ? value.Sort : widest;
        }

        Signature signature = op switch
        {
            _ when op.IsConnective() => new(booleans == values.Length, "Booleans", Sort.Bool),
            Operator.Conditional => new(operands[0].Sort == Sort.Bool && booleans != 1, "a Boolean and then two Booleans or two numbers", widest),
            Operator.Equal or Operator.NotEqual => new(booleans != 1, "two Booleans or two numbers", Sort.Bool),
            _ when op.IsComparison() => new(booleans == 0, "numbers", Sort.Bool),
            Operator.Modulo or Operator.Remainder => new(booleans == 0 && widest == Sort.Int, "integers", Sort.Int),
            Operator.Divide or Operator.Logarithm or Operator.ToReal or Operator.RealPower => new(booleans == 0, "numbers", Sort.Real),
            _ when op.IsRounding() => new(booleans == 0, "a number", Sort.Int),
            _ => new(booleans == 0, "numbers", widest),
        };
        if (signature.IsMet && (arrays == 0 || (op == Operator.Conditional && arrays == 2)))
        {
            return signature.Result;
        }

        var given = string.Join(" and ", operands.Select(operand => Describe(operand.Sort)));
        throw new InputException($"type error: '{ExpressionPrinter.SymbolOf(op)}' takes {signature.Takes}, but is given {given}", place);
    }

    /// <summary>What an operator takes and gives, and whether the operands at hand are of that kind.</summary>
    private readonly record struct Signature(bool IsMet, string Takes, Sort Result);
}
