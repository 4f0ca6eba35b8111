using Mdp.Core;

namespace Mdp.Explain;

/// <summary>Folds a run to a readable length: first repeats, then stretches without a decision, then the middle.</summary>
internal static class FoldedRun
{
    private const int Ends = 5000;

    public static List<RunLine> Of(IReadOnlyList<RunStep> run, int mostLines)
    {
        var hidden = Math.Max(0, run.Count - (2 * Ends));
        var steps = Enumerable.Range(0, run.Count - hidden).Select(i => i < Ends ? i : i + hidden)
            .Select(i => (Number: i + 1, Step: run[i])).ToList();
        var groups = Fold(steps, (a, b) => a.Choice == b.Choice && a.Choice is not null && a.Leaf == b.Leaf);
        groups = groups.Count <= mostLines ? groups
            : Fold(steps, (a, b) => a.Leaf == b.Leaf && (a.Leaf is null ? a.Choice is not null : a.Choice == b.Choice));
        if (groups.Count <= mostLines && hidden == 0)
        {
            return groups.ConvertAll(Line);
        }

        var (head, tail) = (groups.Where(group => group[0].Number <= Ends).Take(mostLines / 2).Select(Line).ToList(),
            groups.Where(group => hidden == 0 || group[0].Number > Ends).TakeLast(mostLines / 2).Select(Line).ToList());
        var from = head[^1].First + head[^1].Count;
        return [.. head, new RunLine(from, tail[0].First - from, "…", "", null, null), .. tail];
    }

    private static List<List<(int Number, RunStep Step)>> Fold(List<(int Number, RunStep Step)> steps, Func<RunStep, RunStep, bool> belongTogether)
    {
        var groups = new List<List<(int Number, RunStep Step)>>();
        foreach (var item in steps)
        {
            if (groups is not [.., [.., var last]] || last.Number + 1 != item.Number || !belongTogether(last.Step, item.Step))
            {
                groups.Add([]);
            }

            groups[^1].Add(item);
        }

        return groups;
    }

    private static RunLine Line(List<(int Number, RunStep Step)> group)
    {
        var first = group[0].Step;
        var changes = group.SelectMany(item => item.Step.Changes).Select(change => change.Variable).Distinct()
            .Select(variable => first.Variables.Index().First(own => own.Item == variable))
            .SelectMany(own => own.Item.Changes(first.Before[own.Index], group[^1].Step.After[own.Index]));
        var choice = group.Exists(item => item.Step.Choice != first.Choice) ? $"{group.Count} forced steps"
            : Name(first.Choice) + (group.Count > 1 ? $" ×{group.Count}" : "");
        var log10 = group.Sum(item => Math.Log10(item.Step.Probability));
        return new RunLine(group[0].Number, group.Count, PlainText.Of(choice), PlainText.Of(string.Join(", ", changes)),
            log10 < -1e-12 ? Numbers.Chance(log10) : null, first.Leaf);
    }

    private static string Name(ChoiceKind? kind) => kind is null ? "step"
        : kind is { Label: null, Commands: [{ Line: > 0 }, ..] }
        ? string.Join(" + ", kind.Commands.Select(command => $"{command.Module}, line {command.Line}"))
        : kind.ToString();
}
