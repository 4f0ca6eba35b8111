namespace Mdp.Core.Hosts;

/// <summary>
/// Something that has a value in a state, for a choice: a member, an element, a count. It may have none, as <c>Queue[0]</c> has none in an empty
/// queue. Its text is its name in a tree file.
/// </summary>
/// <param name="text">How C# says it.</param>
/// <param name="shape">The shape of its value.</param>
/// <param name="owner">The term that it is a part of, if any.</param>
/// <param name="effort">How much harder it is to read than its owner.</param>
internal abstract class Term(string text, Shape shape, Term? owner, int effort)
{
    public string Text => text;

    public Shape Shape => shape;

    public Term? Owner => owner;

    /// <summary>The index or key at which its owner has it, if any.</summary>
    public virtual Term? Key => null;

    /// <summary>How hard it is to read. Plainer terms are offered first.</summary>
    public int Effort { get; } = (owner?.Effort ?? 0) + effort;

    /// <summary>The members on the way to it, with no indices and cases: <c>Nodes.Role</c>.</summary>
    public virtual string MemberPath => owner?.MemberPath ?? "";

    /// <summary>The last of those members: <c>Role</c>.</summary>
    public string MemberName => MemberPath.Split('.')[^1];

    /// <summary>The lambda's parameter that it is a part of, if any.</summary>
    public ItemTerm? Item => this as ItemTerm ?? owner?.Item;

    public virtual bool ReadsState => owner?.ReadsState == true || Key?.ReadsState == true;

    public virtual bool ReadsChoice => owner?.ReadsChoice == true || Key?.ReadsChoice == true;

    /// <summary>Whether the host's code gives its value, or that of its owner.</summary>
    public virtual bool IsComputed => owner?.IsComputed ?? false;

    /// <summary>Whether a null was ever written for its type. Exported code must then expect one.</summary>
    public bool MayBeNull => shape is StoredShape { HasHeldNull: true };

    /// <summary>What stands before the name of one of its members.</summary>
    public virtual string Prefix => text + ".";

    /// <summary>The term where it is not null, if it is a nullable; otherwise itself.</summary>
    public Term Present => shape is UnionShape { IsOptional: true } union ? new CaseTerm(this, union.Cases[0]) : this;

    /// <summary>Whether one member's name holds the other's, as <c>Term</c> and <c>LastTerm</c> do. Such two are of one kind on purpose.</summary>
    public bool IsNamedLike(Term other) => MemberName.Contains(other.MemberName, StringComparison.OrdinalIgnoreCase)
        || other.MemberName.Contains(MemberName, StringComparison.OrdinalIgnoreCase);

    public abstract bool TryRead(ReadOnlySpan<int> state, ChoiceKind? kind, out ReadOnlySpan<int> cells);

    /// <summary>A C# expression for the value. What must hold for there to be one is added to the scope.</summary>
    public abstract string Code(CodeScope scope);
}

/// <summary>The state. Its members go by their bare names.</summary>
internal sealed class StateTerm(Shape shape) : Term(Name, shape, null, 0)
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
internal sealed class ActionTerm(string name, Shape shape, IReadOnlySet<string> bareCases) : Term(name, shape, null, 0)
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
internal sealed class ItemTerm(Term collection) : Term(Name, ((CollectionShape)collection.Shape).Element, collection, 0)
{
    public const string Name = "x";

    public override bool TryRead(ReadOnlySpan<int> state, ChoiceKind? kind, out ReadOnlySpan<int> cells)
    {
        cells = state;
        return true;
    }

    public override string Code(CodeScope scope) => Name;
}

internal sealed class LiteralTerm(Shape shape, int[] value) : Term(TextOf(shape, value), shape, null, 0)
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

internal sealed class MemberTerm(Term owner, RecordMember member) : Term(owner.Prefix + member.Name, member.Shape, owner, member.IsAccessible ? 1 : 4)
{
    private readonly int width = member.Shape.Width;

    /// <summary>The value of a dictionary's pair is the same member as the dictionary's value for a key.</summary>
    public override string MemberPath => Owner is ItemTerm { Owner.Shape: CollectionShape { Kind.Family: CollectionFamily.Dictionary } }
        ? Owner.MemberPath
        : TypeUse.Join(Owner!.MemberPath, member.Name);

    public override bool TryRead(ReadOnlySpan<int> state, ChoiceKind? kind, out ReadOnlySpan<int> cells)
    {
        var isPresent = Owner!.TryRead(state, kind, out cells);
        cells = isPresent ? cells.Slice(member.Offset, width) : default;
        return isPresent;
    }

    public override string Code(CodeScope scope) => member.IsAccessible
        ? $"{Owner!.Code(scope)}.{CSharpText.Escape(member.Name)}"
        : throw new UnsupportedInputException($"the tree tests '{Text}', which is private, so code cannot read it; make it public, or hide it");
}

/// <summary>A value where it is of one case, or where it is not null.</summary>
internal sealed class CaseTerm(Term owner, UnionCase option) : Term(TextOf(owner, option), option.Shape, owner, 0)
{
    private readonly UnionShape union = (UnionShape)owner.Shape;

    public UnionCase Case => option;

    public override string Prefix => union.IsOptional ? Owner!.Prefix : base.Prefix;

    public override bool TryRead(ReadOnlySpan<int> state, ChoiceKind? kind, out ReadOnlySpan<int> cells)
    {
        var isPresent = Owner!.TryRead(state, kind, out cells) && union.CaseOf(cells[0])?.Number == option.Number;
        cells = isPresent ? union.ContentOf(cells[0]) : default;
        return isPresent;
    }

    public override string Code(CodeScope scope) => union is { IsOptional: true, HasHeldNull: false, Type.IsValueType: false }
        ? Owner!.Code(scope)
        : scope.Narrow(Owner!.Code(scope), union, option);

    private static string TextOf(Term owner, UnionCase option) => owner switch
    {
        { Shape: UnionShape { IsOptional: true } } => owner.Text,
        ActionTerm action when action.BareCases.Contains(option.Name) => option.Name,
        _ => $"({owner.Text} as {option.Name})",
    };
}
