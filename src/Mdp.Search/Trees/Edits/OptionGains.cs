using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Mdp.Core;

namespace Mdp.Search;

/// <summary>The options that each side of a new test may pick from.</summary>
internal readonly record struct SplitShape(Range Yes, Range No);

/// <summary>A threshold, the option on each side of it, and what that gains.</summary>
internal readonly record struct OptionSplit(int Threshold, int Yes, int No, CostPair Gain);

/// <summary>What each of some decisions gains under each of some options, and the tests that gain most. Scratch memory for one thread.</summary>
internal sealed class OptionGains(FeatureTable features, WorkMeter meter)
{
    private CostPair[] gains = [];
    private CostPair[] totals = [];
    private CostPair[] bins = [];
    private CostPair[] sumsBelow = [];
    private CostPair[] sumsAbove = [];
    private OptionSplit[] splits = [];
    private int[] nodes = [];
    private bool[] isOccupied = [];
    private int decisions;
    private int options;

    public void Reset(int mostDecisions, int optionCount)
    {
        decisions = 0;
        options = optionCount;
        Arrays.Reserve(ref gains, mostDecisions * options);
        Arrays.Reserve(ref nodes, mostDecisions);
        Arrays.Reset(ref totals, options, CostPair.Zero);
    }

    /// <summary>Adds a decision at a node of the regret MDP, with its gain under each option.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(int node, ReadOnlySpan<CostPair> byOption)
    {
        nodes[decisions] = node;
        byOption.CopyTo(gains.AsSpan(decisions * options));
        Accumulate(totals.AsSpan(0, options), decisions++);
    }

    public CostPair TotalOf(int option) => totals[option];

    public int BestOf(Range range, int cost) => Best(totals, range, cost);

    /// <summary>For each shape and each cost, the best threshold on a column that parts the decisions. The span holds until the next call.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public ReadOnlySpan<OptionSplit> BestSplits(int column, ReadOnlySpan<SplitShape> shapes)
    {
        int leastRank = features.RanksOf(nodes[0])[column];
        var mostRank = leastRank;
        foreach (var node in nodes.AsSpan(0, decisions))
        {
            leastRank = Math.Min(leastRank, features.RanksOf(node)[column]);
            mostRank = Math.Max(mostRank, features.RanksOf(node)[column]);
        }

        if (leastRank == mostRank)
        {
            return [];
        }

        var occupied = Arrays.Reset(ref isOccupied, mostRank - leastRank + 1, false);
        var histogram = Arrays.Reset(ref bins, occupied.Length * options, CostPair.Zero);
        for (var decision = 0; decision < decisions; decision++)
        {
            var bin = features.RanksOf(nodes[decision])[column] - leastRank;
            occupied[bin] = true;
            Accumulate(histogram.Slice(bin * options, options), decision);
        }

        meter.Add(Work.OptionHistogram(decisions, occupied.Length, (long)occupied.Count(true) * shapes.Length, options));
        return Scan(histogram, occupied, shapes, leastRank);
    }

    /// <summary>The option in a range that gains most by one cost.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int Best(ReadOnlySpan<CostPair> sums, Range range, int cost)
    {
        var values = MemoryMarshal.Cast<CostPair, double>(sums);
        var best = range.Start.Value;
        for (var option = best + 1; option < range.End.Value; option++)
        {
            best = values[(Costs.Count * option) + cost] > values[(Costs.Count * best) + cost] ? option : best;
        }

        return best;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Accumulate(Span<CostPair> sums, int decision)
    {
        var own = gains.AsSpan(decision * options, sums.Length);
        for (var option = 0; option < sums.Length; option++)
        {
            sums[option] += own[option];
        }
    }

    /// <summary>A threshold goes halfway between the ranks that it parts.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Span<OptionSplit> Scan(ReadOnlySpan<CostPair> histogram, ReadOnlySpan<bool> occupied, ReadOnlySpan<SplitShape> shapes, int leastRank)
    {
        var below = Arrays.Reset(ref sumsBelow, options, CostPair.Zero);
        var above = Arrays.Reset(ref sumsAbove, options, CostPair.Zero);
        var best = Arrays.Reset(ref splits, Costs.Count * shapes.Length, default);
        var previous = 0;
        for (var bin = 1; bin < occupied.Length; bin++)
        {
            if (!occupied[bin])
            {
                continue;
            }

            for (var option = 0; option < options; option++)
            {
                below[option] += histogram[(previous * options) + option];
                above[option] = totals[option] - below[option];
            }

            for (var place = 0; place < best.Length; place++)
            {
                var (shape, cost) = Math.DivRem(place, Costs.Count);
                var yes = Best(below, shapes[shape].Yes, cost);
                var no = Best(above, shapes[shape].No, cost);
                var gain = below[yes] + above[no];
                if (previous == 0 || gain[cost] > best[place].Gain[cost])
                {
                    best[place] = new OptionSplit(leastRank + ((previous + bin - 1) / 2), yes, no, gain);
                }
            }

            previous = bin;
        }

        return best;
    }
}
