using Mdp.Core;
using Mdp.Explain;
using Mdp.Search;
using static Mdp.Reports.Markup;

namespace Mdp.Reports;

/// <summary>The mends in the report, each with its lines as they are and as they would be.</summary>
internal sealed class MendSection(Explanation result)
{
    public string Render() => result.Mends.Count == 0 ? "" : $"""
        <section id="mends" aria-labelledby="mends-title">
        <h2 id="mends-title">How to mend it</h2>
        <p class="hint">Each is a mend of its own, and the bound is proved on the model with its changes.</p>
        <ol>{string.Concat(result.Mends.Select(Item))}</ol>
        </section>
        """;

    public List<ChangedLine> LinesOf(Mend mend) => ChangedLine.Between(result.Chain.Space.Model, mend.Source);

    /// <summary>What lies between the start and the end that the two texts share is marked as new.</summary>
    private static string Diff(ChangedLine line)
    {
        var start = line.Before.AsSpan().CommonPrefixLength(line.After);
        var end = line.After.Length - line.Before[start..].Reverse().Zip(line.After[start..].Reverse()).TakeWhile(pair => pair.First == pair.Second)
            .Count();
        var mended = $"{EscapeLine(line.After[..start])}<ins>{EscapeLine(line.After[start..end])}</ins>{EscapeLine(line.After[end..])}";
        return Row("old", "−", EscapeLine(line.Before)) + Row("new", "+", mended);

        string Row(string kind, string sign, string html) =>
            $"<div class=\"{kind}\"><a class=\"number\" href=\"#line-{line.Number}\">{line.Number} {sign}</a><code>{html}</code></div>";
    }

    private string Item(Mend mend, int index)
    {
        var sentence = Code(result.Words.OfMend(mend));
        var diff = string.Concat(LinesOf(mend).Select(Diff));
        return diff.Length == 0
            ? $"<li>{sentence}</li>"
            : $"<li><details{(index == 0 ? " open" : "")}><summary>{sentence}</summary><div class=\"change\">{diff}</div></details></li>";
    }
}
