using Mdp.Core;

namespace Mdp.Explain;

/// <summary>How much of a fault is the schedule's doing, in words.</summary>
internal sealed class CauseText(Explanation result, Situation situation, RuleText rules)
{
    private readonly Objective objective = result.Settings.Objective!;

    /// <summary>For a broken bound, its cause. For any other result, what random play achieves.</summary>
    public string? Cause
    {
        get
        {
            if (!situation.HasDecisions)
            {
                return situation.IsBroken && result.Shortest is not [] ? WithoutDecisions : null;
            }

            if (!situation.IsBroken || result.Settings.Strategy is not null)
            {
                return IsRandomPlayKnown ? $"Random play achieves {Random}." : null;
            }

            return IsScheduleIdle ? WhateverTheSchedule : BySchedule;
        }
    }

    /// <summary>That no strategy keeps the bound, if that is so and the cause has not said it.</summary>
    public string? Unavoidable => result.Prevention is { IsAvoidable: false } found && situation.HasDecisions && !IsScheduleIdle
        ? $"No strategy keeps the bound, so better scheduling is not enough: the best achieves {ValueText.Together(objective, found.Safest)[0]}."
        : null;

    private string Random => ValueText.Together(objective, result.Random)[0];

    private string RandomEffect =>
        situation.IsProbabilityIdle && result.Random == Interval.Point(objective.Goal.Best) ? "is sure to meet the fault" : $"achieves {Random}";

    /// <summary>Bounds that hold for any strategy say nothing of this one.</summary>
    private bool IsRandomPlayKnown => result.Random != result.Space.Goal.Range;

    /// <summary>Whether the strategy that avoids the fault best breaks the bound too, and achieves what the worst one does.</summary>
    private bool IsScheduleIdle => result.Prevention is { IsAvoidable: false } found
        && found.Safest.Join(result.Optimum).RelativeWidth <= 4 * Math.Max(result.Settings.Precision, 1e-6);

    private bool IsFaultCertain => !objective.Goal.IsReward && result.Optimum == Interval.Point(objective.Goal.Best);

    private string WithoutDecisions => (situation.HasChance, IsFaultCertain) switch
    {
        (false, _) => "Cause: the model itself. There is neither chance nor a choice on the way, so every run is the same.",
        (true, true) => "Cause: the model itself. There is no choice on the way, and the fault has probability 1.",
        _ => "Cause: chance alone. There is no choice on the way, and so no schedule to blame.",
    };

    private string WhateverTheSchedule => situation.HasChance switch
    {
        false when IsFaultCertain && result.Prevention!.Safest.Width == 0 => "Cause: the model itself. Every schedule leads to the fault.",
        true when IsFaultCertain && result.Prevention!.Safest.Width == 0 =>
            "Cause: the model itself. Every schedule leads to the fault, with probability 1.",
        true when !objective.Goal.IsReward => $"Cause: chance alone. The schedule makes no difference, and random play achieves {Random} too.",
        _ => $"Cause: the model itself. The schedule makes no difference, and random play achieves {Random} too.",
    };

    private string? BySchedule => result switch
    {
        _ when !situation.ShowsTree && result.Random.RelativeWidth > 1 && result.CutShort.Contains(ExplanationPart.Tree) => null,
        { RandomPlayHolds: false } when !situation.ShowsTree => $"Cause: it needs no special schedule, since random play {RandomEffect}.",
        { Chain.Holds: not false } => $"No tree was found whose schedule causes it.{RandomVerdict}",
        _ => $"Cause: a schedule that {rules.Habit ?? "follows the rules below"}.{RandomVerdict}",
    };

    private string RandomVerdict => result.RandomPlayHolds switch
    {
        true => $" Random play achieves {Random}, which keeps the bound.",
        false => $" Random play {RandomEffect}, which breaks the bound too.",
        null => IsRandomPlayKnown ? $" Random play achieves {Random}." : "",
    };
}
