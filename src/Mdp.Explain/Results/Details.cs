using Mdp.Core;
using Mdp.Learning;

namespace Mdp.Explain;

/// <summary>One point on the curve of size against error.</summary>
public sealed class CurvePoint
{
    internal CurvePoint(DecisionTree tree, Interval achieved, double error)
    {
        Tree = tree;
        Achieved = achieved;
        Error = error;
    }

    /// <summary>The tree.</summary>
    public DecisionTree Tree { get; }

    /// <summary>Bounds on what it achieves. They may be wider than the precision.</summary>
    public Interval Achieved { get; }

    /// <summary>A bound on its error.</summary>
    public double Error { get; }

    /// <summary>Whether a proof of size has shown that no tree of at most this size does better, up to the precision.</summary>
    public bool IsProvedBest { get; internal init; }
}

/// <summary>Why one leaf matters.</summary>
public sealed class LeafInsight
{
    internal LeafInsight(int node, bool isGood, double? share, Interval ifFlipped)
    {
        Node = node;
        IsGood = isGood;
        Share = share;
        IfFlipped = ifFlipped;
    }

    /// <summary>The leaf's number among all nodes, from 0, counting each before its yes subtree and that before its no subtree.</summary>
    public int Node { get; }

    /// <summary>What the leaf says.</summary>
    public bool IsGood { get; }

    /// <summary>
    /// The share of decisions in which the leaf judges a choice, estimated from simulated runs that end as the tree wants; <see langword="null"/>
    /// after a stop.
    /// </summary>
    public double? Share { get; }

    /// <summary>
    /// Bounds on what the tree would achieve if this leaf said the opposite or, in a controller, picked at random. They may be wider than the
    /// precision.
    /// </summary>
    public Interval IfFlipped { get; }
}

/// <summary>A given strategy beside the optimum and the tree.</summary>
public sealed class StrategyComparison
{
    internal StrategyComparison(Interval optimum, double error, double agreement, int statesLeftOut)
    {
        Optimum = optimum;
        Error = error;
        Agreement = agreement;
        StatesLeftOut = statesLeftOut;
    }

    /// <summary>Bounds on the optimum over all strategies.</summary>
    public Interval Optimum { get; }

    /// <summary>A bound on the strategy's relative distance from that optimum.</summary>
    public double Error { get; }

    /// <summary>
    /// How often the tree picks a choice that the strategy plays, weighted by importance. A tree can do as well and agree little.
    /// NaN where a stop kept it from being measured.
    /// </summary>
    public double Agreement { get; }

    /// <summary>The states with a decision that the strategy reaches and says nothing about. They play uniformly.</summary>
    public int StatesLeftOut { get; }
}
