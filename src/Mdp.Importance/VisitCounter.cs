using System.Runtime.CompilerServices;
using MathNet.Numerics.Random;
using Mdp.Core;

namespace Mdp.Importance;

/// <summary>Simulates runs of a chain, and counts the states that they visit.</summary>
/// <param name="chain">The chain.</param>
/// <param name="countsEachVisit">If false, a state counts once in each run that visits it.</param>
/// <param name="context">The seed and the limits.</param>
internal sealed class VisitCounter(ConditionedChain chain, bool countsEachVisit, StageContext context)
{
    /// <summary>A batch is the runs that one thread makes from one seed.</summary>
    private const int RunsPerBatch = 125;

    /// <summary>The steps so far are looked at only after this many runs, so that where they end does not depend on the threads.</summary>
    private const int RunsPerWave = 8 * RunsPerBatch;

    private const int MaxStepsOfRun = 20_000;

    /// <summary>Where runs are longer than this on average, fewer are made.</summary>
    private const long MeanStepsOfRun = 1500;

    private readonly Budget budget = context.Budget;
    private readonly Tally?[] tallies = new Tally?[context.Budget.Parallelism];
    private long steps;

    /// <summary>Makes at most this many runs, and returns how many it made.</summary>
    public int Simulate(int wanted)
    {
        var runs = 0;
        while (runs < wanted && steps < wanted * MeanStepsOfRun && !budget.IsSpent)
        {
            var first = runs;
            var count = Math.Min(wanted - first, RunsPerWave);
            budget.ForEach((count + RunsPerBatch - 1) / RunsPerBatch, (batch, worker) =>
                SimulateBatch(first + (batch * RunsPerBatch), Math.Min(RunsPerBatch, count - (batch * RunsPerBatch)), worker));
            runs += count;
        }

        return runs;
    }

    /// <summary>The count of a state, over all runs.</summary>
    public double Of(int state)
    {
        var count = 0L;
        foreach (var tally in tallies)
        {
            count += tally?.Counts[state] ?? 0;
        }

        return countsEachVisit ? count * chain.SojournTimes[state] : count;
    }

    private void SimulateBatch(int firstRun, int runs, int worker)
    {
        var random = new Xoshiro256StarStar(unchecked((context.Seed * 1_000_003) + firstRun), threadSafe: false);
        var tally = tallies[worker] ??= new Tally(new long[chain.StateCount], new int[chain.StateCount]);
        for (var run = 1; run <= runs && !budget.IsSpent; run++)
        {
            Interlocked.Add(ref steps, SimulateRun(firstRun + run, random, tally));
        }
    }

    /// <summary>Makes the run with a number from 1, and returns its length.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int SimulateRun(int run, Xoshiro256StarStar random, Tally tally)
    {
        var step = 0;
        var lastStep = MaxStepsOfRun;
        for (int? next = 0; next is { } state && step < lastStep; step++)
        {
            tally.Counts[state] += countsEachVisit || tally.LastRun[state] != run ? 1 : 0;
            tally.LastRun[state] = run;
            if (chain.StepsInBottom[state] > 0)
            {
                lastStep = Math.Min(lastStep, step + chain.StepsInBottom[state]);
            }

            next = chain.Next(state, random.NextDouble());
        }

        return step;
    }

    /// <summary>One thread's counts, and for each state the last run that visited it.</summary>
    private sealed record Tally(long[] Counts, int[] LastRun);
}
