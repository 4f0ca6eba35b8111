using Mdp.Core;
using Mdp.Explain;
using Mdp.Search;
using static Mdp.Reports.Markup;

namespace Mdp.Reports;

/// <summary>The preventions in the report, each with its lines as they are and as they would be.</summary>
internal sealed class PreventionSection(Explanation result)
{
    private readonly string[] source = (result.Chain.Space.Model as IModelOrigin)?.Text?.Split('\n') ?? [];

    public string Render() => result.Preventions.Count == 0 ? "" : $"""
        <section id="preventions" aria-labelledby="preventions-title">
        <h2 id="preventions-title">How to prevent it</h2>
        <p class="hint">Each is a separate change, and its value is proved on the model with that change.</p>
        <ol>{string.Concat(result.Preventions.Select(Item))}</ol>
        </section>
        """;

    private string Item(Prevention prevention, int index)
    {
        var sentence = Code(result.Words.OfPrevention(prevention));
        var change = string.Concat(Guards(prevention).Select(guard => Change(guard, prevention)));
        return change.Length == 0
            ? $"<li>{sentence}</li>"
            : $"<li><details{(index == 0 ? " open" : "")}><summary>{sentence}</summary>{change}</details></li>";
    }

    private IEnumerable<GuardSource> Guards(Prevention prevention) => result.Words.Wording.Commands
        .Where(command => prevention.Lines.Contains(command.Line) && prevention.Choice.HoldsFor(new ChoiceKind(command.Label, command)))
        .Select(command => command.Guard).OfType<GuardSource>().DistinctBy(guard => guard.Start);

    /// <summary>The guard keeps its meaning behind an <c>&amp;</c> only in parentheses, if it has an operator that binds less tightly.</summary>
    private string Change(GuardSource guard, Prevention prevention)
    {
        var numbers = Enumerable.Range(guard.Start.Line, guard.End.Line - guard.Start.Line + 1).ToList();
        var old = numbers.Select(number => Line("old", "−", number, EscapeLine(source[number - 1])));
        var mended = numbers.Select(number =>
        {
            var text = source[number - 1];
            var (start, end) =
                (number == guard.Start.Line ? guard.Start.Column - 1 : 0, number == guard.End.Line ? guard.End.Column - 1 : text.Length);
            var before = number == guard.Start.Line ? Inserted($"!({prevention.When}) & {(guard.NeedsParentheses ? "(" : "")}") : "";
            var after = number == guard.End.Line && guard.NeedsParentheses ? Inserted(") ") : "";
            return Line("new", "+", number, EscapeLine(text[..start]) + before + EscapeLine(text[start..end]) + after + EscapeLine(text[end..]));
        });
        return $"<div class=\"change\">{string.Concat(old.Concat(mended))}</div>";

        static string Inserted(string text) => $"<ins>{Escape(text)}</ins>";

        static string Line(string kind, string sign, int number, string html) =>
            $"<div class=\"{kind}\"><a class=\"number\" href=\"#line-{number}\">{number} {sign}</a><code>{html}</code></div>";
    }
}
