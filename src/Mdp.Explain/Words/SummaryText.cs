using Mdp.Core;

namespace Mdp.Explain;

/// <summary>The first sentence of an explanation, and the one on what its tree achieves.</summary>
internal sealed class SummaryText(Explanation result, Situation situation)
{
    private readonly Settings settings = result.Settings;
    private readonly Objective objective = result.Settings.Objective!;

    public string Summary
    {
        get
        {
            var lead = FilterSentences.Lead(settings, result.HoldsIfFair);
            var isVerdictSaid = lead.Length > 0 && (settings.Asked!.Filter is null || settings.Answer!.Filter!.Values.IsOneQuery);
            var subject = Sentences.Subject(settings, isAfterVerdict: !isVerdictSaid);
            string?[] clauses =
            [
                StatesValue ? $"{subject} {Values[0]}" : null,
                situation.LeadsWithRun || !StatesValue ? RunClause : null,
                IsTreeInSummary ? $"a {TreeClause}" : null,
            ];
            var lacking = lead.Length > 0 ? "" : FairnessText.Lacking(settings, result.HoldsIfFair);
            var verdict = isVerdictSaid ? "" : $"{Sentences.Verdict(settings, result.Holds)}{lacking}: ";
            return $"{lead}{verdict}{string.Join(", and ", clauses.OfType<string>())}.{(IsTreeInSummary ? Guarantee : "")}";
        }
    }

    /// <summary>What the tree achieves, where the summary has left that out.</summary>
    public string? OfTree => situation.MentionsTree && !IsTreeInSummary ? $"A {TreeClause}.{Guarantee}" : null;

    private string[] Values => ValueText.Together(objective, result.Optimum, result.Achieved);

    private bool IsTreeInSummary => situation.MentionsTree && StatesValue && !situation.LeadsWithRun;

    /// <summary>A run says more than a probability without chance, and more than bounds that a stop has left as wide as they can be.</summary>
    private bool StatesValue => result.Shortest is null
        || !(situation.IsProbabilityIdle || (situation.IsQualitative && objective.Goal.Pessimistic(result.Optimum) == objective.Goal.Worst));

    private string Guarantee => Sentences.Guarantee(settings, result.Confidence, result.Runs);

    private string? RunClause => result.Diagnosis.Shortest is { } run ? RunText.Clause(run, result) : null;

    private string TreeClause => Sentences.Sized(result.Tree) + situation switch
    {
        { IsBroken: true } and ({ IsProbabilityIdle: true } or { LeadsWithRun: true })
            when result.Achieved == Interval.Point(objective.Goal.Best) => " makes the fault certain",
        { LeadsWithRun: true } when result.Passes => $" achieves {Values[1]}",
        _ => $" achieves {Values[1]}, {Judgement}",
    };

    private string Judgement => result.Holds switch
    {
        true when objective.IsWitness => Shown("meets the bound too", "does not meet the bound", "is not shown to meet the bound"),
        false when !objective.IsWitness => Shown("breaks the bound too", "keeps the bound", "is not shown to break the bound"),
        true when settings.Strategy is not null && result.Chain.Holds != true =>
            result.Chain.Holds == false ? "which breaks the bound, and so must not stand in for it" : "which is not shown to keep the bound",
        _ => JudgementByError,
    };

    private string JudgementByError
    {
        get
        {
            var error = Sentences.Error(result.Error, settings.Search.Measure);
            if (result.Passes || settings.Search.MaxNodes is not null)
            {
                return settings.Strategy is not null && result.Holds == true ? $"{error}, and keeps the bound too" : error;
            }

            var isSure = result.Stop == StopReason.NoTreePasses && result.Achieved.RelativeWidth <= settings.Precision;
            var asked = settings.Search.Measure == Search.ErrorMeasure.Absolute
                ? Numbers.Short(result.AllowedError, 12)
                : $"{Numbers.Short(result.AllowedError * 100, 12)}%";
            return $"{error}, which {(isSure ? "does not" : "is not shown to")} pass the {asked} asked for";
        }
    }

    /// <summary>Whether the tree shows the verdict, as the optimal strategy does.</summary>
    private string Shown(string does, string doesNot, string undecided) => result switch
    {
        { Passes: true } => $"which {does}",
        _ when result.Chain.Holds == !result.Holds => $"which {doesNot}",
        _ => $"which {undecided}",
    };
}
