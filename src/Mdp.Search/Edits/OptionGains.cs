using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using Mdp.Core;

namespace Mdp.Search;

/// <summary>The options that each side of a new test may pick from.</summary>
internal readonly record struct Sides(Range Yes, Range No);

/// <summary>A threshold, the option on each side of it, and what that gains by each of the two costs.</summary>
internal readonly record struct OptionSplit(int Threshold, int Yes, int No, Vector128<double> Gain);

/// <summary>What each of some decisions gains under each of some options, and the subtrees that gain most. Scratch memory for one thread.</summary>
internal sealed class OptionGains(FeatureTable features, TreeBatch meter)
{
    /// <summary>A subtree of depth two is solved exactly only where that costs at most this much.</summary>
    private const long MostWorkOfDepthTwo = 150_000;

    private readonly List<OptionSplit> splits = [];
    private Vector128<double>[] gains = [];
    private Vector128<double>[] totals = [];
    private Vector128<double>[] bins = [];
    private Vector128<double>[] sides = [];
    private int[] nodes = [];
    private bool[] isMet = [];
    private int decisions;
    private int options;

    /// <summary>The option in a range that gains most by one cost.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int Best(ReadOnlySpan<Vector128<double>> sums, Range range, int lane)
    {
        var values = MemoryMarshal.Cast<Vector128<double>, double>(sums);
        var best = range.Start.Value;
        for (var option = best + 1; option < range.End.Value; option++)
        {
            best = values[(2 * option) + lane] > values[(2 * best) + lane] ? option : best;
        }

        return best;
    }

    public void Reset(int decisionCount, int optionCount)
    {
        (decisions, options) = (decisionCount, optionCount);
        Arrays.Reserve(ref gains, decisions * options);
        Arrays.Reserve(ref nodes, decisions);
    }

    /// <summary>Where to write a decision's gains.</summary>
    public Span<Vector128<double>> Add(int decision, int node)
    {
        nodes[decision] = node;
        return gains.AsSpan(decision * options, options);
    }

    /// <summary>Each option's gain over all decisions. Call it before asking for splits.</summary>
    public Span<Vector128<double>> Totals()
    {
        var sums = Arrays.Reset(ref totals, options, Vector128<double>.Zero);
        for (var decision = 0; decision < decisions; decision++)
        {
            Accumulate(sums, decision);
        }

        return sums;
    }

    /// <summary>For each shape and each cost, the best threshold on a column that parts the decisions. The span holds until the next call.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public ReadOnlySpan<OptionSplit> BestSplits(int column, ReadOnlySpan<Sides> shapes)
    {
        var (least, most) = RangeOf(column);
        if (least == most)
        {
            return [];
        }

        var histogram = Arrays.Reset(ref bins, (most - least + 1) * options, Vector128<double>.Zero);
        var met = Arrays.Reset(ref isMet, most - least + 1, false);
        for (var decision = 0; decision < decisions; decision++)
        {
            var bin = features.RanksOf(nodes[decision])[column] - least;
            met[bin] = true;
            Accumulate(histogram.Slice(bin * options, options), decision);
        }

        meter.Spent += Work.OptionHistogram(decisions, met.Length, met.Count(true) * shapes.Length, options);
        Scan(histogram, met, totals.AsSpan(0, options), shapes, least);
        return CollectionsMarshal.AsSpan(splits);
    }

    /// <summary>
    /// The exactly best subtrees of two and of three tests, no deeper than two, over the first <paramref name="leaves"/> options, for each cost.
    /// None where that is dear.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public List<ScoredTree> BestOfDepthTwo(List<CompiledTree> trees, int leaves, int? banned)
    {
        var columns = Enumerable.Range(0, features.ColumnCount).Where(column => column != banned)
            .Select(column => (Number: column, Ranks: RangeOf(column)))
            .Where(column => column.Ranks.Least < column.Ranks.Most).ToList();
        long allBins = columns.Sum(column => column.Ranks.Most - column.Ranks.Least + 1);
        var work = Work.DepthTwo(decisions, columns.Count, allBins, leaves);
        if (work > MostWorkOfDepthTwo || decisions < 3)
        {
            return [];
        }

        meter.Spent += work;
        var best = new DepthTwo(trees, leaves);
        foreach (var (root, (least, most)) in columns)
        {
            best.Begin(most - least);
            foreach (var (inner, ranks) in columns)
            {
                var width = ranks.Most - ranks.Least + 1;
                var grid = Arrays.Reset(ref bins, (most - least + 1) * width * leaves, Vector128<double>.Zero);
                for (var decision = 0; decision < decisions; decision++)
                {
                    var row = features.RanksOf(nodes[decision]);
                    Accumulate(grid.Slice((((row[root] - least) * width) + row[inner] - ranks.Least) * leaves, leaves), decision);
                }

                best.Consider(grid, inner, ranks.Least, width);
            }

            best.End(root, least);
        }

        return best.Subtrees();
    }

    private (int Least, int Most) RangeOf(int column)
    {
        var (least, most) = (int.MaxValue, 0);
        foreach (var node in nodes.AsSpan(0, decisions))
        {
            int rank = features.RanksOf(node)[column];
            (least, most) = (Math.Min(least, rank), Math.Max(most, rank));
        }

        return (least, most);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Accumulate(Span<Vector128<double>> sums, int decision)
    {
        var own = gains.AsSpan(decision * options, sums.Length);
        for (var option = 0; option < sums.Length; option++)
        {
            sums[option] += own[option];
        }
    }

    /// <summary>A threshold goes halfway between the ranks that it parts.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Scan(ReadOnlySpan<Vector128<double>> histogram, ReadOnlySpan<bool> met, ReadOnlySpan<Vector128<double>> all,
        ReadOnlySpan<Sides> shapes, int least)
    {
        var below = Arrays.Reset(ref sides, 2 * options, Vector128<double>.Zero)[..options];
        var above = sides.AsSpan(options, options);
        CollectionsMarshal.SetCount(splits, 2 * shapes.Length);
        var best = CollectionsMarshal.AsSpan(splits);
        best.Fill(new OptionSplit(0, 0, 0, Vector128.Create(double.NegativeInfinity)));
        for (var (bin, previous) = (0, 0); bin < met.Length; previous = met[bin] ? bin : previous, bin++)
        {
            for (var way = 0; way < best.Length && bin > 0 && met[bin]; way++)
            {
                var (lane, shape) = (way & 1, shapes[way >> 1]);
                var (yes, no) = (Best(below, shape.Yes, lane), Best(above, shape.No, lane));
                var gain = below[yes] + above[no];
                best[way] = gain[lane] > best[way].Gain[lane] ? new OptionSplit(least + ((previous + bin - 1) / 2), yes, no, gain) : best[way];
            }

            for (var option = 0; option < options && met[bin]; option++)
            {
                below[option] += histogram[(bin * options) + option];
                above[option] = all[option] - below[option];
            }
        }
    }
}
