using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Mdp.Core;

namespace Mdp.Search;

/// <summary>
/// Scores the edits of a controller, which has many leaves to pick from. The options at a node are some leaves, the node itself and its children.
/// One histogram for each column gives the best option on each side of every threshold at once. Scratch memory for one thread.
/// </summary>
internal sealed class ControllerScorer(DecisionSample sample, FeatureTable features, WorkMeter meter) : INodeScorer
{
    /// <summary>How many leaves are options at a node, besides the one that takes any choice.</summary>
    private const int MostLeaves = 9;

    private readonly List<CompiledTree> options = [];
    private readonly OptionGains gains = new(features, meter);
    private CostPair[] gainOfFlag = [];

    public void Score(EditSite site, Span<Arrival> here, bool mayGrow)
    {
        var node = site.Node;
        options.Clear();
        options.AddRange(PromisingFlags(here).Select(flag => features.Taking(flag)).Append(features.Taking(null)));
        var leaves = options.Count;
        options.AddRange(node.IsLeaf ? [node] : [node, node.Yes, node.No]);
        WorkOutGains(here, node);
        var bestLeaves = Enumerable.Range(0, Costs.Count).Select(cost => gains.BestOf(0..leaves, cost));
        var withoutTest = node.IsLeaf ? Enumerable.Range(0, leaves) : [.. bestLeaves, leaves + 1, leaves + 2];
        foreach (var option in withoutTest)
        {
            site.Offer(gains.TotalOf(option), options[option]);
        }

        var shapes = ShapesAt(node, leaves, mayGrow);
        for (var column = 0; column < features.ColumnCount && shapes.Length > 0 && here.Length > 1; column++)
        {
            foreach (var (threshold, yes, no, gain) in gains.BestSplits(column, shapes))
            {
                if (site.Wants(1 + options[yes].Tests + options[no].Tests, gain))
                {
                    site.Offer(gain, CompiledTree.Split(column, threshold, options[yes], options[no]));
                }
            }
        }
    }

    /// <summary>The options that the sides of a new test may pick from. The leaves come first, and then the node and its children.</summary>
    private static SplitShape[] ShapesAt(CompiledTree node, int leaves, bool mayGrow)
    {
        var anyLeaf = 0..leaves;
        var self = leaves..(leaves + 1);
        List<SplitShape> shapes = node.IsLeaf && !mayGrow ? [] : [new(anyLeaf, anyLeaf)];
        if (node.Tests > 1)
        {
            // A child that is a leaf is chosen afresh with the test.
            var yes = node.Yes.IsLeaf ? anyLeaf : (leaves + 1)..(leaves + 2);
            var no = node.No.IsLeaf ? anyLeaf : (leaves + 2)..(leaves + 3);
            shapes.AddRange([new(yes, no), new(no, yes)]);
        }

        if (!node.IsLeaf && mayGrow)
        {
            shapes.AddRange([new(anyLeaf, self), new(self, anyLeaf)]);
        }

        return [.. shapes];
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void WorkOutGains(Span<Arrival> here, CompiledTree node)
    {
        gains.Reset(here.Length, options.Count);
        Span<CostPair> own = stackalloc CostPair[options.Count];
        foreach (ref readonly var arrival in here)
        {
            ref readonly var decision = ref sample.Decisions[arrival.Decision];
            for (var option = 0; option < own.Length; option++)
            {
                var good = options[option] == node ? decision.Good : sample.GoodAmong(decision, options[option], decision.All);
                own[option] = good == decision.Good ? CostPair.Zero : decision.Cost - sample.Cost(decision, good);
            }

            gains.Add(decision.Node, own);
        }

        meter.Add(Work.Classifying((long)here.Length * (options.Count / 2), node.Depth / 4));
    }

    /// <summary>
    /// The flags that beat taking any choice by most. Where a flag loses counts only a quarter, since a test can keep it from there.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private IEnumerable<int> PromisingFlags(Span<Arrival> here)
    {
        var flags = Enumerable.Range(0, features.FlagCount);
        if (features.FlagCount <= MostLeaves)
        {
            return flags;
        }

        Arrays.Reset(ref gainOfFlag, features.FlagCount, CostPair.Zero);
        foreach (ref readonly var arrival in here)
        {
            ref readonly var decision = ref sample.Decisions[arrival.Decision];
            var ofAny = sample.Cost(decision, decision.All);
            foreach (var (flag, choices) in sample.FlagsOf(decision))
            {
                var gain = ofAny - sample.Cost(decision, choices);
                gainOfFlag[flag] += Vector128.MaxNative(gain, gain / 4);
            }

            meter.Add(Work.ScoringLeaf * sample.FlagsOf(decision).Length);
        }

        meter.Add(4 * Work.ListingFlags(features.FlagCount));
        return flags.Where(flag => gainOfFlag[flag] != CostPair.Zero).OrderByDescending(flag => Vector128.Sum(gainOfFlag[flag]))
            .DistinctBy(flag => gainOfFlag[flag]).Take(MostLeaves).Order();
    }
}
