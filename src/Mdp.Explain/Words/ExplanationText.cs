using Mdp.Core;
using Mdp.Learning;

namespace Mdp.Explain;

/// <summary>An explanation as plain text, in the order in which a reader needs its parts. A part that says nothing is left out.</summary>
internal sealed class ExplanationText(Explanation result)
{
    private const int MostRules = 12;
    private const int MostLinesOfShortestRun = 40;
    private const int MostLinesOfLikeliestRun = 24;

    private readonly Narration words = result.Words;

    public override string ToString()
    {
        string?[] head = [result.Summary, words.Fairness, words.BestMend, .. words.BestMendDiff, words.Needs, FilterSentences.Approach(result.Start)];
        IEnumerable<string?>[] paragraphs = words.Situation.LeadsWithRun
            ? [head, ShortestRun(), words.Schedule, Tree(), Rules(), OtherMends(), Commands(), words.Remarks]
            : [[.. head, .. words.Schedule, .. words.Remarks], ShortestRun(), Tree(), Rules(), LikeliestRun(), OtherMends(), Commands()];
        return string.Join("\n\n", paragraphs.Select(lines => Sentences.Join(lines)).Where(text => text.Length > 0));
    }

    private static IEnumerable<string> Section(string title, IEnumerable<string> lines) =>
        lines.ToList() is [_, ..] all ? [title, .. all.Select(line => "  " + line)] : [];

    private IEnumerable<string?> ShortestRun() => result.Diagnosis.Shortest is { } run
        ? [words.ShortestTitle!, .. RunTable.Of(words.Start, words.ShortestLines(MostLinesOfShortestRun), run.EndsInDeadlock), words.Loop]
        : [];

    /// <summary>Beside a shortest run, a second one would only distract.</summary>
    private IEnumerable<string?> LikeliestRun() => result.Likeliest switch
    {
        _ when result.Shortest is not null => [],
        { Count: > 0 } run =>
            [words.RunTitle, .. RunTable.Of(words.Start, words.RunLines(MostLinesOfLikeliestRun), run.EndsInDeadlock), LoopText.Of(run.Parties)],
        null => [],
        _ => [words.RunTitle],
    };

    private IEnumerable<string> Tree()
    {
        if (!words.Situation.ShowsTree)
        {
            return [];
        }

        var isMeasured = !result.Tree.IsLeaf && result.Leaves[0].Share is not null;
        var title = (result.Tree.IsController ? "Controller" : "Tree") + (isMeasured ? $" ({words.LeafLegend}):" : ":");
        return Section(title, words.Wording.Outline(result.Tree, node => isMeasured ? $"  ({words.OfLeaf(node)})" : "", InBrief).Split('\n'));
    }

    /// <summary>A command goes by its line. Its text is given once, further down.</summary>
    private string? InBrief(DecisionTree node) => (node.Test ?? node.Takes) is CommandTest command
        ? PlainText.Of($"{(node.IsLeaf ? "take" : "choice is")} {words.Names.Of(command).Replace("`", "", StringComparison.Ordinal)}")
        : null;

    private IEnumerable<string> Rules()
    {
        var rules = words.Situation.ShowsTree ? result.Rules : [];
        var shown = rules.Count <= MostRules
            ? rules
            : [.. rules.Take(MostRules - 2), $"… and {rules.Count - MostRules + 1} more, as in the tree.", rules[^1]];
        return Section("Rules:", shown.Select(rule => "- " + rule));
    }

    private IEnumerable<string> OtherMends() =>
        Section("Other mends:", result.Mends.Skip(1).Select(mend => "- " + words.OfMend(mend)));

    private IEnumerable<string> Commands() => Section("Commands:", words.Commands);
}
