using System.Runtime.CompilerServices;
using Mdp.Core;

namespace Mdp.Search;

/// <summary>Cuts from a subtree, from the leaves up, each test that is not worth its price on a sample. Scratch memory for one thread.</summary>
internal sealed class Pruning(DecisionSample sample, WorkMeter meter)
{
    private readonly Arrivals arrivals = new(sample);
    private double price;

    /// <summary>The sample must assume the subtree, and then assumes the result.</summary>
    /// <param name="subtree">The subtree in view.</param>
    /// <param name="priceOfTest">The cost under the tree that a test must save.</param>
    public CompiledTree Prune(CompiledTree subtree, double priceOfTest)
    {
        price = priceOfTest;
        return Visit(subtree, arrivals.AtRoot());
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private CompiledTree Visit(CompiledTree node, Range arriving)
    {
        if (node.IsLeaf)
        {
            return node;
        }

        var yes = node.Yes.IsLeaf ? node.Yes : Visit(node.Yes, arrivals.AtChild(node, arriving, holds: true));
        var no = node.No.IsLeaf ? node.No : Visit(node.No, arrivals.AtChild(node, arriving, holds: false));
        var here = arrivals[arriving];
        node = node.With(yes, no);
        if (node.IsLeaf)
        {
            return node;
        }

        var ofYes = NetCost(node, node.Yes, here);
        var ofNo = NetCost(node, node.No, here);
        if (Math.Min(ofYes, ofNo) > 0)
        {
            return node;
        }

        node = ofYes <= ofNo ? node.Yes : node.No;
        foreach (ref readonly var arrival in here)
        {
            sample.Reassign(ref sample.Decisions[arrival.Decision], node, arrival.Choices);
        }

        return node;
    }

    /// <summary>What it costs to put a child in a node's place, less the price of the tests that this saves.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double NetCost(CompiledTree node, CompiledTree child, ReadOnlySpan<Arrival> here)
    {
        var added = CostPair.Zero;
        foreach (ref readonly var arrival in here)
        {
            ref readonly var decision = ref sample.Decisions[arrival.Decision];
            var holding = sample.Holding(decision, node.Feature, node.Threshold);
            var moved = arrival.Choices & (child == node.Yes ? ~holding : holding);
            var good = moved == 0 ? decision.Good : (decision.Good & ~moved) | sample.GoodAmong(decision, child, moved);
            if (good != decision.Good)
            {
                added += sample.Cost(decision, good) - decision.Cost;
            }
        }

        meter.Add(Work.Classifying(here.Length, child.Depth) / 2);
        return added[Costs.UnderTree] - (price * (node.Tests - child.Tests));
    }
}
