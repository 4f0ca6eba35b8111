using Mdp.Core;

namespace Mdp.Formats;

/// <summary>
/// Evaluates an expression with queries in it, each as one more variable: exactly where their answers are whole, and else on intervals.
/// </summary>
internal sealed class FormulaReader
{
    private readonly Expression expression;

    public FormulaReader(Expression bound, List<Expression> queries, IReadOnlyList<Variable> variables)
    {
        Variable[] all = [.. variables,
            .. queries.Select(query => query.Sort == Sort.Bool ? Variable.Boolean(query.Name) : new Variable(query.Name))];
        expression = bound.Substitute(leaf => leaf.Part is null
            ? null
            : Typing.As(Read(variables.Count + queries.IndexOf(leaf)), leaf.Sort, "a query"));
        Compiled = new CompiledExpression(expression, all);

        Expression Read(int index) => Expression.Read(all[index], index);
    }

    public CompiledExpression Compiled { get; }

    public Interval Read(ReadOnlySpan<int> state, IReadOnlyList<StateBounds> queries)
    {
        var answers = new Interval[queries.Count];
        for (var i = 0; i < answers.Length; i++)
        {
            answers[i] = queries[i](state);
        }

        if (Array.TrueForAll(answers, answer => answer.Width == 0 && answer.Lower == (int)answer.Lower))
        {
            var value = Compiled.Evaluate([.. state, .. Array.ConvertAll(answers, answer => (int)answer.Lower)]);
            return double.IsNaN(value) ? throw new InputException("this is not a number in some state", expression.Place) : Interval.Point(value);
        }

        var (least, most) = ValueRange.Of(expression,
            [.. state.ToArray().Select(value => new ValueRange(value, value)),
                .. answers.Select(answer => new ValueRange(answer.Lower, answer.Upper))]);
        return new Interval(least, most);
    }
}
