using MathNet.Numerics.Distributions;
using Mdp.Core;

namespace Mdp.Solvers;

/// <summary>
/// Bounds a tree's probability by counting runs, with Clopper and Pearson's exact interval. Each batch has fresh runs and its own share of the
/// risk, so stopping when the result looks good costs no confidence. A run that is cut short widens the interval at both ends.
/// </summary>
internal sealed class Simulator(InducedChain chain, SimulationOptions options, StageContext context)
{
    private const int RunsPerChunk = 16;
    private const int FirstChunks = 4;
    private const int MostChunks = 1 << 16;
    private const int FirstSteps = 1024;
    private const int UsualSteps = 16 * FirstSteps;

    public InducedChain Run()
    {
        var (space, budget) = (chain.Space, context.Budget);
        var walkers = new Walker?[budget.Parallelism];
        var risk = (1 - options.Confidence) * (options.Attempt is { } attempt ? ShareOf(attempt) : 1);
        var (result, chunks, steps, work, cutBefore, known) = (chain, FirstChunks, FirstSteps, 0L, 1.0, KnownValues());
        for (var batch = 1; chunks <= MostChunks && work < options.MaxWork; batch++)
        {
            var tallies = new Tally[chunks];
            var walk = new Action<int, int>((chunk, worker) => tallies[chunk] =
                (walkers[worker] ??= new Walker(space, chain.Strategy, known, budget)).Walk(RunsPerChunk, steps, SeedOf(batch, chunk)));
            if (space.Model is ISourceModel && space.Objective.IsCompiled)
            {
                budget.ForEach(chunks, walk);
            }
            else
            {
                Enumerable.Range(0, chunks).ToList().ForEach(chunk => walk(chunk, 0));
            }

            if (budget.WasSpent)
            {
                break;
            }

            var (runs, won, cut) = (chunks * RunsPerChunk, tallies.Sum(tally => tally.Won), tallies.Sum(tally => tally.CutShort));
            result = chain.Sampled(ClopperPearson(won, won + cut, runs, risk * ShareOf(batch)), options.Confidence, runs);
            if (options.IsEnough(result))
            {
                break;
            }

            // Longer runs are tried for as long as that helps. A run that is caught in a loop never ends.
            var cutShare = (double)cut / runs;
            var longer = cut > 0 && (steps < UsualSteps || cut == runs || cutShare < 0.7 * cutBefore) ? 4 : 1;
            var more = longer > 1 && cutShare > 0.25 ? 1 : 2;
            work = more * tallies.Sum(tally => tally.Work) * longer;
            (chunks, steps, cutBefore) = (more * chunks, longer * steps, cutShare);
        }

        context.Log($"By {result.Runs} runs the strategy achieves {result.Value}");
        return result;
    }

    /// <summary>The interval that misses with at most the chance <paramref name="risk"/>, where only bounds on the successes are known.</summary>
    public static Interval ClopperPearson(int leastWon, int mostWon, int runs, double risk)
    {
        return new(LowerEnd(leastWon), 1 - LowerEnd(runs - mostWon));

        // The quantile is found by a search, which is good to 1e-12.
        double LowerEnd(int won) => won == 0 ? 0 : Math.Max(0, Beta.InvCDF(won, runs - won + 1, risk / 2) - 1e-9);
    }

    /// <summary>These shares, from the first on, sum to 1.</summary>
    private static double ShareOf(int number) => 1 / (number * (number + 1.0));

    private int SeedOf(int batch, int chunk) =>
        (int)StateTable.Hash([(ulong)context.Seed, (ulong)(options.Attempt ?? 0), (ulong)batch, (ulong)chunk]);

    /// <summary>For each stored state, whether runs from it are proved to be won, or lost. That ends a run that is caught in a loop.</summary>
    private bool?[] KnownValues()
    {
        var known = new bool?[chain.Space.Count];
        for (var state = 0; state < chain.Values.Length && chain.Space.Objective.Deadline is null; state++)
        {
            known[chain.Origin[state]] = chain.Values[state] switch { (1, 1) => true, (0, 0) => false, _ => null };
        }

        return known;
    }
}
