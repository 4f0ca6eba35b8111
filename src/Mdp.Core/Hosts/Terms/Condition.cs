namespace Mdp.Core.Hosts;

/// <summary>A question about terms. It is false wherever one of them has no value. Its text is its name in a tree file.</summary>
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
internal sealed class Truth(Term term) : Condition(term.Text, 0, term)
{
    public override string Opposite => term is NamedTerm && !CSharpText.IsName(Text) ? $"!({Text})" : "!" + Text;

    public override bool Holds(ReadOnlySpan<int> state, ChoiceKind? kind) => term.TryRead(state, kind, out var cells) && cells[0] != 0;

    public override string Code(CodeScope scope) => term.Code(scope);
}

internal sealed class NullTest(Term term) : Condition($"{term.Text} is null", 0, term)
{
    public override string Opposite => $"{term.Text} is not null";

    public override bool Holds(ReadOnlySpan<int> state, ChoiceKind? kind) => term.TryRead(state, kind, out var cells) && cells[0] == 0;

    public override string Code(CodeScope scope) =>
        term.Code(scope) + (term.Shape is CollectionShape { Type.IsValueType: true } ? ".IsDefault" : " is null");
}

internal sealed class CaseTest(CaseTerm term) : Condition($"{term.Owner!.Text} is {term.Case.Name}", 0, term.Owner!)
{
    public override string Opposite => $"{term.Owner!.Text} is not {term.Case.Name}";

    public override bool Holds(ReadOnlySpan<int> state, ChoiceKind? kind) => term.TryRead(state, kind, out _);

    public override string Code(CodeScope scope) => $"{term.Owner!.Code(scope)} is {scope.PatternOf((UnionShape)term.Owner.Shape, term.Case)}";
}

/// <summary>Two values with <c>==</c> between them, or two integers with <c>&lt;</c>, <c>&lt;=</c> or <c>&gt;</c>.</summary>
internal sealed class ComparisonTest(Term left, string symbol, Term right)
    : Condition(TextOf(left, symbol, right), EffortOf(left, symbol, right), left, right)
{
    public const string Equal = "==";

    private readonly bool allowsLess = symbol[0] == '<';
    private readonly bool allowsEqual = symbol[^1] == '=';
    private readonly bool allowsGreater = symbol[0] == '>';

    public override string Opposite => symbol switch
    {
        Equal when IsPattern(right) => $"{left.Text} is not {PatternOf(right)}",
        Equal => $"{left.Text} != {right.Text}",
        "<" => $"{left.Text} >= {right.Text}",
        "<=" => $"{left.Text} > {right.Text}",
        _ => $"{left.Text} <= {right.Text}",
    };

    public static bool CanCompare(Shape a, Shape b) => (a is IntegerShape && b is IntegerShape) || (a.IsLike(b) && a.HasLiterals);

    public override bool Holds(ReadOnlySpan<int> state, ChoiceKind? kind)
    {
        if (!left.TryRead(state, kind, out var a) || !right.TryRead(state, kind, out var b))
        {
            return false;
        }

        if (left.Shape is not IntegerShape first || right.Shape is not IntegerShape second)
        {
            return a.SequenceEqual(b);
        }

        var order = first.NumberOf(a[0]).CompareTo(second.NumberOf(b[0]));
        return (order < 0 && allowsLess) || (order == 0 && allowsEqual) || (order > 0 && allowsGreater);
    }

    public override string Code(CodeScope scope) => left.Shape is ScalarShape or TextShape || Reflected.IsRecord(left.Shape.Type)
        ? $"{left.Code(scope)} {symbol} {right.Code(scope)}"
        : $"Equals({left.Code(scope)}, {right.Code(scope)})";

    private static bool IsPattern(Term right) => right is LiteralTerm { Shape: EnumShape or RecordShape or UnionShape };

    private static string PatternOf(Term literal) => literal.Text.StartsWith("new ", StringComparison.Ordinal) ? literal.Text[4..] : literal.Text;

    private static string TextOf(Term left, string symbol, Term right) =>
        IsPattern(right) ? $"{left.Text} is {PatternOf(right)}" : $"{left.Text} {symbol} {right.Text}";

    /// <summary>Two things of one name are compared on purpose. Any other two may agree by accident.</summary>
    private static int EffortOf(Term left, string symbol, Term right)
    {
        if (right is LiteralTerm)
        {
            return right.Shape is RecordShape or UnionShape ? 3 : 0;
        }

        var forNames = left.IsNamedLike(right) ? 0 : 2;
        var forOrder = left.IsNamedLike(right) || symbol == Equal ? 0 : 1;
        var forStateAlone = left.ReadsChoice ? 0 : 2;

        // The plainer side is free: a condition's effort starts from the sum of both.
        return forNames + forOrder + forStateAlone - Math.Min(left.Effort, right.Effort);
    }
}

/// <summary>That a collection has an element, or a dictionary a key.</summary>
internal sealed class Membership(Term collection, Term key)
    : Condition($"{collection.Text}.{MethodOf(collection)}({key.Text})", key.Shape is ScalarShape or TextShape ? 1 : 3, collection, key)
{
    private readonly CollectionShape shape = (CollectionShape)collection.Shape;

    public override string Opposite => "!" + Text;

    public override bool Holds(ReadOnlySpan<int> state, ChoiceKind? kind) => TryFind(state, kind, out _);

    public bool TryFind(ReadOnlySpan<int> state, ChoiceKind? kind, out ReadOnlySpan<int> element)
    {
        if (collection.TryRead(state, kind, out element) && element[0] != 0 && key.TryRead(state, kind, out var wanted))
        {
            var elements = shape.ElementsOf(element[0]);
            for (var i = 0; i < elements.Count; i++)
            {
                element = elements[i];
                if (element.StartsWith(wanted))
                {
                    return true;
                }
            }
        }

        return false;
    }

    public override string Code(CodeScope scope)
    {
        var hasOwnMethod = shape.Kind.Family is CollectionFamily.Set or CollectionFamily.Dictionary;
        return $"{(hasOwnMethod ? scope.NotNull(collection) : scope.Enumerable(collection))}.{MethodOf(collection)}({key.Code(scope)})";
    }

    private static string MethodOf(Term collection) =>
        ((CollectionShape)collection.Shape).Kind.Family == CollectionFamily.Dictionary ? "ContainsKey" : "Contains";
}

internal sealed class FlagTest(Term term, Int128 flags) : Condition($"{term.Text}.HasFlag({((FlagsShape)term.Shape).Spell(flags)})", 0, term)
{
    private readonly FlagsShape shape = (FlagsShape)term.Shape;

    public override string Opposite => "!" + Text;

    public override bool Holds(ReadOnlySpan<int> state, ChoiceKind? kind) =>
        term.TryRead(state, kind, out var cells) && (shape.NumberOf(cells[0]) & flags) == flags;

    public override string Code(CodeScope scope) => $"{term.Code(scope)}.HasFlag({scope.Literal(shape, [shape.CellOf(flags)])})";
}

/// <summary>That some element passes a test.</summary>
internal sealed class AnyTest(MatchCountTerm count) : Condition($"{count.Owner!.Text}.Any({ItemTerm.Name} => {count.Match.Text})", -1, count)
{
    public override string Opposite => "!" + Text;

    public override bool Holds(ReadOnlySpan<int> state, ChoiceKind? kind) => count.Count(state, kind, enough: 1) > 0;

    public override string Code(CodeScope scope) => count.CodeOf("Any", scope);
}
