using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using Mdp.Core;

namespace Mdp.Search;

/// <summary>Cuts from a subtree, from the leaves up, each test that is not worth its price on a sample. Scratch memory for one thread.</summary>
internal sealed class Pruning(DecisionSample sample, TreeBatch meter)
{
    private readonly List<Arrival> arrivals = [];
    private Vector128<double> blend;
    private double price;

    /// <summary>The sample must assume the subtree, and then assumes the result.</summary>
    /// <param name="subtree">The subtree in view.</param>
    /// <param name="weights">How much each of the sample's two costs counts.</param>
    /// <param name="priceOfTest">The cost that a test must save.</param>
    public CompiledTree Prune(CompiledTree subtree, Vector128<double> weights, double priceOfTest)
    {
        (blend, price) = (weights, priceOfTest);
        arrivals.Clear();
        for (var i = 0; i < sample.Decisions.Length; i++)
        {
            arrivals.Add(new Arrival(i, sample.Decisions[i].Reaching));
        }

        return Visit(subtree, 0);
    }

    /// <summary>The node's arrivals are those from <paramref name="from"/> on.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private CompiledTree Visit(CompiledTree node, int from)
    {
        if (node.IsLeaf)
        {
            return node;
        }

        node = node.With(VisitChild(node, from, holds: true), VisitChild(node, from, holds: false));
        var here = CollectionsMarshal.AsSpan(arrivals)[from..];
        if (node.IsLeaf)
        {
            return node;
        }

        var (ofYes, ofNo) = (NetCost(node, node.Yes, here), NetCost(node, node.No, here));
        if (Math.Min(ofYes, ofNo) > 0)
        {
            return node;
        }

        node = ofYes <= ofNo ? node.Yes : node.No;
        foreach (var (decision, choices) in here)
        {
            sample.Rejudge(ref sample.Decisions[decision], node, choices);
        }

        return node;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private CompiledTree VisitChild(CompiledTree node, int from, bool holds)
    {
        var (child, end) = (holds ? node.Yes : node.No, arrivals.Count);
        for (var i = from; i < end && !child.IsLeaf; i++)
        {
            var holding = sample.Holding(sample.Decisions[arrivals[i].Decision], node.Feature, node.Threshold);
            if ((arrivals[i].Choices & (holds ? holding : ~holding)) is not 0 and var choices)
            {
                arrivals.Add(new Arrival(arrivals[i].Decision, choices));
            }
        }

        child = Visit(child, end);
        CollectionsMarshal.SetCount(arrivals, end);
        return child;
    }

    /// <summary>What it costs to put a child in a node's place, less the price of the tests that this saves.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double NetCost(CompiledTree node, CompiledTree child, ReadOnlySpan<Arrival> here)
    {
        var added = Vector128<double>.Zero;
        foreach (var (index, choices) in here)
        {
            ref readonly var decision = ref sample.Decisions[index];
            var holding = sample.Holding(decision, node.Feature, node.Threshold);
            var moved = choices & (child == node.Yes ? ~holding : holding);
            if (moved != 0 && ((decision.Good & ~moved) | sample.GoodAmong(decision, child, moved)) is var good && good != decision.Good)
            {
                added += sample.Cost(decision, good) - decision.Cost;
            }
        }

        meter.Spent += Work.Aiming(here.Length, child.Depth) / 2;
        return Vector128.Dot(added, blend) - (price * (node.Tests - child.Tests));
    }

    /// <summary>The choices of a decision that come to a node.</summary>
    private readonly record struct Arrival(int Decision, ulong Choices);
}
