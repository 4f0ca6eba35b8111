namespace Mdp.Core.Hosts;

/// <summary>A question about terms. It is false wherever one of them has no value. Its text is its name in a tree file.</summary>
/// <param name="text">How C# says it.</param>
/// <param name="effort">How much harder it is to read than its terms together.</param>
/// <param name="terms">What it reads.</param>
internal abstract class Condition(string text, int effort, params Term[] terms)
{
    public string Text => text;

    /// <summary>What is true where this is false, given that all its terms have values.</summary>
    public virtual string? Opposite => null;

    public int Effort { get; } = effort + terms.Sum(term => term.Effort);

    public bool ReadsState { get; } = terms.Any(term => term.ReadsState);

    public bool ReadsChoice { get; } = terms.Any(term => term.ReadsChoice);

    public IReadOnlyList<Term> Terms => terms;

    public abstract bool Holds(ReadOnlySpan<int> state, ChoiceKind? kind);

    /// <summary>Whether all its terms have values.</summary>
    public bool IsDefined(ReadOnlySpan<int> state, ChoiceKind? kind)
    {
        foreach (var term in terms)
        {
            if (!term.TryRead(state, kind, out _))
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>A C# expression. What must hold before it can be evaluated is added to the scope.</summary>
    public abstract string Code(CodeScope scope);
}

/// <summary>A Boolean term.</summary>
internal sealed class Truth(Term term) : Condition(term.Text, effort: 0, term)
{
    public override string Opposite => term is NamedTerm && !CSharpText.IsName(Text) ? $"!({Text})" : "!" + Text;

    public override bool Holds(ReadOnlySpan<int> state, ChoiceKind? kind) => term.TryRead(state, kind, out var cells) && cells[0] != 0;

    public override string Code(CodeScope scope) => term.Code(scope);
}

internal sealed class NullTest(Term term) : Condition($"{term.Text} is null", effort: 0, term)
{
    public override string Opposite => $"{term.Text} is not null";

    public override bool Holds(ReadOnlySpan<int> state, ChoiceKind? kind) =>
        term.TryRead(state, kind, out var cells) && cells[0] == StoredShape.Null;

    public override string Code(CodeScope scope) =>
        term.Code(scope) + (term.Shape is CollectionShape { Type.IsValueType: true } ? ".IsDefault" : " is null");
}

internal sealed class CaseTest(CaseTerm term) : Condition($"{term.Owner!.Text} is {term.Case.Name}", effort: 0, term.Owner!)
{
    public override string Opposite => $"{term.Owner!.Text} is not {term.Case.Name}";

    public override bool Holds(ReadOnlySpan<int> state, ChoiceKind? kind) => term.TryRead(state, kind, out _);

    public override string Code(CodeScope scope) => $"{term.Owner!.Code(scope)} is {scope.PatternOf((UnionShape)term.Owner.Shape, term.Case)}";
}

internal sealed class FlagTest(Term term, Int128 flags)
    : Condition($"{term.Text}.HasFlag({((FlagsShape)term.Shape).Spell(flags)})", effort: 0, term)
{
    private readonly FlagsShape shape = (FlagsShape)term.Shape;

    public override string Opposite => "!" + Text;

    public override bool Holds(ReadOnlySpan<int> state, ChoiceKind? kind) =>
        term.TryRead(state, kind, out var cells) && (shape.NumberOf(cells[0]) & flags) == flags;

    public override string Code(CodeScope scope) => $"{term.Code(scope)}.HasFlag({scope.Literal(shape, [shape.CellOf(flags)])})";
}
