using Mdp.Core;

namespace Mdp.Formats;

/// <summary>Limits on the steps taken, or on a reward gathered, at which a temporal operator looks. Either end may be missing.</summary>
/// <param name="Reward">The reward; null for steps.</param>
/// <param name="Place">Where the bound stands.</param>
internal sealed record PathBoundSyntax(RewardStructure? Reward, SourcePlace Place)
{
    public Expression? Lower { get; init; }

    public Expression? Upper { get; init; }

    public bool ExcludesLower { get; init; }

    public bool ExcludesUpper { get; init; }
}

/// <summary>
/// PRISM's path formulas, with Storm's spelling of reward bounds. A temporal operator becomes a node that has its letter as its name.
/// </summary>
internal sealed class PathParser
{
    public const int MostOperators = 200;

    private readonly TokenReader reader;
    private readonly ExpressionParser expressions;
    private readonly Func<RewardStructure> readReward;
    private int depth;

    /// <param name="reader">The tokens.</param>
    /// <param name="readReward">Reads a reward structure's name in braces.</param>
    public PathParser(TokenReader reader, Func<RewardStructure> readReward) =>
        (this.reader, this.readReward, expressions) = (reader, readReward, new ExpressionParser(reader, inProperty: true) { ParsePath = Parse });

    public static UnsupportedInputException TooLong(SourcePlace? place) =>
        new($"this path formula passes the limit of {MostOperators} operators", place);

    public Expression Parse()
    {
        if (DeepStack.IsLow)
        {
            return DeepStack.Continue(parser => parser.Parse(), this);
        }

        var formula = Prefixed();
        if (IsInfix())
        {
            var (place, name, bounds) = (reader.Place, reader.Take().Text, Bounds());
            formula = new Expression(Operator.Temporal, place, formula, Prefixed()) { Name = name, Bounds = bounds };
        }

        if (reader.Is("|") && reader.Is("|", 1))
        {
            throw reader.Refuse("a conditional probability or reward (||)");
        }

        return IsInfix() ? throw new InputException($"a second {reader.Current.Text} needs parentheses", reader.Place) : formula;
    }

    /// <summary>A number that a formula follows.</summary>
    public Expression Limit()
    {
        expressions.InStepBound = true;
        var limit = expressions.Parse(8);
        expressions.InStepBound = false;
        return limit;
    }

    private bool IsInfix() => reader.Current.Text is "U" or "W" or "R";

    private Expression Prefixed()
    {
        if (reader.Current.Text is not ("F" or "G" or "X"))
        {
            return expressions.Parse();
        }

        if (++depth > MostOperators)
        {
            throw TooLong(reader.Place);
        }

        var (place, name) = (reader.Place, reader.Take().Text);
        var bounds = name == "X" ? [] : Bounds();
        var formula = new Expression(Operator.Temporal, place, Prefixed()) { Name = name, Bounds = bounds };
        depth--;
        return formula;
    }

    private List<PathBoundSyntax> Bounds()
    {
        var bounds = new List<PathBoundSyntax>();
        var isList = reader.TryTake("^");
        if (isList)
        {
            reader.Expect("{");
        }
        else if (reader.Current.Text is not ("<" or "<=" or ">" or ">=" or "=" or "[" or "{"))
        {
            return bounds;
        }

        do
        {
            var place = reader.Place;
            var isReward = (isList && reader.TryTake("rew")) || reader.Is("{");
            reader.Position += isList && !isReward && reader.Is("steps") ? 1 : 0;
            bounds.Add(Ends(new PathBoundSyntax(isReward ? readReward() : null, place)));
        }
        while (reader.TryTake(","));
        if (isList)
        {
            reader.Expect("}");
        }

        return bounds;
    }

    private PathBoundSyntax Ends(PathBoundSyntax bound)
    {
        var relation = reader.Current.Text is "<" or "<=" or ">" or ">=" or "=" or "["
            ? reader.Take().Text
            : throw reader.Unexpected("a bound such as <=10");
        var first = Limit();
        if (relation != "[")
        {
            return bound with
            {
                Lower = relation[0] == '<' ? null : first,
                Upper = relation[0] == '>' ? null : first,
                ExcludesLower = relation == ">",
                ExcludesUpper = relation == "<",
            };
        }

        reader.Expect(",");
        var second = Limit();
        reader.Expect("]");
        return bound with { Lower = first, Upper = second };
    }
}
