using System.Text.RegularExpressions;

namespace Mdp.Core;

/// <summary>Negates the text of a condition in PRISM's spelling.</summary>
internal static partial class PrismText
{
    /// <summary>The opposite of a text that is one comparison, such as <c>x&gt;=y</c> for <c>x&lt;y</c>; null for any other text.</summary>
    public static string? OppositeOf(string text) => OneComparison().Match(text) is { Success: true } match
        ? match.Groups["left"].Value + OppositeSymbol(match.Groups["symbol"].Value) + match.Groups["right"].Value
        : null;

    public static string Not(string text) => OneName().IsMatch(text) ? "!" + text : $"!({text})";

    private static string OppositeSymbol(string symbol) => symbol switch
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
