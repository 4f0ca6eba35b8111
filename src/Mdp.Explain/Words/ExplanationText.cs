using Mdp.Core;

namespace Mdp.Explain;

/// <summary>An explanation as plain text.</summary>
internal static class ExplanationText
{
    private const int MostRules = 12;
    private const int MostRunLines = 24;

    public static string Of(Explanation result)
    {
        var rules = result.Rules;
        var isMeasured = !result.Tree.IsLeaf && result.Leaves[0].Share is not null;
        return Sentences.Join(
        [
            result.Summary,
            .. Sentences.Notes(result),
            "",
            isMeasured ? $"Tree ({Sentences.Flipped}):" : "Tree:",
            .. result.Wording.Outline(result.Tree, node => !isMeasured ? "" : $"  ({Sentences.Leaf(result.LeafAt(node))})")
                .Split('\n').Select(line => "  " + line),
            "",
            "Rules:",
            .. (rules.Count <= MostRules
                ? rules
                : [.. rules.Take(MostRules - 2), $"… and {rules.Count - MostRules + 1} more, as in the tree.", rules[^1]]).Select(rule => "  - " + rule),
            .. RunLines(result),
        ]);
    }

    /// <summary>The heading of the run, or why there is none.</summary>
    public static string RunTitle(Explanation result) => result.Run switch
    {
        null when result.Leaves[0].Share is null => "No run to the target was found before the stop.",
        null => "No explored run reaches the target under this tree.",
        [] => "The initial state is a target already.",
        var run => $"Most probable run to {(result.Space.Objective.IsSafety ? "a state that breaks the condition" : "the target")}, "
            + $"in {Numbers.Count(run.Count)} step{(run.Count > 1 ? "s" : "")}:",
    };

    /// <summary>The run in a few lines, for the caption of a picture.</summary>
    public static IEnumerable<string> RunInBrief(Explanation result) =>
        [RunTitle(result), .. FoldedRun.Of(result.Run ?? [], MostRunLines / 2).Select(
            line => $"  {line.Steps}. {line.Choice}{(line.Changes.Length > 0 ? ": " : "")}{line.Changes}")];

    public static string Start(Explanation result) => PlainText.Of(Variable.Describe(result.Space.Model.Variables, result.Space.ValuesOf(0))[1..^1]);

    private static IEnumerable<string> RunLines(Explanation result)
    {
        if (result.Run is not [_, ..] run)
        {
            return ["", RunTitle(result)];
        }

        var lines = FoldedRun.Of(run, MostRunLines);
        var (steps, choices) = (Math.Max(5, lines.Max(line => line.Steps.Length)), Math.Min(32, lines.Max(line => line.Choice.Length)));
        return
        [
            "",
            RunTitle(result),
            $"  {"start".PadLeft(steps)}  {Start(result)}",
            .. lines.Select(line => $"  {line.Steps.PadLeft(steps)}  {line.Choice.PadRight(choices)}  {line.Changes}{Chance(line)}".TrimEnd()),
        ];

        static string Chance(RunLine line) => line.Probability < 1 ? $"  (p={Numbers.Short(line.Probability, 3)})" : "";
    }
}
