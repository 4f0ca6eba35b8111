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
            var paragraph = new Paragraph();
            var at = 0;
            var plain = line switch
            {
                _ when number == 0 || line is [not ' ', .., ':'] => new Style(decoration: Decoration.Bold),
                [not ' ', ..] => new Style(Color.Yellow),
                _ => Style.Plain,
            };
            foreach (Match match in Parts().Matches(line))
            {
                paragraph.Append(line[at..match.Index], plain).Append(match.Value, StyleOf(match));
                at = match.Index + match.Length;
            }

            console.Write(paragraph.Append(line[at..], plain));
            console.WriteLine();
        }
    }

    private static Style StyleOf(Match match) => match.Groups switch
    {
        var groups when groups["good"].Success => new Style(Color.Green, decoration: Decoration.Bold),
        var groups when groups["bad"].Success => new Style(Color.Red, decoration: Decoration.Bold),
        var groups when groups["code"].Success => new Style(Color.Teal),
        _ => new Style(decoration: Decoration.Dim),
    };

    [GeneratedRegex(
        @"(?<good>(?<=─ (yes|no): )good(?=  \(|$)|(?<=\] )holds(?=:| under))"
        + @"|(?<bad>(?<=─ (yes|no): )bad(?=  \(|$)|is broken(?=:| under))|(?<code>`[^`]*`)|^[ │]*[├└]─ (yes|no):|  \((in |p=)[^()]*\)$")]
    private static partial Regex Parts();
}
