using Mdp.Core;

namespace Mdp.Formats;

/// <summary>
/// The bounds after a temporal operator, or after a reward's C. Each is a counter and its limits, as in <c>rew{"time"}&lt;=5</c>.
/// The counter is <c>steps</c> or <c>time</c>, which are the same here and may be left out, or a reward.
/// Several bounds have commas between them, and may stand in <c>{...}</c> or <c>^{...}</c>.
/// </summary>
/// <param name="reader">The tokens.</param>
/// <param name="scope">The model's names. Storm's words for counters are no keywords, so a variable may be called <c>time</c>.</param>
/// <param name="readReward">Reads a reward structure's name in braces, and gives the first structure if there is none.</param>
internal sealed class BoundParser(TokenReader reader, Scope scope, Func<RewardStructure> readReward)
{
    /// <summary>
    /// Whether the next token is one of these letters. Storm needs no space between an operator and its counter, as in <c>Urew&lt;=3</c>.
    /// </summary>
    public bool IsAtOperator(string letters) => reader.Current is { Kind: TokenKind.Word, Text: var word }
        && letters.Contains(word[0], StringComparison.Ordinal)
        && (word.Length == 1 || (word[0] != 'X' && IsCounter(word[1..]) && !scope.Has(word)));

    /// <summary>Takes an operator, and gives the bounds after it.</summary>
    public List<PathBound> TakeOperator()
    {
        var word = reader.Take().Text;
        if (word.Length > 1)
        {
            return ParseList(counter: word[1..]);
        }

        if (word == "X")
        {
            return [];
        }

        if (reader.TryTake("^") || IsAtBraces(mayBeFilter: word == "C"))
        {
            reader.Expect("{");
            var bounds = ParseList(TakeCounter());
            reader.Expect("}");
            return bounds;
        }

        return IsAtBound() ? ParseList(TakeCounter()) : [];
    }

    /// <summary>A number that a formula may follow.</summary>
    public Expression ParseLimit() => new ExpressionParser(reader, inProperty: true) { IsBeforeFormula = true }.ParseSum();

    private static bool IsCounter(string word) => word is "rew" or "steps" or "time";

    private static bool StartsLimits(Token token) => token.Text is "<" or "<=" or ">" or ">=" or "=" or "[";

    private static bool StartsOperand(Token token) => token.Kind switch
    {
        TokenKind.Symbol => token.Text is "(" or "!" or ",",
        TokenKind.Word => token.Text is not ("U" or "W" or "R"),
        _ => token.Kind != TokenKind.End,
    };

    /// <summary>After a C, braces may also hold the states of a filter.</summary>
    private bool IsAtBraces(bool mayBeFilter)
    {
        var next = reader.Peek(1);
        var isCounter = IsCounter(next.Text) && !(mayBeFilter && scope.Has(next.Text));
        return reader.Is("{") && (isCounter || StartsLimits(next) || next.Text == "{");
    }

    private bool IsAtBound()
    {
        var word = reader.Current.Text;
        if (!IsCounter(word))
        {
            return StartsLimits(reader.Current) || IsAtRewardName(ahead: 0);
        }

        if (!StartsLimits(reader.Peek(1)))
        {
            return word == "rew" && (scope.Has(word) ? IsAtRewardName(ahead: 1) : reader.Is("{", 1));
        }

        // If the model has such a name, `F time<=5` is a condition, and `F time<=5 done` is a bound.
        var probe = reader.At(1);
        return !scope.Has(word)
            || (probe.Accepts(() => new BoundParser(probe, scope, readReward).ParseLimits(new PathBound(null, probe.Place)))
                && StartsOperand(probe.Current));
    }

    private bool IsAtRewardName(int ahead) => reader.Is("{", ahead) && reader.Is("}", ahead + 2) && StartsLimits(reader.Peek(ahead + 3));

    private string? TakeCounter() => IsCounter(reader.Current.Text) ? reader.Take().Text : null;

    private List<PathBound> ParseList(string? counter)
    {
        var bounds = new List<PathBound> { ParseOne(counter) };
        while (reader.TryTake(","))
        {
            bounds.Add(ParseOne(TakeCounter()));
        }

        return bounds;
    }

    private PathBound ParseOne(string? counter)
    {
        var place = reader.Place;
        var isReward = counter == "rew" || (counter is null && reader.Is("{"));
        return ParseLimits(new PathBound(isReward ? readReward() : null, place));
    }

    private PathBound ParseLimits(PathBound bound)
    {
        var relation = StartsLimits(reader.Current) ? reader.Take().Text : throw reader.Unexpected("a bound such as <=10");
        var limit = ParseLimit();
        switch (relation)
        {
            case "<" or "<=":
                return bound with { Upper = limit, ExcludesUpper = relation == "<" };
            case ">" or ">=":
                return bound with { Lower = limit, ExcludesLower = relation == ">" };
            case "=":
                return bound with { Lower = limit, Upper = limit };
            default:
                reader.Expect(",");
                var upper = ParseLimit();
                reader.Expect("]");
                return bound with { Lower = limit, Upper = upper };
        }
    }
}
