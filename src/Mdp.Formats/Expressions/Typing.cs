using Mdp.Core;

namespace Mdp.Formats;

/// <summary>Builds bound expressions: checks the sorts of the operands, and folds constants.</summary>
internal static class Typing
{
    public static Expression Make(Operator op, SourcePlace? place, params Expression[] operands)
    {
        var made = new Expression(op, place, operands) { Sort = SortOf(op, place, operands) };
        if (made.Size > Expression.MostNodes)
        {
            throw new UnsupportedInputException(
                $"with its formulas and functions written out, this expression passes the limit of {Numbers.Count(Expression.MostNodes)} nodes", place);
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
            return operands.All(operand => operand.IsLiteral)
                ? new Expression(Operator.Literal, place) { Sort = made.Sort, Value = Interpreter.Evaluate(made, []), Origin = made }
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
    public static Expression As(Expression expression, Sort sort, string role, SourcePlace? place = null) =>
        expression.Sort == sort ? expression
        : expression.Sort == Sort.Int && sort == Sort.Real ? Make(Operator.ToReal, expression.Place, expression)
        : throw new InputException($"type error: {role} must be {Describe(sort)}, but is {Describe(expression.Sort)}", place ?? expression.Place);

    private static string Describe(Sort sort) => sort == Sort.Bool ? "a Boolean" : sort == Sort.Int ? "an integer" : "a real number";

    private static Sort SortOf(Operator op, SourcePlace? place, Expression[] operands)
    {
        var compared = op == Operator.Conditional ? operands[1..] : operands;
        var booleans = compared.Count(operand => operand.Sort == Sort.Bool);
        var widest = compared.Max(operand => operand.Sort);
        var (fits, wanted, sort) = op switch
        {
            Operator.Not or Operator.And or Operator.Or or Operator.Implies or Operator.Iff => (booleans == compared.Length, "Booleans", Sort.Bool),
            Operator.Conditional => (operands[0].Sort == Sort.Bool && booleans != 1, "a Boolean and then two Booleans or two numbers", widest),
            Operator.Equal or Operator.NotEqual => (booleans != 1, "two Booleans or two numbers", Sort.Bool),
            Operator.Less or Operator.AtMost or Operator.Greater or Operator.AtLeast => (booleans == 0, "numbers", Sort.Bool),
            Operator.Modulo or Operator.Remainder => (booleans == 0 && widest == Sort.Int, "integers", Sort.Int),
            Operator.Divide or Operator.Logarithm or Operator.ToReal => (booleans == 0, "numbers", Sort.Real),
            Operator.Floor or Operator.Ceiling or Operator.Round => (booleans == 0, "a number", Sort.Int),
            _ => (booleans == 0, "numbers", widest),
        };
        return fits ? sort : throw new InputException(
            $"type error: '{ExpressionPrinter.SymbolOf(op)}' takes {wanted}, but is given {string.Join(" and ", operands.Select(operand => Describe(operand.Sort)))}", place);
    }
}
