using System.Text.RegularExpressions;

namespace Mdp.Core;

/// <summary>How a condition and its opposite read.</summary>
internal sealed partial class ConditionText
{
    private readonly string? opposite;

    public ConditionText(string text, Vocabulary vocabulary)
    {
        Text = text;
        if (vocabulary.Record is { } record && record.FaultOf(text) is null)
        {
            var condition = record.ConditionCalled(text);
            (opposite, IsDefined) = (condition.Opposite, (state, kind) => condition.IsDefined(state, kind) ? 1 : 0);
        }
        else if (OneComparison().Match(text) is { Success: true } match)
        {
            opposite = match.Groups["left"].Value + Opposite(match.Groups["symbol"].Value) + match.Groups["right"].Value;
        }
    }

    public string Text { get; }

    /// <summary>Whether it is one comparison of PRISM, which can stand in a conjunction as it is.</summary>
    public bool IsComparison => opposite is not null && IsDefined is null;

    /// <summary>Gives 1 where all that the condition reads exists, as <c>Queue[0]</c> may not; null if that is everywhere.</summary>
    public FeatureReader? IsDefined { get; }

    /// <summary>
    /// The opposite. It can be said plainly only where the condition is defined: a missing element is neither above 1 nor at most 1.
    /// </summary>
    public string Negated(bool isDefined) => opposite switch
    {
        not null when isDefined || opposite[0] == '!' => opposite,
        _ => OneName().IsMatch(Text) ? "!" + Text : $"!({Text})",
    };

    private static string Opposite(string symbol) => symbol switch
    {
        "=" => "!=",
        "!=" => "=",
        "<" => ">=",
        "<=" => ">",
        ">" => "<=",
        _ => "<",
    };

    [GeneratedRegex("^(?<left>[^<>=!&|?\"]+)(?<symbol><=|>=|!=|<|>|=)(?<right>[^<>=!&|?\"]+)$")]
    private static partial Regex OneComparison();

    [GeneratedRegex("^\"?\\w+\"?$")]
    private static partial Regex OneName();
}
