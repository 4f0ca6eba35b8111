using Mdp.Core;
using Mdp.Learning;

namespace Mdp.Explain;

/// <summary>An explanation as plain text.</summary>
internal static class ExplanationText
{
    private const int MostRules = 12;
    private const int MostRunLines = 24;

    public static string Of(Explanation result)
    {
        var (rules, words) = (result.Rules, result.Words);
        var isMeasured = !result.Tree.IsLeaf && result.Leaves[0].Share is not null;
        return Sentences.Join(
        [
            result.Summary,
            .. words.Findings,
            .. words.Notes,
            "",
            (result.Tree.IsController ? "Controller" : "Tree") + (isMeasured ? $" ({words.LeafLegend}):" : ":"),
            .. words.Wording.Outline(result.Tree, node => !isMeasured ? "" : $"  ({words.OfLeaf(node)})", node => InBrief(node, words))
                .Split('\n').Select(line => "  " + line),
            "",
            "Rules:",
            .. (rules.Count <= MostRules
                ? rules
                : [.. rules.Take(MostRules - 2), $"… and {rules.Count - MostRules + 1} more, as in the tree.", rules[^1]])
                    .Select(rule => "  - " + rule),
            .. RunLines(words),
            .. Section("Other preventions:", result.Preventions.Skip(1).Select(prevention => "- " + words.OfPrevention(prevention))),
            .. Section("Commands:", words.Commands),
        ]);
    }

    /// <summary>A command goes by its line. Its text is given once, further down.</summary>
    private static string? InBrief(DecisionTree node, Narration words) => (node.Test ?? node.Takes) is CommandTest command
        ? PlainText.Of($"{(node.IsLeaf ? "take" : "choice is")} {words.Names.Of(command).Replace("`", "", StringComparison.Ordinal)}")
        : null;

    private static IEnumerable<string> Section(string title, IEnumerable<string> lines) =>
        lines.ToList() is [_, ..] all ? ["", title, .. all.Select(line => "  " + line)] : [];

    private static IEnumerable<string> RunLines(Narration words)
    {
        if (words.RunLines(MostRunLines) is not [_, ..] lines)
        {
            return ["", words.RunTitle];
        }

        var (steps, choices) = (Math.Max(5, lines.Max(line => line.Steps.Length)), Math.Min(44, lines.Max(line => line.Choice.Length)));
        return
        [
            "",
            words.RunTitle,
            $"  {"start".PadLeft(steps)}  {words.Start}",
            .. lines.Select(line => $"  {line.Steps.PadLeft(steps)}  {line.Choice.PadRight(choices)}  {line.Changes}{Chance(line)}".TrimEnd()),
        ];

        static string Chance(RunLine line) => line.Chance is { } chance ? $"  (p={chance})" : "";
    }
}
