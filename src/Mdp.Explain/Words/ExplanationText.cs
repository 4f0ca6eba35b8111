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
            .. words.Notes,
            "",
            isMeasured ? $"Tree ({words.LeafLegend}):" : "Tree:",
            .. words.Wording.Outline(result.Tree, node => !isMeasured ? "" : $"  ({words.OfLeaf(node)})")
                .Split('\n').Select(line => "  " + line),
            "",
            "Rules:",
            .. (rules.Count <= MostRules
                ? rules
                : [.. rules.Take(MostRules - 2), $"… and {rules.Count - MostRules + 1} more, as in the tree.", rules[^1]]).Select(rule => "  - " + rule),
            .. RunLines(words),
        ]);
    }

    private static IEnumerable<string> RunLines(Narration words)
    {
        if (words.RunIn(MostRunLines) is not [_, ..] lines)
        {
            return ["", words.RunTitle];
        }

        var (steps, choices) = (Math.Max(5, lines.Max(line => line.Steps.Length)), Math.Min(32, lines.Max(line => line.Choice.Length)));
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
