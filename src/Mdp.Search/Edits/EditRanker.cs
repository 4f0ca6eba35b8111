using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Mdp.Core;

namespace Mdp.Search;

/// <summary>
/// Scores every edit of a tree by its first-order effect on a sample of decisions, and lists the most promising. An edit puts a test
/// at a node, and sends the choices on its two sides to known verdicts, so one histogram for each column scores all thresholds at once.
/// </summary>
internal sealed class EditRanker(DecisionSample sample, FeatureTable features, LossEstimator estimator) : IEditRanker
{
    private const int PairedFlags = 2;

    /// <summary>Pairs of tests cost most to score, and above a large subtree they seldom fit.</summary>
    private const int MostTestsBelowPair = 16;

    private readonly int[] firstBin = features.FirstBin;
    private readonly Arrivals arrivals = new(sample);
    private readonly CompiledTree good = CompiledTree.Leaf(true);
    private readonly CompiledTree bad = CompiledTree.Leaf(false);
    private Vector128<double>[] bins = [];
    private Vector128<double>[] byFlag = [];
    private Shortlist shortlist = null!;
    private int number;
    private int? banned;

    public List<ScoredTree> Propose(CompiledTree tree, EditLimits limits)
    {
        (shortlist, banned) = (new Shortlist(tree, limits.Breadth), limits.Banned);
        estimator.Batch.Spent += Work.Proposing(tree.Tests);

        Visit(tree, 0, arrivals.AtRoot(), limits.Room);
        return shortlist.Trees();
    }

    /// <summary>Scores the edits at a node, and then those below it.</summary>
    private void Visit(CompiledTree node, int at, Range here, int room)
    {
        number = at;
        Score(node, arrivals[here], room);
        if (!node.IsLeaf && !estimator.Budget.IsSpent)
        {
            Visit(node.Yes, at + 1, arrivals.AtChild(node, here, holds: true), room);
            Visit(node.No, at + 1 + node.Yes.Size, arrivals.AtChild(node, here, holds: false), room);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Score(CompiledTree node, Span<Arrival> here, int room)
    {
        if (node.IsLeaf)
        {
            shortlist.Add(EditFamily.Change, number, Aim(here, node.IsGood ? bad : good, node, node).Yes, node.IsGood ? bad : good);
        }
        else
        {
            if (node.Tests > 1)
            {
                var (allGood, allBad) = Aim(here, good, bad, node);
                shortlist.AddCut(number, node, allGood, good);
                shortlist.AddCut(number, node, allBad, bad);
            }

            var (onlyYes, onlyNo) = Aim(here, node.Yes, node.No, node);
            shortlist.AddCut(number, node, onlyYes, node.Yes);
            shortlist.AddCut(number, node, onlyNo, node.No);
            ScoreTests(here, EditFamily.Change, node.Yes, node.No, onlyYes, onlyNo);
        }

        if (room <= 0 || here.IsEmpty)
        {
            return;
        }

        foreach (var leaf in node.IsLeaf ? [node.IsGood ? bad : good] : new[] { good, bad })
        {
            var (changed, same) = Aim(here, leaf, node, node);
            ScoreTests(here, EditFamily.Grow, leaf, node, changed, same);
        }

        if (room > 1 && node.Tests <= MostTestsBelowPair)
        {
            ScorePairs(node, here);
        }
    }

    /// <summary>Sets each arrival's two verdicts, and returns the gain if all went to the one, and if all went to the other.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private (Vector128<double> Yes, Vector128<double> No) Aim(Span<Arrival> here, CompiledTree yes, CompiledTree no, CompiledTree node)
    {
        var (allYes, allNo) = (Vector128<double>.Zero, Vector128<double>.Zero);
        foreach (ref var arrival in here)
        {
            ref readonly var decision = ref sample.Decisions[arrival.Decision];
            (arrival.Yes, arrival.No) = (GoodUnder(yes, node, decision, arrival.Choices), GoodUnder(no, node, decision, arrival.Choices));
            var (onYes, onNo) = (Gain(decision, arrival.Choices, arrival.Yes), Gain(decision, arrival.Choices, arrival.No));
            (allYes, allNo, arrival.OnYes, arrival.OnNo) = (allYes + onYes, allNo + onNo, onYes, onNo);
        }

        // Equal leaves are one object or two by which thread made them, and that must not change the price.
        estimator.Batch.Spent += Work.Aiming(here.Length, yes.Hash == node.Yes.Hash ? yes.Depth + no.Depth : 0);
        return (allYes, allNo);
    }

    /// <summary>What a new subtree calls good. Where it falls back on the node that it replaces, the answer is known already.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ulong GoodUnder(CompiledTree subtree, CompiledTree node, in Decision decision, ulong choices)
    {
        if (subtree.IsLeaf || subtree == node)
        {
            var ofLeaf = subtree.IsGood ? choices : 0;
            return subtree == node ? decision.Good & choices : ofLeaf;
        }

        if (subtree.No != node)
        {
            return sample.GoodAmong(decision, subtree, choices);
        }

        var holding = choices & sample.Holding(decision, subtree.Feature, subtree.Threshold);
        return (subtree.Yes.IsGood ? holding : 0) | (decision.Good & choices & ~holding);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Vector128<double> Gain(in Decision decision, ulong choices, ulong nowGood) =>
        decision.Cost - sample.Cost(decision, (decision.Good & ~choices) | nowGood);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void ScoreTests(Span<Arrival> here, EditFamily family, CompiledTree yes, CompiledTree no, Vector128<double> allYes,
        Vector128<double> allNo)
    {
        var sums = Arrays.Reset(ref byFlag, 2 * features.FlagCount, Vector128<double>.Zero);
        var work = Work.ListingFlags(features.FlagCount);
        foreach (ref readonly var arrival in here)
        {
            ref readonly var decision = ref sample.Decisions[arrival.Decision];
            foreach (var (flag, choices) in arrival.Yes == arrival.No ? default : sample.FlagsOf(decision))
            {
                if ((choices & (arrival.Yes ^ arrival.No)) != 0)
                {
                    sums[2 * flag] += Gain(decision, arrival.Choices, (arrival.Yes & choices) | (arrival.No & ~choices)) - arrival.OnNo;
                    sums[(2 * flag) + 1] += Gain(decision, arrival.Choices, (arrival.No & choices) | (arrival.Yes & ~choices)) - arrival.OnYes;
                    work += Work.ScoringFlag;
                }

                work++;
            }
        }

        for (var flag = 0; flag < features.FlagCount; flag++)
        {
            for (var swapped = 0; swapped < 2 && features.ColumnCount + flag != banned; swapped++)
            {
                if (sums[(2 * flag) + swapped] != Vector128<double>.Zero && sums[(2 * flag) + swapped] + (swapped == 0 ? allNo : allYes) is var gain
                    && shortlist.Wants(family, gain))
                {
                    shortlist.Add(family, number, gain,
                        CompiledTree.Split(features.ColumnCount + flag, 0, swapped == 0 ? yes : no, swapped == 0 ? no : yes));
                }
            }
        }

        estimator.Batch.Spent += work;
        ScoreThresholds(here, family, allYes, allNo,
            (column, rank, swapped) => CompiledTree.Split(column, rank, swapped ? no : yes, swapped ? yes : no));
    }

    /// <summary>Offers the best threshold of each column, for each cost and each way round.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void ScoreThresholds(Span<Arrival> here, EditFamily family, Vector128<double> allYes,
        Vector128<double> allNo, Func<int, int, bool, CompiledTree> build)
    {
        var sums = Arrays.Reset(ref bins, firstBin[^1], Vector128<double>.Zero);
        var counted = 0L;
        foreach (ref readonly var arrival in here)
        {
            if (arrival.OnYes - arrival.OnNo is var difference && difference != Vector128<double>.Zero)
            {
                var ranks = features.RanksOf(sample.Decisions[arrival.Decision].Node);
                for (var column = 0; column < ranks.Length; column++)
                {
                    sums[firstBin[column] + ranks[column]] += difference;
                }

                counted += ranks.Length;
            }
        }

        estimator.Batch.Spent += Work.Histograms(here.Length, counted, sums.Length, features.ColumnCount);
        Span<(Vector128<double> Gain, int Rank)> best = stackalloc (Vector128<double>, int)[4];
        for (var column = 0; column < features.ColumnCount && counted > 0; column++)
        {
            var (below, previous) = (Vector128<double>.Zero, -1);
            best.Fill((Vector128.Create(double.NegativeInfinity), -1));
            for (var rank = 0; rank < firstBin[column + 1] - firstBin[column]; rank++)
            {
                if (sums[firstBin[column] + rank] == Vector128<double>.Zero)
                {
                    continue;
                }

                for (var way = 0; way < 4 && previous >= 0; way++)
                {
                    var gain = way < 2 ? allNo + below : allYes - below;
                    best[way] = gain[way & 1] > best[way].Gain[way & 1] ? (gain, (previous + rank - 1) / 2) : best[way];
                }

                (below, previous) = (below + sums[firstBin[column] + rank], rank);
            }

            for (var way = 0; way < 4; way++)
            {
                if (best[way].Rank >= 0 && column != banned && shortlist.Wants(family, best[way].Gain))
                {
                    shortlist.Add(family, number, best[way].Gain, build(column, best[way].Rank, way >= 2));
                }
            }
        }
    }

    /// <summary>
    /// Two tests at once, a flag and a threshold, which finds what neither shows alone. Only the flags with most to gain are tried.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void ScorePairs(CompiledTree node, Span<Arrival> here)
    {
        var promise = Arrays.Reset(ref byFlag, features.FlagCount, Vector128<double>.Zero);
        foreach (ref readonly var arrival in here)
        {
            ref readonly var decision = ref sample.Decisions[arrival.Decision];
            var current = decision.Good & arrival.Choices;
            foreach (var (flag, holding) in sample.FlagsOf(decision))
            {
                if ((holding & arrival.Choices) is not 0 and var choices)
                {
                    var gain = Vector128.MaxNative(Gain(decision, arrival.Choices, current | choices),
                        Gain(decision, arrival.Choices, current & ~choices));
                    promise[flag] += Vector128.MaxNative(gain, Vector128<double>.Zero);
                }
            }

            estimator.Batch.Spent += Work.PairingFlag * sample.FlagsOf(decision).Length;
        }

        foreach (var flag in MostPromising(byFlag))
        {
            var feature = features.ColumnCount + flag;
            var (only, except) = (CompiledTree.Split(feature, 0, good, bad), CompiledTree.Split(feature, 0, bad, good));
            var (asGood, asBad) = Aim(here, CompiledTree.Split(feature, 0, good, node), CompiledTree.Split(feature, 0, bad, node), node);
            ScoreThresholds(here, EditFamily.GrowTwice, asGood, asBad, (column, rank, swapped) =>
                CompiledTree.Split(feature, 0, CompiledTree.Split(column, rank, swapped ? bad : good, swapped ? good : bad), node));
            foreach (var inner in new[] { only, except })
            {
                var (changed, same) = Aim(here, inner, node, node);
                ScoreThresholds(here, EditFamily.GrowTwice, changed, same, (column, rank, swapped) =>
                    CompiledTree.Split(column, rank, swapped ? node : inner, swapped ? inner : node));
            }
        }
    }

    private List<int> MostPromising(Vector128<double>[] promise)
    {
        var chosen = new List<int>();
        for (var turn = 0; turn < 2 * PairedFlags; turn++)
        {
            var (best, most) = (-1, 0.0);
            for (var flag = 0; flag < features.FlagCount; flag++)
            {
                (best, most) = promise[flag][turn & 1] > most && !chosen.Contains(flag) && features.ColumnCount + flag != banned
                    ? (flag, promise[flag][turn & 1])
                    : (best, most);
            }

            if (best >= 0 && shortlist.Wants(EditFamily.GrowTwice, promise[best]))
            {
                chosen.Add(best);
            }
        }

        return chosen;
    }
}
