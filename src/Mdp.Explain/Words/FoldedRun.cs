using Mdp.Core;

namespace Mdp.Explain;

/// <summary>Folds a run to a readable length: first repeats, then stretches without a decision, then the middle.</summary>
/// <param name="run">The steps.</param>
/// <param name="loopFrom">The index at which its loop begins, if it has one. No line spans that place.</param>
internal sealed class FoldedRun(IReadOnlyList<RunStep> run, int? loopFrom = null)
{
    /// <summary>Of a longer run only this many steps at each end are read.</summary>
    private const int StepsAtEachEnd = 5000;

    /// <summary>For a run that follows no tree. One that is short enough has a line for each step.</summary>
    public List<RunLine> InDetail(int mostLines) => Lines(mostLines, (_, _) => false, IsRepeat);

    /// <summary>For a run under a tree, whose steps without a leaf are forced.</summary>
    public List<RunLine> ByDecisions(int mostLines) =>
        Lines(mostLines, IsRepeat, (a, b) => a.Leaf == b.Leaf && (a.Leaf is null ? a.Choice is not null : a.Choice == b.Choice));

    private static bool IsRepeat(RunStep a, RunStep b) => a.Commands == b.Commands && a.Commands is not null && a.Leaf == b.Leaf;

    private static string NameOf(ChoiceKind? kind) => kind switch
    {
        null => "step",
        { Label: null, Commands: [{ Line: > 0 }, ..] } =>
            string.Join(" + ", kind.Commands.Select(command => $"{command.Module}, line {command.Line}")),
        _ => kind.ToString(),
    };

    private List<RunLine> Lines(int mostLines, Func<RunStep, RunStep, bool> foldsAlways, Func<RunStep, RunStep, bool> foldsIfLong)
    {
        var unread = Math.Max(0, run.Count - (2 * StepsAtEachEnd));
        var steps = Enumerable.Range(0, run.Count - unread).Select(i => i < StepsAtEachEnd ? i : i + unread)
            .Select(index => new NumberedStep(index + 1, run[index])).ToList();
        var groups = Fold(steps, foldsAlways);
        groups = groups.Count <= mostLines ? groups : Fold(steps, foldsIfLong);
        if (groups.Count <= mostLines && unread == 0)
        {
            return groups.ConvertAll(Line);
        }

        var head = groups.Where(group => group[0].Number <= StepsAtEachEnd).Take(mostLines / 2).Select(Line).ToList();
        var tail = groups.Where(group => unread == 0 || group[0].Number > StepsAtEachEnd).TakeLast(mostLines / 2).Select(Line).ToList();
        var from = head[^1].First + head[^1].Count;
        return [.. head, new RunLine(from, tail[0].First - from, "…") { Repeats = from > loopFrom }, .. tail];
    }

    private List<List<NumberedStep>> Fold(List<NumberedStep> steps, Func<RunStep, RunStep, bool> belongTogether)
    {
        var groups = new List<List<NumberedStep>>();
        foreach (var item in steps)
        {
            var continues = groups is [.., [.., var last]] && last.Number + 1 == item.Number && last.Number != loopFrom
                && belongTogether(last.Step, item.Step);
            if (!continues)
            {
                groups.Add([]);
            }

            groups[^1].Add(item);
        }

        return groups;
    }

    private RunLine Line(List<NumberedStep> group)
    {
        var (first, last) = (group[0].Step, group[^1].Step);
        var variables = first.Variables.Index().Where(own => own.Item.IsShown).ToList();
        var changes = variables.Where(own => group.Exists(item => item.Step.Before[own.Index] != item.Step.After[own.Index]))
            .SelectMany(own => own.Item.Changes(first.Before[own.Index], last.After[own.Index]));
        var log10 = group.Sum(item => Math.Log10(item.Step.Probability));
        var choice = group.Exists(item => item.Step.Commands != first.Commands)
            ? $"{group.Count} forced steps"
            : NameOf(first.Commands) + (group.Count > 1 ? $" ×{group.Count}" : "");
        return new RunLine(group[0].Number, group.Count, PlainText.Of(choice))
        {
            ChangeList = [.. changes.Select(PlainText.Of)],
            Chance = log10 < -1e-12 ? Numbers.Chance(log10) : null,
            Leaf = first.Leaf,
            Parties = [.. group.SelectMany(item => item.Step.Role?.Parties ?? []).Distinct().Select(PlainText.Of)],
            IsEnvironment = group.TrueForAll(item => item.Step.IsEnvironment),
            IsMended = group.Exists(item => item.Step.IsMended),
            Repeats = group[0].Number > loopFrom,
            State = [.. variables.Select(own => (PlainText.Of(own.Item.Name), PlainText.Of(own.Item.Format(last.After[own.Index])),
                first.Before[own.Index] != last.After[own.Index]))],
        };
    }

    private readonly record struct NumberedStep(int Number, RunStep Step);
}
