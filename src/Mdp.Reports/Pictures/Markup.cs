using System.Net;
using Mdp.Core;
using Mdp.Explain;
using Mdp.Learning;

namespace Mdp.Reports;

/// <summary>Text for HTML, SVG and DOT.</summary>
internal static class Markup
{
    /// <summary>One line that stays text in an element or an attribute.</summary>
    public static string Escape(string text) => WebUtility.HtmlEncode(PlainText.Of(text));

    /// <summary>A line of source, with its tabs.</summary>
    public static string EscapeLine(string text) => string.Join('\t', text.Split('\t').Select(Escape));

    /// <summary>A sentence as HTML, with what stands between backticks as code.</summary>
    public static string Code(string sentence) => sentence.Split('`') is var parts && parts.Length % 2 == 1
        ? string.Concat(parts.Select((part, i) => i % 2 == 1 ? $"<code>{Escape(part)}</code>" : Escape(part)))
        : Escape(sentence);

    /// <summary>The style of a leaf: <c>good</c>, <c>bad</c>, or for a controller <c>take</c>.</summary>
    public static string StyleOf(DecisionTree leaf) => leaf switch
    {
        { IsController: true } => "take",
        { IsGood: true } => "good",
        _ => "bad",
    };

    public static string Number(double value) => Numbers.Short(Math.Round(value, 1));

    /// <summary>The run in a few lines, for the caption of a picture.</summary>
    public static IEnumerable<string> RunInBrief(Narration words) =>
        [words.RunTitle, .. words.RunLines(12).Select(line => $"  {line.Steps}. {line.Choice}{(line.Changes.Length > 0 ? ": " : "")}{line.Changes}")];

    /// <summary>Breaks text at spaces, and within a word that is longer than a line.</summary>
    public static List<string> Wrap(string text, int width)
    {
        var lines = new List<string>();
        for (var rest = text; rest.Length > 0;)
        {
            var end = rest.Length <= width ? rest.Length : BreakIn(rest, width);
            lines.Add(rest[..end]);
            rest = rest[end..].TrimStart();
        }

        return lines;
    }

    private static int BreakIn(string text, int width)
    {
        var space = text.LastIndexOf(' ', width);
        var lastWhole = char.IsLowSurrogate(text[width]) ? width - 1 : width;
        return space > width / 2 ? space : lastWhole;
    }
}
