namespace Mdp.Core.Hosts;

internal sealed class MemberTerm(Term owner, RecordMember member)
    : Term(owner.Prefix + member.Name, member.Shape, owner, effort: member.IsAccessible ? 1 : 4)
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
internal sealed class CaseTerm(Term owner, UnionCase option) : Term(TextOf(owner, option), option.Shape, owner, effort: 0)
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
