using Mdp.Explain;
using Mdp.Learning;

namespace Mdp.Reports;

/// <summary>The tree for Graphviz. As in the paper, a dashed edge is "no".</summary>
internal static class DotTree
{
    public static string Render(Explanation result)
    {
        var title = result.Words.Findings.Prepend(result.Summary).SelectMany(text => Markup.Wrap(text, 90));
        List<string> lines =
        [
            "digraph explanation {",
            $"  graph [fontname=\"Helvetica\", labelloc=t, label={Quote([.. title, "", .. RunText(result)])}];",
            "  node [fontname=\"Helvetica\", shape=box, style=\"rounded,filled\", fillcolor=\"#f3f4f6\"];",
            "  edge [fontname=\"Helvetica\"];",
        ];
        foreach (var (number, node) in result.Tree.Preorder().Index())
        {
            if (node.IsLeaf)
            {
                var verdict = Markup.Wrap(result.Words.Wording.DescribeLeaf(node), 44);
                var colour = ColourOf(node);
                lines.Add($"  n{number} [label={Quote([.. verdict, .. result.Words.OfLeaf(number).Split("; ")])}, fillcolor=\"{colour}\"];");
                continue;
            }

            lines.Add($"  n{number} [label={Quote(Markup.Wrap(result.Words.Wording.Describe(node.Test), 44))}];");
            lines.Add($"  n{number} -> n{number + 1} [label=\" yes\"];");
            lines.Add($"  n{number} -> n{number + 1 + node.Yes.Size} [label=\" no\", style=dashed];");
        }

        return string.Join('\n', [.. lines, "}", ""]);
    }

    private static string ColourOf(DecisionTree leaf) => Markup.StyleOf(leaf) switch { "good" => "#d3f2dc", "bad" => "#fbdcd9", _ => "#dbe7fb" };

    private static IEnumerable<string> RunText(Explanation result) => Markup.RunInBrief(result.Words).SelectMany(line => Markup.Wrap(line, 90));

    private static string Quote(IEnumerable<string> lines) => '"' + string.Join("\\n", lines.Select(line => line
        .Replace("\\", "\\\\", StringComparison.Ordinal).Replace("\"", "\\\"", StringComparison.Ordinal)
        .Replace("&", "&amp;", StringComparison.Ordinal))) + '"';
}
