using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using Mdp.Core;

namespace Mdp.Search;

/// <summary>
/// Scores the edits of a controller by their first-order effect on a sample of decisions. At a node, the options for a decision are some leaves
/// and the subtrees that are there already. One histogram for each column then gives the best option on each side of every threshold at once.
/// </summary>
internal sealed class ControllerRanker(DecisionSample sample, FeatureTable features, LossEstimator estimator) : IEditRanker
{
    private const int MostLeaves = 10;

    private readonly List<int> arrivals = [];
    private readonly List<CompiledTree> options = [];
    private readonly OptionGains gains = new(features, estimator.Batch);
    private Vector128<double>[] promise = [];
    private Shortlist shortlist = null!;
    private int? banned;

    public List<ScoredTree> Propose(CompiledTree tree, EditLimits limits)
    {
        (shortlist, banned) = (new Shortlist(tree, limits.Breadth), limits.Banned);
        estimator.Batch.Spent += Work.Proposing(tree.Tests);
        arrivals.Clear();
        arrivals.AddRange(Enumerable.Range(0, sample.Decisions.Length));
        Visit(tree, 0, CollectionsMarshal.AsSpan(arrivals), limits.Room);
        return shortlist.Trees();
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Visit(CompiledTree node, int number, Span<int> here, int room)
    {
        var leaves = ListOptions(node, here);
        ScoreWithoutTest(node, number, leaves);
        if (here.Length > 1)
        {
            ScoreTests(node, number, leaves, room);
        }

        if (node.IsLeaf || estimator.Budget.IsSpent)
        {
            return;
        }

        var holding = 0;
        for (var i = 0; i < here.Length; i++)
        {
            if (features.RanksOf(sample.Decisions[here[i]].Node)[node.Feature] <= node.Threshold)
            {
                (here[i], here[holding]) = (here[holding], here[i]);
                holding++;
            }
        }

        Visit(node.Yes, number + 1, here[..holding], room);
        Visit(node.No, number + 1 + node.Yes.Size, here[holding..], room);
    }

    /// <summary>
    /// Lists the leaves with most to gain, then the node and its children, and works out their gains. Returns the number of leaves.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int ListOptions(CompiledTree node, ReadOnlySpan<int> here)
    {
        options.Clear();
        options.AddRange(PromisingFlags(here).Select(flag => features.Taking(flag)));
        options.Add(features.Taking(null));
        var leaves = options.Count;
        options.AddRange(node.IsLeaf ? [node] : [node, node.Yes, node.No]);
        gains.Reset(here.Length, options.Count);
        for (var i = 0; i < here.Length; i++)
        {
            ref readonly var decision = ref sample.Decisions[here[i]];
            var own = gains.Add(i, decision.Node);
            for (var option = 0; option < own.Length; option++)
            {
                var good = option == leaves ? decision.Good : sample.GoodAmong(decision, options[option], decision.All);
                own[option] = good == decision.Good ? Vector128<double>.Zero : decision.Cost - sample.Cost(decision, good);
            }
        }

        estimator.Batch.Spent += Work.Aiming(here.Length * (options.Count / 2), node.Depth / 4);
        return leaves;
    }

    /// <summary>The flags that beat picking any choice by most, in the decisions where they beat it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private IEnumerable<int> PromisingFlags(ReadOnlySpan<int> here)
    {
        if (features.FlagCount < MostLeaves)
        {
            return Enumerable.Range(0, features.FlagCount);
        }

        Arrays.Reset(ref promise, features.FlagCount, Vector128<double>.Zero);
        foreach (var index in here)
        {
            ref readonly var decision = ref sample.Decisions[index];
            var ofAny = sample.Cost(decision, 0);
            foreach (var (flag, choices) in sample.FlagsOf(decision))
            {
                var gain = ofAny - sample.Cost(decision, choices);
                promise[flag] += Vector128.MaxNative(gain, gain / 4);
            }

            estimator.Batch.Spent += Work.PairingFlag * sample.FlagsOf(decision).Length;
        }

        estimator.Batch.Spent += 4 * Work.ListingFlags(features.FlagCount);
        return Enumerable.Range(0, features.FlagCount).Where(flag => promise[flag] != Vector128<double>.Zero)
            .OrderByDescending(flag => Vector128.Sum(promise[flag])).DistinctBy(flag => promise[flag]).Take(MostLeaves - 1).Order();
    }

    /// <summary>Another leaf, or a child in place of its parent.</summary>
    private void ScoreWithoutTest(CompiledTree node, int number, int leaves)
    {
        var totals = gains.Totals();
        if (node.IsLeaf)
        {
            for (var leaf = 0; leaf < leaves; leaf++)
            {
                shortlist.Add(EditFamily.Change, number, totals[leaf], options[leaf]);
            }

            return;
        }

        foreach (var option in (int[])[OptionGains.Best(totals, 0..leaves, 0), OptionGains.Best(totals, 0..leaves, 1), leaves + 1, leaves + 2])
        {
            shortlist.AddCut(number, node, totals[option], options[option]);
        }
    }

    private void ScoreTests(CompiledTree node, int number, int leaves, int room)
    {
        var (anyLeaf, self) = (0..leaves, leaves..(leaves + 1));
        List<Sides> shapes = node.IsLeaf && room <= 0 ? [] : [new(anyLeaf, anyLeaf)];
        if (node.Tests > 1)
        {
            // A child that is a leaf is chosen afresh with the test.
            var (yes, no) = (node.Yes.IsLeaf ? anyLeaf : (leaves + 1)..(leaves + 2), node.No.IsLeaf ? anyLeaf : (leaves + 2)..(leaves + 3));
            shapes.AddRange([new(yes, no), new(no, yes)]);
        }

        if (!node.IsLeaf && room > 0)
        {
            shapes.AddRange([new(anyLeaf, self), new(self, anyLeaf)]);
        }

        for (var column = 0; column < features.ColumnCount && shapes.Count > 0; column++)
        {
            foreach (var split in column == banned ? [] : gains.BestSplits(column, CollectionsMarshal.AsSpan(shapes)))
            {
                Offer(node, number, room, split.Gain, CompiledTree.Split(column, split.Threshold, options[split.Yes], options[split.No]));
            }
        }

        if (node.Tests <= 5 && node.Tests + room >= 2)
        {
            foreach (var (gain, subtree) in gains.BestOfDepthTwo(options, leaves, banned))
            {
                Offer(node, number, room, gain, subtree);
            }
        }
    }

    private void Offer(CompiledTree node, int number, int room, Vector128<double> gain, CompiledTree subtree)
    {
        var added = subtree.Tests - node.Tests;
        if (added < 0)
        {
            shortlist.AddCut(number, node, gain, subtree);
        }
        else if (added <= room)
        {
            shortlist.Add(added switch { 0 => EditFamily.Change, 1 => EditFamily.Grow, _ => EditFamily.GrowTwice }, number, gain, subtree);
        }
    }
}
