using System.Text;
using Mdp.Explain;
using Mdp.Learning;

namespace Mdp.Reports;

/// <summary>The tree as a picture. It is laid out like an outline, which stays narrow however many nodes and however long the commands.</summary>
internal sealed class SvgTree
{
    private const int Margin = 20;
    private const int Indent = 56;
    private const int LineHeight = 18;
    private const int Columns = 72;
    private const double LetterWidth = 7.9;

    private const string Style = """
        text{font:13px ui-monospace,Menlo,Consolas,'DejaVu Sans Mono',monospace;fill:#1c2330;white-space:pre}
        .title{font-weight:700}.note{fill:#566070}path{fill:none;stroke:#8b94a3;stroke-width:1.4}.no{stroke-dasharray:4 3}
        rect{fill:#f1f3f7;stroke:#c3c9d4}.page{fill:#fff;stroke:none}.good{fill:#d3f2dc;stroke:#3c9a5f}.bad{fill:#fbdcd9;stroke:#c5534a}
        .take{fill:#dbe7fb;stroke:#4a7fd6}
        """;

    private readonly StringBuilder body = new();
    private readonly Explanation result;
    private double right;
    private int top = Margin;

    private SvgTree(Explanation result) => this.result = result;

    public static string Render(Explanation result)
    {
        var picture = new SvgTree(result);
        picture.Paragraphs([result.Summary], "title");
        picture.Paragraphs([.. result.Words.Findings, .. result.Words.Notes], "note");
        picture.top += 12;
        picture.Node(result.Tree, 0, Margin);
        picture.top += 6;
        picture.Paragraphs(Markup.RunInBrief(result.Words), "note");
        var (width, height) = (Markup.Number(Math.Ceiling(picture.right + Margin)), picture.top + Margin);
        return $"""
            <svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}" role="img">
            <title>{Markup.Escape(result.Summary)}</title>
            <style>{Style}</style>
            <rect class="page" width="100%" height="100%"/>
            {picture.body}</svg>

            """;
    }

    /// <summary>East Asian letters take two columns.</summary>
    private static double WidthOf(string text) => LetterWidth * text.Sum(letter => letter is >= '\u2E80' and < '\uD800' or >= '\uF900' ? 2 : 1);

    private void Paragraphs(IEnumerable<string> paragraphs, string style)
    {
        foreach (var line in paragraphs.SelectMany(text => Markup.Wrap(text, Columns + 24)))
        {
            Text(line, Margin, (top += LineHeight) - 5, style);
        }
    }

    private void Text(string text, double x, int baseline, string style)
    {
        Add($"""<text class="{style}" x="{Markup.Number(x)}" y="{baseline}">{Markup.Escape(text)}</text>""");
        right = Math.Max(right, x + WidthOf(text));
    }

    private void Add(string element) => body.Append(element).Append('\n');

    private void Node(DecisionTree node, int number, int x)
    {
        var lines = Markup.Wrap(node.IsLeaf ? result.Words.Wording.DescribeLeaf(node) : result.Words.Wording.Describe(node.Test) + " ?", Columns);
        var (width, height) = (lines.Max(WidthOf) + 20, (lines.Count * LineHeight) + 10);
        var style = node.IsLeaf ? Markup.StyleOf(node) : "test";
        Add($"""<rect class="{style}" x="{x}" y="{top}" width="{Markup.Number(width)}" height="{height}" rx="6"/>""");
        foreach (var (i, line) in lines.Index())
        {
            Text(line, x + 10, top + (LineHeight * (i + 1)), node.IsLeaf ? "title" : "test");
        }

        if (node.IsLeaf && !result.Tree.IsLeaf)
        {
            Text(result.Words.OfLeaf(number), x + Math.Max(64, width + 12), top + LineHeight, "note");
        }

        var from = top + height;
        top = from + 10;
        foreach (var (child, at, word) in node.IsLeaf ? [] : new[] { (node.Yes, number + 1, "yes"), (node.No, number + 1 + node.Yes.Size, "no") })
        {
            Add($"""<path class="{word}" d="M{x + 14} {from}V{top + 16}H{x + Indent}"/>""");
            Text(word, x + 22, top + 11, "note");
            from = top + 16;
            Node(child, at, x + Indent);
        }
    }
}
