using MathNet.Numerics.Distributions;
using Mdp.Core;

namespace Mdp.Solvers;

/// <summary>
/// Bounds a tree's probability by counting runs, with Clopper and Pearson's exact interval. Each batch has fresh runs and its own share of the
/// risk, so stopping when the result looks good costs no confidence. A run that is cut short widens the interval at both ends.
/// </summary>
internal sealed class Simulator(InducedChain chain, SimulationOptions options, StageContext context)
{
    /// <summary>A chunk is the runs that one thread makes from one seed.</summary>
    private const int RunsPerChunk = 16;
    private const int FirstChunks = 4;
    private const int MaxChunks = 1 << 16;

    /// <summary>Runs are cut short after this many steps at first. Up to the usual length they get longer whenever one was cut.</summary>
    private const int FirstSteps = 1024;
    private const int UsualSteps = 16 * FirstSteps;

    private readonly Walker?[] walkers = new Walker?[context.Budget.Parallelism];
    private readonly bool?[] known = KnownOutcomes(chain);

    public InducedChain Run()
    {
        var risk = (1 - options.Confidence) * (options.Attempt is { } attempt ? ConfidenceAccount.ShareOf(attempt) : 1);
        var result = chain;
        var batch = new Batch(Number: 1, FirstChunks, FirstSteps, CutShareBefore: 1, ExpectedWork: 0);
        while (batch.Chunks <= MaxChunks && batch.ExpectedWork < options.MaxWork)
        {
            var tally = Walk(batch);
            if (context.Budget.WasSpent)
            {
                break;
            }

            var value = ClopperPearson(tally.Won, tally.Won + tally.CutShort, batch.Runs, risk * ConfidenceAccount.ShareOf(batch.Number));
            result = chain.Sampled(value, options.Confidence, batch.Runs);
            if (options.IsEnough(result))
            {
                break;
            }

            batch = batch.Next(tally);
        }

        context.Log($"By {result.Runs} runs the strategy achieves {result.Value}");
        return result;
    }

    /// <summary>The interval that misses with at most the chance <paramref name="risk"/>, where only bounds on the successes are known.</summary>
    public static Interval ClopperPearson(int leastWon, int mostWon, int runs, double risk)
    {
        // The quantile is found by a search, which is good to 1e-12.
        const double Margin = 1e-9;
        return new(LowerEnd(leastWon), 1 - LowerEnd(runs - mostWon));

        double LowerEnd(int won) => won == 0 ? 0 : Math.Max(0, Beta.InvCDF(won, runs - won + 1, risk / 2) - Margin);
    }

    /// <summary>
    /// For each stored state, whether runs from it are proved to be won, or lost. That ends a run that is caught in a loop.
    /// Where the states leave a memory out, a state alone does not tell.
    /// </summary>
    private static bool?[] KnownOutcomes(InducedChain chain)
    {
        var known = new bool?[chain.Space.Count];
        for (var state = 0; state < chain.Values.Length && chain.Space.OmittedMemory is null; state++)
        {
            known[chain.Origin[state]] = chain.Values[state] switch { (1, 1) => true, (0, 0) => false, _ => null };
        }

        return known;
    }

    /// <summary>Only a model and a property that were read from a file are sure to be safe on several threads.</summary>
    private Tally Walk(Batch batch)
    {
        var tallies = new Tally[batch.Chunks];
        if (chain.Space.Model is ISourceModel && chain.Space.Objective.IsCompiled)
        {
            context.Budget.ForEach(batch.Chunks, WalkChunk);
        }
        else
        {
            for (var chunk = 0; chunk < batch.Chunks; chunk++)
            {
                WalkChunk(chunk, worker: 0);
            }
        }

        return new Tally(tallies.Sum(tally => tally.Won), tallies.Sum(tally => tally.CutShort), tallies.Sum(tally => tally.Work));

        void WalkChunk(int chunk, int worker)
        {
            var seed = (int)StateTable.Hash([(ulong)context.Seed, (ulong)(options.Attempt ?? 0), (ulong)batch.Number, (ulong)chunk]);
            var walker = walkers[worker] ??= new Walker(chain.Space, chain.Strategy, known, context.Budget);
            tallies[chunk] = walker.Walk(RunsPerChunk, batch.MaxSteps, seed);
        }
    }

    private sealed record Batch(int Number, int Chunks, int MaxSteps, double CutShareBefore, long ExpectedWork)
    {
        public int Runs => Chunks * RunsPerChunk;

        /// <summary>
        /// Runs get four times as long while that helps, which it does not where they are caught in loops.
        /// They get twice as many, unless a good part of them is still too short.
        /// </summary>
        public Batch Next(Tally tally)
        {
            var cutShare = (double)tally.CutShort / Runs;
            var needsLonger = cutShare > 0 && (MaxSteps < UsualSteps || cutShare == 1 || cutShare < 0.7 * CutShareBefore);
            var longer = needsLonger ? 4 : 1;
            var more = needsLonger && cutShare > 0.25 ? 1 : 2;
            return new Batch(Number + 1, more * Chunks, longer * MaxSteps, cutShare, more * longer * tally.Work);
        }
    }
}
