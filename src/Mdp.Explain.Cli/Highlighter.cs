using System.Text.RegularExpressions;
using Spectre.Console;

namespace Mdp.Explain.Cli;

/// <summary>Colours the library's plain text, so that a terminal and a pipe show the same words. Nothing is read as markup.</summary>
internal static partial class Highlighter
{
    public static void Write(IAnsiConsole console, string text)
    {
        // The terminal wraps long lines itself.
        console.Profile.Width = 100_000;
        foreach (var (number, line) in text.Split('\n').Index())
        {
            var (paragraph, at) = (new Paragraph(), 0);
            var plain = number == 0 || (line is [not ' ', .., ':']) ? new Style(decoration: Decoration.Bold)
                : line is [not ' ', ..] ? new Style(Color.Yellow) : Style.Plain;
            foreach (Match match in Parts().Matches(line))
            {
                paragraph.Append(line[at..match.Index], plain).Append(match.Value, StyleOf(match));
                at = match.Index + match.Length;
            }

            console.Write(paragraph.Append(line[at..], plain));
            console.WriteLine();
        }
    }

    private static Style StyleOf(Match match) => match.Groups["good"].Success ? new Style(Color.Green, decoration: Decoration.Bold)
        : match.Groups["bad"].Success ? new Style(Color.Red, decoration: Decoration.Bold)
        : match.Groups["code"].Success ? new Style(Color.Teal) : new Style(decoration: Decoration.Dim);

    [GeneratedRegex(
        @"(?<good>(?<=─ (yes|no): )good(?=  \(|$)|(?<=\] )holds(?=:))"
        + @"|(?<bad>(?<=─ (yes|no): )bad(?=  \(|$)|is broken(?=:))|(?<code>`[^`]*`)|^[ │]*[├└]─ (yes|no):|  \((in |p=)[^()]*\)$")]
    private static partial Regex Parts();
}
