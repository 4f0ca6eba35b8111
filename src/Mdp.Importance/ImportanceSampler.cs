using Mdp.Core;

namespace Mdp.Importance;

/// <summary>
/// Estimates importance (section 4 of Brázdil et al.) by simulation. Runs come in batches with seeds of their own, so threads do not matter.
/// </summary>
public static class ImportanceSampler
{
    /// <summary>How much each state matters to the strategy of a chain, whether that is a solver's strategy or the host's own.</summary>
    public static StateImportance Estimate(InducedChain chain, ImportanceOptions? options = null, StageContext? context = null)
    {
        ArgumentNullException.ThrowIfNull(chain);
        options ??= new();
        context ??= new();
        var budget = context.Budget;
        if (budget.IsSpent)
        {
            return new StateImportance(chain, [], 0) { Stop = budget.Reason };
        }

        var visits = new VisitCounter(new ConditionedChain(chain, options.IsConditioned), options.CountsEachVisit, context);
        var runs = visits.Simulate(options.Runs);
        var entries = new List<WeightedState>();
        for (var state = 0; state < chain.Graph.StateCount; state++)
        {
            var importance = options.IsWeighted ? visits.Of(state) / runs : Math.Min(visits.Of(state), 1);
            if (importance > options.Threshold)
            {
                entries.Add(new WeightedState(chain.Origin[state], importance));
            }
        }

        context.Log($"{runs} runs met {entries.Count} important states");
        return new StateImportance(chain, entries, runs)
        {
            IsWeighted = options.IsWeighted,
            Stop = context.StopOf(!budget.WasSpent && chain.Space.Limit == StopReason.Done, chain.Space),
        };
    }
}
