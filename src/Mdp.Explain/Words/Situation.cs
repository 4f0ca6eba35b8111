using Mdp.Core;

namespace Mdp.Explain;

/// <summary>The facts about an explanation that decide which sentences are true of it, and which would say nothing.</summary>
internal sealed class Situation(Explanation result)
{
    private readonly Objective objective = result.Settings.Objective!;

    /// <summary>Whether a bound on all strategies, or on the given one, is broken.</summary>
    public bool IsBroken => result.Holds == false && !objective.IsWitness;

    /// <summary>Whether the bound only asks if something can happen at all, as <c>P&lt;=0</c> does. One run then shows the verdict.</summary>
    public bool IsQualitative => !objective.Goal.IsReward && objective.Bound?.Value == objective.Goal.Worst;

    /// <summary>Whether the shortest run is the news, and not the value or the schedule.</summary>
    public bool LeadsWithRun => IsQualitative && result.Shortest is not null;

    public bool HasChance => result.Diagnosis.HasChance || Diagnosis.HasChanceIn(result.Space);

    /// <summary>Whether a schedule may have anything to decide.</summary>
    public bool HasDecisions => result.Space is { Model: not ISourceModel { IsChain: true }, Graph: var graph }
        && (!result.Space.IsComplete || Enumerable.Range(0, graph.StateCount).Any(state => graph.ChoicesOf(state) > 1));

    /// <summary>Without chance, the optimal probability is 0 or 1, which only repeats the verdict.</summary>
    public bool IsProbabilityIdle => objective.IsClaim && !objective.Goal.IsReward && !HasChance
        && (result.Settings.Strategy is null || result.Optimum is { Width: 0, Lower: 0 or 1 });

    /// <summary>Whether the tree is more than random play.</summary>
    public bool ShowsTree => result.Tree is not { IsLeaf: true, Takes: null };

    /// <summary>A tree of one leaf says nothing about a claim, unless that size was asked for, or a proof or a simulation speaks of it.</summary>
    public bool MentionsTree =>
        ShowsTree || !objective.IsClaim || result.Settings.Search.MaxNodes is not null || result.Proof is not null || result.Confidence is not null;
}
