using System.Runtime.CompilerServices;
using MathNet.Numerics.Random;
using Mdp.Core;

namespace Mdp.Importance;

/// <summary>
/// Estimates importance (section 4 of Brázdil et al.) by simulation. Runs come in batches with seeds of their own, so threads do not matter.
/// </summary>
public static class ImportanceSampler
{
    private const int BatchRuns = 125;
    private const int WaveBatches = 8;
    private const int LongestRun = 20_000;
    private const long StepsPerRun = 1500;

    /// <summary>How much each state matters to the strategy of a chain, whether that is a solver's strategy or the host's own.</summary>
    public static StateImportance Estimate(InducedChain chain, ImportanceOptions? options = null, StageContext? context = null)
    {
        ArgumentNullException.ThrowIfNull(chain);
        (options, context) = (options ?? new(), context ?? new());
        var (budget, seed) = (context.Budget, context.Seed);
        if (budget.IsSpent)
        {
            return new StateImportance(chain, [], 0) { Stop = budget.Reason };
        }

        var sampled = new ConditionedChain(chain, chain.Space.Goal, options.IsConditioned);
        var countsVisits = options.Kind is ImportanceKind.Visits or ImportanceKind.VisitsGivenSuccess;
        var tallies = new Tally?[budget.Parallelism];
        var (runs, steps) = (0, 0L);
        while (runs < options.Runs && steps < options.Runs * StepsPerRun && !budget.IsSpent)
        {
            var (first, last) = (runs, runs = (int)Math.Min(options.Runs, (long)runs + (BatchRuns * WaveBatches)));
            budget.ForEach((last - first + BatchRuns - 1) / BatchRuns, (batch, worker) =>
            {
                var start = first + (batch * BatchRuns);
                var random = new Xoshiro256StarStar(unchecked((seed * 1_000_003) + start), threadSafe: false);
                var tally = tallies[worker] ??= new Tally(new long[chain.Graph.StateCount], new int[chain.Graph.StateCount]);
                for (var run = start; run < Math.Min(last, start + BatchRuns) && !budget.IsSpent; run++)
                {
                    Interlocked.Add(ref steps, Simulate(sampled, random, tally, countsVisits ? -1 : run + 1));
                }
            });
        }

        var (entries, used) = (new List<WeightedState>(), tallies.OfType<Tally>().ToArray());
        for (var state = 0; state < chain.Graph.StateCount; state++)
        {
            var count = 0L;
            foreach (var tally in used)
            {
                count += tally.Counts[state];
            }

            var importance = !options.IsWeighted ? Math.Min(count, 1) : count * (countsVisits ? sampled.Stays[state] : 1) / runs;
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

    /// <summary>Makes one run and returns its length. With a <paramref name="stamp"/> above 0, each state counts once.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static int Simulate(ConditionedChain chain, Xoshiro256StarStar random, Tally tally, int stamp)
    {
        var (step, end) = (0, LongestRun);
        for (var state = 0; state >= 0 && step < end; step++, state = chain.Next(state, random.NextDouble()))
        {
            tally.Counts[state] += stamp < 0 || tally.Stamps[state] != stamp ? 1 : 0;
            tally.Stamps[state] = stamp;
            end = chain.Wander[state] > 0 ? Math.Min(end, step + chain.Wander[state]) : end;
        }

        return step;
    }

    private sealed record Tally(long[] Counts, int[] Stamps);
}
