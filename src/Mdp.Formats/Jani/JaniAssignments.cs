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
        this.scope = scope;
        place = json.Place;
        order = json.Find("index")?.Integer ?? 0;
        var target = JaniExpressions.Parse(json["ref"]);
        var value = JaniExpressions.Parse(json["value"]);
        var indices = new Stack<Expression>();
        var named = target;
        for (; named.Operator == Operator.Element; named = named.Operands[0])
        {
            indices.Push(named.Operands[1]);
        }

        var variable = named.Operator == Operator.Name ? scope.Bind(named) : throw json["ref"].Refuse("an assignment to anything but a variable");
        Assign(variable, [.. indices], scope.Bind(value), Expression.Of(true));
        Text = variable.Sort == Sort.Array || value.Contains(Operator.Element)
            ? $"({ExpressionPrinter.Print(target)}'={ExpressionPrinter.Print(value)})"
            : $"({variable.Name}'={ExpressionPrinter.Print(Parts[0].Value)})";
    }

    public List<Assignment> Parts { get; } = [];

    /// <summary>The assignment as the PRISM language would have it.</summary>
    public string Text { get; }

    /// <summary>Assigns to the part of <paramref name="target"/> that the indices pick, in the states where <paramref name="when"/> holds.</summary>
    private void Assign(Expression target, ReadOnlySpan<Expression> indices, Expression value, Expression when)
    {
        if (!indices.IsEmpty)
        {
            AssignAtIndex(target, indices, value, when);
        }
        else if (target.Sort == Sort.Array)
        {
            AssignElements(target, value, when);
        }
        else if (target.Operator is Operator.Variable or Operator.Transient)
        {
            Parts.Add(new Assignment(target, NewValueOf(target, value), place, order) { When = when.IsLiteral ? null : when });
        }
        else
        {
            var name = target.Name.Length > 0 ? $"'{target.Name}'" : "this";
            throw new InputException($"{name} is not a variable, so it cannot be assigned", place);
        }
    }

    private void AssignAtIndex(Expression array, ReadOnlySpan<Expression> indices, Expression value, Expression when)
    {
        var elements = ArrayExpressions.ElementsOf(Typing.As(array, Sort.Array, $"'{array.Name}'", place));
        var index = ArrayExpressions.Checked(scope.Bind(indices[0]), elements.Length, array.Name, place);
        foreach (var i in index.IsLiteral ? [(int)index.Value.Whole] : Enumerable.Range(0, elements.Length))
        {
            var isPicked = Typing.Make(Operator.Equal, place, index, Expression.Of(i));
            Assign(elements[i], indices[1..], value, Typing.Make(Operator.And, place, when, isPicked));
        }
    }

    private void AssignElements(Expression array, Expression value, Expression when)
    {
        var values = ArrayExpressions.ElementsOf(NewValueOf(array, value));
        if (array.Operands.Length != values.Length)
        {
            throw new InputException($"'{array.Name}' has {array.Operands.Length} elements, but is assigned {values.Length}", place);
        }

        for (var i = 0; i < values.Length; i++)
        {
            Assign(array.Operands[i], [], values[i], when);
        }
    }

    private Expression NewValueOf(Expression target, Expression value) => Typing.As(value, target.Sort, $"the new value of '{target.Name}'", place);
}
