using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Mdp.Core;

namespace Mdp.Search;

/// <summary>
/// Finds the best controllers of depth two for an additive gain, as MurTree does for classifiers (Demirović et al., 2022): once the root's
/// threshold is fixed its two sides are independent, and a histogram over two columns serves every pair of thresholds.
/// </summary>
/// <param name="trees">The leaves to pick from come first here.</param>
/// <param name="leaves">How many they are.</param>
internal sealed class DepthTwo(List<CompiledTree> trees, int leaves)
{
    private const int Lanes = 2;

    /// <summary>By cost, and then by whether the subtree has two tests or three.</summary>
    private readonly ScoredTree?[] best = new ScoredTree?[2 * Lanes];
    private readonly Vector128<double>[] sums = new Vector128<double>[3 * leaves];
    private Vector128<double>[] parts = [];

    /// <summary>By the root's threshold, its side, and the cost: the best leaf there, and the best single test.</summary>
    private Stump[] plain = [];
    private Stump[] tested = [];
    private int thresholds;

    /// <summary>Starts on a column for the root.</summary>
    public void Begin(int thresholdCount)
    {
        thresholds = thresholdCount;
        Arrays.Reset(ref plain, thresholds * 2 * Lanes, Stump.None);
        Arrays.Reset(ref tested, thresholds * 2 * Lanes, Stump.None);
    }

    /// <summary>Tries a column below the root. The grid has the gain of each leaf by the root's rank, and then by this column's.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Consider(ReadOnlySpan<Vector128<double>> grid, int column, int least, int width)
    {
        var size = width * leaves;
        var yes = Arrays.Reset(ref parts, 2 * size, Vector128<double>.Zero)[..size];
        var no = parts.AsSpan(size, size);
        for (var row = 0; row < grid.Length; row += size)
        {
            for (var cell = 0; cell < size; cell++)
            {
                no[cell] += grid[row + cell];
            }
        }

        for (var threshold = 0; threshold < thresholds; threshold++)
        {
            for (var cell = 0; cell < size; cell++)
            {
                (yes[cell], no[cell]) = (yes[cell] + grid[(threshold * size) + cell], no[cell] - grid[(threshold * size) + cell]);
            }

            Improve(yes, 2 * threshold * Lanes, column, least);
            Improve(no, ((2 * threshold) + 1) * Lanes, column, least);
        }
    }

    /// <summary>Ends the root's column, whose least rank is given.</summary>
    public void End(int column, int least)
    {
        for (var threshold = 0; threshold < thresholds; threshold++)
        {
            for (var lane = 0; lane < Lanes; lane++)
            {
                var (yes, no) = ((2 * threshold * Lanes) + lane, (((2 * threshold) + 1) * Lanes) + lane);
                Keep(2 * lane, plain[yes], tested[no]);
                Keep(2 * lane, tested[yes], plain[no]);
                Keep((2 * lane) + 1, tested[yes], tested[no]);

                void Keep(int place, Stump a, Stump b)
                {
                    if ((a.Gain + b.Gain)[lane] > (best[place]?.Gain[lane] ?? double.NegativeInfinity))
                    {
                        best[place] = new ScoredTree(a.Gain + b.Gain, CompiledTree.Split(column, least + threshold, Build(a), Build(b)));
                    }
                }
            }
        }
    }

    public List<ScoredTree> Subtrees() => [.. best.OfType<ScoredTree>()];

    private CompiledTree Build(Stump stump) => CompiledTree.Split(stump.Column, stump.Threshold, trees[stump.Yes], trees[stump.No]);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Improve(ReadOnlySpan<Vector128<double>> histogram, int place, int column, int least)
    {
        Array.Clear(sums);
        Span<Vector128<double>> all = sums.AsSpan(0, leaves), below = sums.AsSpan(leaves, leaves), above = sums.AsSpan(2 * leaves);
        for (var bin = 0; bin < histogram.Length; bin += leaves)
        {
            for (var leaf = 0; leaf < leaves; leaf++)
            {
                all[leaf] += histogram[bin + leaf];
            }
        }

        for (var lane = 0; lane < Lanes; lane++)
        {
            var leaf = OptionGains.Best(all, ..leaves, lane);
            plain[place + lane] = new Stump(all[leaf], column, 0, leaf, leaf);
        }

        for (var (bin, rank) = (0, least); bin < histogram.Length - leaves; bin += leaves, rank++)
        {
            var (mostBelow, mostAbove) = (Stump.None.Gain, Stump.None.Gain);
            for (var leaf = 0; leaf < leaves; leaf++)
            {
                below[leaf] += histogram[bin + leaf];
                above[leaf] = all[leaf] - below[leaf];
                (mostBelow, mostAbove) = (Vector128.MaxNative(mostBelow, below[leaf]), Vector128.MaxNative(mostAbove, above[leaf]));
            }

            for (var lane = 0; lane < Lanes; lane++)
            {
                if ((mostBelow + mostAbove)[lane] > tested[place + lane].Gain[lane])
                {
                    var (yes, no) = (OptionGains.Best(below, ..leaves, lane), OptionGains.Best(above, ..leaves, lane));
                    tested[place + lane] = new Stump(below[yes] + above[no], column, rank, yes, no);
                }
            }
        }
    }

    /// <summary>One test over two leaves, or just a leaf where they are the same.</summary>
    private readonly record struct Stump(Vector128<double> Gain, int Column, int Threshold, int Yes, int No)
    {
        public static Stump None => new(Vector128.Create(double.NegativeInfinity), 0, 0, 0, 0);
    }
}
