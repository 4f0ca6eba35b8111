namespace Mdp.Core.Hosts;

/// <summary>The state. Its members go by their bare names.</summary>
internal sealed class StateTerm(Shape shape) : Term(Name, shape, owner: null, effort: 0)
{
    public const string Name = "value";

    public override bool ReadsState => true;

    public override string Prefix => "";

    public override bool TryRead(ReadOnlySpan<int> state, ChoiceKind? kind, out ReadOnlySpan<int> cells)
    {
        cells = state[..Shape.Width];
        return true;
    }

    public override string Code(CodeScope scope) => CodeScope.State;
}

/// <summary>The typed action of the choice.</summary>
/// <param name="name">A name that no member of the state has.</param>
/// <param name="shape">The shape of actions.</param>
/// <param name="bareCases">The cases that may go by their bare names, as in <c>Deliver.Node</c>.</param>
internal sealed class ActionTerm(string name, Shape shape, IReadOnlySet<string> bareCases) : Term(name, shape, owner: null, effort: 0)
{
    public IReadOnlySet<string> BareCases => bareCases;

    public override string MemberPath => Text;

    public override bool ReadsChoice => true;

    public override bool TryRead(ReadOnlySpan<int> state, ChoiceKind? kind, out ReadOnlySpan<int> cells)
    {
        cells = kind?.Action;
        return kind?.Action is not null;
    }

    public override string Code(CodeScope scope) => CodeScope.Action;
}

/// <summary>The <c>x</c> of <c>Nodes.Any(x => x.IsUp)</c>. Inside the lambda, the element's cells stand where the state's would.</summary>
internal sealed class ItemTerm(Term collection) : Term(Name, ((CollectionShape)collection.Shape).Element, collection, effort: 0)
{
    public const string Name = "x";

    public override bool TryRead(ReadOnlySpan<int> state, ChoiceKind? kind, out ReadOnlySpan<int> cells)
    {
        cells = state;
        return true;
    }

    public override string Code(CodeScope scope) => Name;
}

internal sealed class LiteralTerm(Shape shape, int[] value) : Term(TextOf(shape, value), shape, owner: null, effort: 0)
{
    public static LiteralTerm Integer(Shape shape, int number) => new(shape, [number]);

    public override bool TryRead(ReadOnlySpan<int> state, ChoiceKind? kind, out ReadOnlySpan<int> cells)
    {
        cells = value;
        return true;
    }

    public override string Code(CodeScope scope) => scope.Literal(Shape, value);

    /// <summary>As an operand. After <c>is</c> a record has no <c>new</c>.</summary>
    private static string TextOf(Shape shape, int[] value) => (shape is UnionShape union ? union.CaseOf(value[0])?.Shape : shape) switch
    {
        RecordShape { IsTuple: false, Members.Count: 0 } => $"new {shape.Format(value)}()",
        RecordShape { IsTuple: false } => "new " + shape.Format(value),
        _ => shape.Format(value),
    };
}
