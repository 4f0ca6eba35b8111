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
