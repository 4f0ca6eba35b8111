using Mdp.Core;

namespace Mdp.Formats;

/// <summary>
/// Binds one JANI assignment. One to an array, or to an element at a computed index, becomes one for each variable that it may change.
/// </summary>
internal sealed class JaniAssignments
{
    private readonly Scope scope;
    private readonly SourcePlace place;
    private readonly int order;

    public JaniAssignments(JsonValue json, Scope scope)
    {
        (this.scope, place, order) = (scope, json.Place, json.Find("index")?.Integer ?? 0);
        var (target, value) = (JaniExpressions.Parse(json["ref"]), JaniExpressions.Parse(json["value"]));
        var indices = new Stack<Expression>();
        var named = target;
        for (; named.Operator == Operator.Element; named = named.Operands[0])
        {
            indices.Push(named.Operands[1]);
        }

        var variable = named.Operator == Operator.Name ? scope.Bind(named) : throw json["ref"].Refuse("an assignment to anything but a variable");
        Descend(variable, [.. indices], scope.Bind(value), Expression.Of(true));
        Text = variable.Sort == Sort.Array || value.Nodes().Any(node => node.Operator == Operator.Element)
            ? $"({ExpressionPrinter.Print(target)}'={ExpressionPrinter.Print(value)})"
            : $"({variable.Name}'={ExpressionPrinter.Print(Parts[0].Value)})";
    }

    public List<Assignment> Parts { get; } = [];

    /// <summary>The assignment as the PRISM language would have it.</summary>
    public string Text { get; }

    private void Descend(Expression target, ReadOnlySpan<Expression> indices, Expression value, Expression when)
    {
        if (!indices.IsEmpty)
        {
            var elements = ArrayExpressions.ElementsOf(Typing.As(target, Sort.Array, $"'{target.Name}'", place));
            var index = ArrayExpressions.Checked(scope.Bind(indices[0]), elements.Length, target.Name, place);
            foreach (var i in index.IsLiteral ? [(int)index.Value.Whole] : Enumerable.Range(0, elements.Length))
            {
                Descend(elements[i], indices[1..], value,
                    Typing.Make(Operator.And, place, when, Typing.Make(Operator.Equal, place, index, Expression.Of(i))));
            }
        }
        else if (target.Sort == Sort.Array)
        {
            var (elements, values) = (target.Operands,
                ArrayExpressions.ElementsOf(Typing.As(value, Sort.Array, $"the new value of '{target.Name}'", place)));
            if (elements.Length != values.Length)
            {
                throw new InputException($"'{target.Name}' has {elements.Length} elements, but is assigned {values.Length}", place);
            }

            for (var i = 0; i < elements.Length; i++)
            {
                Descend(elements[i], [], values[i], when);
            }
        }
        else
        {
            Parts.Add(target.Operator is Operator.Variable or Operator.Transient
                ? new Assignment(target, Typing.As(value, target.Sort, $"the new value of '{target.Name}'", place), place, order)
                {
                    When = when.IsLiteral ? null : when,
                }
                : throw new InputException($"{(target.Name.Length > 0 ? $"'{target.Name}'" : "this")} is not a variable, so it cannot be assigned",
                    place));
        }
    }
}
