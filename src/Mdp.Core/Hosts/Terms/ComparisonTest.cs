namespace Mdp.Core.Hosts;

/// <summary>Two values with <c>==</c> between them, or two integers with <c>!=</c>, <c>&lt;</c>, <c>&lt;=</c> or <c>&gt;</c>.</summary>
internal sealed class ComparisonTest(Term left, string symbol, Term right)
    : Condition(TextOf(left, symbol, right), EffortOf(left, symbol, right), left, right)
{
    public const string Equal = "==";
    public const string Unequal = "!=";

    private readonly bool allowsLess = symbol is "<" or "<=" or Unequal;
    private readonly bool allowsEqual = symbol is "<=" or Equal;
    private readonly bool allowsGreater = symbol is ">" or Unequal;

    public bool IsEquality => symbol == Equal;

    public override string Opposite => symbol switch
    {
        Equal when IsPattern(right) => $"{left.Text} is not {PatternOf(right)}",
        Equal => $"{left.Text} != {right.Text}",
        Unequal => $"{left.Text} == {right.Text}",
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
