using Mdp.Core;

namespace Mdp.Formats;

/// <summary>
/// An expression that may have queries in it, such as <c>1 - Pmax=? [ F error ]</c>. It is evaluated exactly as far as their answers are exact,
/// and for the rest in interval arithmetic.
/// </summary>
internal sealed class QueryExpression
{
    private readonly Expression expression;
    private readonly IReadOnlyList<Variable> variables;
    private readonly List<Expression> leaves;

    /// <summary>For where all answers are integers. It reads each query as one more variable, after the model's.</summary>
    private readonly CompiledExpression compiled;

    /// <summary>The same for a real expression, whose double would not say whether it is exact; null for any other.</summary>
    private readonly ExactMemo<Interval>? exact;

    public QueryExpression(Expression expression, IReadOnlyList<Variable> variables)
    {
        this.expression = expression;
        this.variables = variables;
        leaves = [.. expression.Nodes().Where(node => node.Query is not null).Distinct()];
        Variable[] all = [.. variables, .. leaves.Select(leaf => leaf.Sort == Sort.Bool ? Variable.Boolean(leaf.Name) : new Variable(leaf.Name))];
        var overIntegers = expression.Substitute(leaf => leaf.Query is null ? null : AsVariable(leaf, variables.Count + leaves.IndexOf(leaf)));
        compiled = new CompiledExpression(overIntegers, all);
        exact = expression.Sort == Sort.Real ? new ExactMemo<Interval>(overIntegers, ToInterval) : null;

        Expression AsVariable(Expression leaf, int index) => Typing.As(Expression.Read(all[index], index), leaf.Sort, "a query");
    }

    public IReadOnlyList<Objective> Queries => [.. leaves.Select(leaf => leaf.Query!)];

    /// <summary>The expression as a predicate, if it is a condition without queries.</summary>
    public StatePredicate? Predicate => leaves.Count == 0 && expression.Sort == Sort.Bool ? compiled.Holds : null;

    public Interval Evaluate(ReadOnlySpan<int> state, IReadOnlyList<SolvedQuery> queries)
    {
        var answers = new ValueRange[queries.Count];
        for (var i = 0; i < answers.Length; i++)
        {
            answers[i] = RangeOf(queries[i], state);
        }

        state = state[..variables.Count];
        var areIntegers = Array.TrueForAll(answers, answer => answer.IsPoint && answer.Lower == (int)answer.Lower);
        int[] values = areIntegers ? [.. state, .. Array.ConvertAll(answers, answer => (int)answer.Lower)] : [.. state];
        if (areIntegers && exact is null)
        {
            return Interval.Point(compiled.Evaluate(values));
        }

        try
        {
            return areIntegers ? exact!.Evaluate(values) : OnRanges(values, answers);
        }
        catch (InputException error)
        {
            throw Interpreter.InState(error, variables, state);
        }
    }

    private static ValueRange RangeOf(SolvedQuery query, ReadOnlySpan<int> state)
    {
        var (lower, upper) = query.Bounds(state);
        if (!query.IsExactAtZeroAndOne || lower == upper)
        {
            return new ValueRange(lower, upper);
        }

        // The value is neither 0 nor 1. An end between them is moved, so that the value is not that end either.
        return new ValueRange(Math.Max(0, Math.BitDecrement(lower)), Math.Min(1, Math.BitIncrement(upper))) { IsOpen = true };
    }

    /// <summary>A point stands for the decimal that it prints as; see <see cref="Value.ToInterval"/>.</summary>
    private static Expression Literal(Sort sort, double point) => sort switch
    {
        Sort.Bool => Expression.Of(point != 0),
        _ when double.IsInteger(point) => Expression.Of(point),
        _ => Expression.Literal(Sort.Real, Value.OfDecimal(Numbers.Exact(point), point)),
    };

    private Interval OnRanges(int[] state, ValueRange[] answers)
    {
        var rest = WithKnownValues(state, answers);
        if (!rest.Contains(Operator.Variable))
        {
            return ToInterval(Interpreter.Evaluate(rest, []));
        }

        RequireDefinedSomewhere(state, answers);
        var range = RangeAnalysis.Of(rest, answers);
        return new Interval(range.Lower, range.Upper);
    }

    /// <summary>Folds all that is known exactly. The queries that are left become variables, numbered as their answers are.</summary>
    private Expression WithKnownValues(int[] state, ValueRange[] answers) => expression.Substitute(leaf =>
    {
        if (leaf.Query is null)
        {
            return leaf.IsLiteral ? null : Expression.Literal(leaf.Sort, Interpreter.Evaluate(leaf, state));
        }

        var index = leaves.IndexOf(leaf);
        return answers[index].IsPoint
            ? Literal(leaf.Sort, answers[index].Lower)
            : new Expression(Operator.Variable, leaf.Place) { Sort = leaf.Sort, Index = index };
    });

    /// <summary>
    /// A range covers only the values that an expression has. One that has none at the ends or in the middle of the answers,
    /// such as the logarithm of a negative number, is a fault.
    /// </summary>
    private void RequireDefinedSomewhere(int[] state, ValueRange[] answers)
    {
        var areBounded = Array.TrueForAll(answers, answer => answer.IsPoint || double.IsFinite(answer.Upper - answer.Lower));
        if (areBounded && FaultAt(answer => answer.Lower) is { } fault
            && FaultAt(answer => answer.Upper) is not null
            && FaultAt(answer => (answer.Lower + answer.Upper) / 2) is not null)
        {
            throw fault;
        }

        InputException? FaultAt(Func<ValueRange, double> pick)
        {
            try
            {
                ToInterval(Interpreter.Evaluate(WithKnownValues(state, Array.ConvertAll(answers, answer => ValueRange.Point(pick(answer)))), []));
                return null;
            }
            catch (InputException error)
            {
                return error;
            }
        }
    }

    private Interval ToInterval(Value value) => double.IsNaN(value.Real)
        ? throw new InputException("the value of this expression is not a number", expression.Place)
        : value.ToInterval();
}
