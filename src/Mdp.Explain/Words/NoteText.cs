using Mdp.Core;

namespace Mdp.Explain;

/// <summary>What there is to add to a verdict: how a given strategy compares, what was cut short, and what to try.</summary>
internal sealed class NoteText(Explanation result, Situation situation)
{
    private readonly Settings settings = result.Settings;

    public IEnumerable<string> All => new[]
    {
        situation.MentionsTree ? OmittedMemory : null,
        ProofSentences.Of(result),
        result.UnprovedSize is { } size ? $"A tree of {Numbers.Count(size, "node")} {Advice.SeemsToPass}" : null,
        OtherForm,
        result.Strategy is { } strategy ? Comparison(strategy) : null,
        UnmetEnvironment,
        result.Diagnosis.Failure is { } failure
            ? $"The model has another fault, in a state that the verdict did not need: {PlainText.Of(failure.Message)}"
            : null,
        CutShort,
        new Advice(settings, usesEngine: true) { JudgesTree = result.IsUndecided, Value = result.Optimum, Holds = result.Holds }
            .After(result.Stop, result.Space.Growth),
    }.OfType<string>();

    private string? OmittedMemory => result.Space.OmittedMemory is { Subject: var subject }
        ? $"With a counter the states would be too many, so the tree does not test {subject}. The optimum is that of strategies that do."
        : null;

    private string? OtherForm => result.OtherForm switch
    {
        null => null,
        { IsController: true, Size: var size } => $"A controller, whose leaves say what to take, passes with only {Numbers.Count(size, "node")}.",
        { Size: var size } => $"A tree of good and bad leaves, in place of a controller, passes with only {Numbers.Count(size, "node")}.",
    };

    /// <summary>A model that cannot list its labels could not refuse a mistyped one.</summary>
    private string? UnmetEnvironment => settings.Model is not ISourceModel && result.Diagnosis.Kinds is [_, ..] kinds
        && settings.Roles.EnvironmentNames.FirstOrDefault(name => !kinds.Any(kind => ChoiceRoles.IsCalled(kind, name))) is { } unmet
        ? PlainText.Of($"The environment names '{unmet}', and no choice that was met is called so"
            + (Spelling.Suggest(unmet, kinds.Select(kind => kind.Label).OfType<string>()) is [_, ..] hint ? hint : "."))
        : null;

    private string? CutShort
    {
        get
        {
            if (result.CutShort.Count == 0)
            {
                return null;
            }

            var parts = $"Cut short: {string.Join("; ", result.CutShort.Select(PartName))}.";
            return result switch
            {
                { Stop: StopReason.Cancelled or StopReason.TimeLimit or StopReason.StateLimit or StopReason.MemoryLimit } => parts,
                { IsOfAssertion: true } => $"{parts} A failing assertion does bounded work. For more, call Explain() in its place.",
                _ when settings.MaxStates is null => $"{parts} For more, say how many states it may store (--max-states, or WithMaxStates).",
                _ => parts,
            };
        }
    }

    private string PartName(ExplanationPart part) => part switch
    {
        ExplanationPart.Shortest => result.Shortest is null ? "the search for a run to the fault" : "the search for a shorter run",
        ExplanationPart.Needs => $"whether the fault needs {Few(result.Diagnosis.Needs!.Open)}",
        ExplanationPart.Tree => situation.ShowsTree ? "the search for a better tree" : "the search for a schedule that causes the fault",
        _ => "the search for mends",
    };

    private static string Few(IReadOnlyList<ChoiceName> names) =>
        names.Count <= 4 ? NeedsText.Listed(names, "or") : $"any of {Numbers.Count(names.Count)} more labels or commands";

    private string Comparison(StrategyComparison strategy)
    {
        var goal = settings.Objective!.Goal;
        var isWorse = goal.IsBetter(goal.Pessimistic(strategy.Optimum), goal.Optimistic(result.Optimum));
        var values = ValueText.Together(settings.Objective, strategy.Optimum, result.Optimum);
        var isNarrow = Math.Max(strategy.Optimum.RelativeWidth, result.Optimum.RelativeWidth) <= settings.Precision;

        // Against a bound on all strategies, the optimum is the value that nobody wants.
        var optimum = settings.Objective is { IsClaim: true, IsWitness: false } ? "the worst case" : "the optimum";
        string?[] sentences =
        [
            double.IsNaN(strategy.Agreement) || !situation.MentionsTree
                ? null
                : $"The tree agrees with the given strategy in about {ValueText.Share(strategy.Agreement)} of its decisions, weighted by importance.",
            (isNarrow && double.IsFinite(strategy.Error), isWorse) switch
            {
                (true, _) when strategy.Error == 0 => $"The given strategy achieves {optimum}.",
                (true, _) => $"The given strategy is off {optimum}, {values[0]}, by {Sentences.Distance(strategy.Error, settings.Search.Measure)}.",
                (_, true) => $"The given strategy does not achieve {optimum}, {values[0]}.",
                _ => $"Whether the given strategy achieves {optimum}, {values[0]}, is not known.",
            },
            isWorse ? settings.Strategy?.Caveat : null,
            strategy.StatesLeftOut == 0
                ? null
                : $"It leaves out {(result.Chain.IsClosed ? "" : "at least ")}{Numbers.Count(strategy.StatesLeftOut, "deciding state")} "
                    + "that it reaches, where it plays at random.",
        ];
        return string.Join(' ', sentences.OfType<string>());
    }
}
