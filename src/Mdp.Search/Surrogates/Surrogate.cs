using Mdp.Core;

namespace Mdp.Search;

/// <summary>
/// The solved objective that a search steers by. Mostly it is the user's own. Where that one's values do not tell good choices from bad ones,
/// it is another on the same states and choices. It decides only what is tried: trees are certified on the user's objective.
/// </summary>
/// <param name="Solution">Its solution.</param>
/// <param name="WorstPassingValue">The worst value under it with which a tree seems to pass.</param>
internal sealed record Surrogate(Solution Solution, double WorstPassingValue)
{
    /// <summary>The share of the allowed loss that is held back, so that rounding in an estimate does not let a failing tree through.</summary>
    private const double SafetyMargin = 1e-6;

    /// <summary>Whether <see cref="Solution"/> is the optimum of the user's objective.</summary>
    public bool IsOptimum { get; init; }

    /// <summary>Whether passing depends on the graph alone, and not on how likely its branches are.</summary>
    public bool IsQualitative { get; init; }

    /// <summary>How much a tree may lose against <see cref="Solution"/> and still seem to pass.</summary>
    public double AllowedLoss
    {
        get
        {
            var goal = Solution.Space.Goal;
            var optimum = goal.Pessimistic(Solution.ValueOf(0));
            var room = goal.Maximise ? optimum - WorstPassingValue : WorstPassingValue - optimum;
            return double.IsFinite(WorstPassingValue) ? Math.Max(0, room * (1 - SafetyMargin)) : double.MaxValue;
        }
    }
}
