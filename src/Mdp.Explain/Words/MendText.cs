using Mdp.Core;
using Mdp.Search;

namespace Mdp.Explain;

/// <summary>The mends of a broken bound, in words.</summary>
internal sealed class MendText(Explanation result, Situation situation, ChoiceNames names)
{
    private const int MostLosses = 3;

    private readonly PreventionText preventions = new(result, situation, names);

    /// <summary>The best mend or else the best prevention, or why there is neither.</summary>
    public string? Best => result switch
    {
        { Mending: null } => null,
        { Mends: [{ Loses: [] } best, ..] } => $"Mend: {Of(best)}",
        { Mends: [var best, ..] } => $"Every mend that was found loses something. The best: {Of(best)}",
        { Preventions: [{ Holds: true, StopsSystem: false } best, ..] } => $"Prevention: {preventions.Of(best, "never")}",
        { Preventions: [{ Holds: true } best, ..] } =>
            $"No mend was found that keeps the system going. This stops it: {preventions.Of(best, "never")}",
        { Preventions: [var best, ..] } => $"No mend was found that makes the bound hold. This helps most: {preventions.Of(best, "never")}",
        { Mending.IsFinished: true } => "No mend was found.",
        _ => "No mend was proved with the states and the work that the search for one may use.",
    };

    /// <summary>The lines that the best mend changes, as they are and as they would be.</summary>
    public IEnumerable<string> Diff =>
        ChangedLine.Between(result.Settings.Model, result.Mends is [var best, ..] ? best.Source : null)
            .SelectMany(line => new[] { $"  {line.Number} - {line.Before.Trim()}", $"  {line.Number} + {line.After.Trim()}" })
            .Select(line => PlainText.Of(line.Replace('\t', ' ')));

    /// <summary>One mend, with its effect and what it loses.</summary>
    public string Of(Mend mend)
    {
        var changes = string.Join(", and ", mend.Changes.Select(Of));
        var effect = situation.IsProbabilityIdle || situation.IsQualitative || result.Settings is not { Answer: null, Strategy: null }
            ? "bound then holds"
            : preventions.ChangeOfValue(mend.Optimum);
        var more = mend.Loses.Count > MostLosses + 1 ? $" There are {Numbers.Count(mend.Loses.Count - MostLosses)} more such losses." : "";
        var losses = mend.Loses.Count == 0 ? ", and nothing is lost."
            : $". {string.Join(' ', mend.Loses.Take(MostLosses + (more == "" ? 1 : 0)))}{more}";
        return PlainText.Of($"{changes}. The {effect}{losses}");
    }

    private string Of(Change change)
    {
        var when = change.Conditions.Count == 0 ? "" : $" when {string.Join(" and ", change.Conditions)}";
        return change.Kind switch
        {
            ChangeKind.Constant => $"set `{change.Name}` to {Numbers.Exact(change.Value!.Value)}",
            ChangeKind.Keep => $"{preventions.Name(change.Choice!, change.Lines)} must keep `{change.Name}`{when}",
            _ => $"never {preventions.Taking(change.Choice!, change.Lines)}{when}",
        };
    }
}
