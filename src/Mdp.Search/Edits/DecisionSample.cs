using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using Mdp.Core;

namespace Mdp.Search;

/// <summary>
/// A weighted sample of the decisions that a tree meets, with two costs for each choice: what is lost if the tree itself goes on
/// afterwards, and what is lost if an optimal strategy does. Sets of a decision's choices are bit masks. Scratch memory for one thread.
/// </summary>
internal sealed class DecisionSample(RegretMdp mdp, FeatureTable features, LossEstimator estimator)
{
    private const int MostChoices = 64;

    private readonly List<WeightedState> visits = [];
    private readonly List<Decision> decisions = [];
    private readonly List<FlagChoices> flags = [];
    private readonly int[] place = new int[Math.Max(mdp.Count, features.FlagCount)];
    private Vector128<double>[] costs = [];
    private double[] urgency = [];

    public ReadOnlySpan<Decision> Decisions => CollectionsMarshal.AsSpan(decisions);

    /// <summary>The flags that hold for some choice of a decision, with those choices.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ReadOnlySpan<FlagChoices> FlagsOf(in Decision decision) =>
        CollectionsMarshal.AsSpan(flags)[decision.FirstFlag..decision.EndFlag];

    /// <summary>What a decision costs if these choices are the good ones.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Vector128<double> Cost(in Decision decision, ulong good)
    {
        var (sum, played) = (Vector128<double>.Zero, Play.Among(good, decision.All));
        for (var rest = played; rest != 0; rest &= rest - 1)
        {
            sum += costs[decision.FirstCost + BitOperations.TrailingZeroCount(rest)];
        }

        return sum / BitOperations.PopCount(played);
    }

    /// <summary>The choices of a decision for which a test holds.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ulong Holding(in Decision decision, int feature, int rank)
    {
        if (feature < features.ColumnCount)
        {
            return features.RanksOf(decision.Node)[feature] <= rank ? decision.All : 0;
        }

        foreach (var (flag, choices) in FlagsOf(decision))
        {
            if (flag == feature - features.ColumnCount)
            {
                return choices;
            }
        }

        return 0;
    }

    /// <summary>Those of some choices that a subtree calls good.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public ulong GoodAmong(in Decision decision, CompiledTree tree, ulong choices)
    {
        var good = 0UL;
        while (choices != 0 && !tree.IsLeaf)
        {
            var holding = choices & Holding(decision, tree.Feature, tree.Threshold);
            if (holding != 0 && holding != choices)
            {
                good |= GoodAmong(decision, tree.Yes, holding);
            }

            (tree, choices) = holding == choices ? (tree.Yes, choices) : (tree.No, choices & ~holding);
        }

        if (tree.Takes is { } feature)
        {
            return good | (choices & Holding(decision, feature, 0));
        }

        return tree.IsGood ? good | choices : good;
    }

    /// <summary>Draws about <paramref name="size"/> decisions: half by what is at stake in them, and half by what the tree loses in them.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Draw(CompiledTree tree, int size, double offset)
    {
        var (graph, chain) = (mdp.Graph, estimator.Chain);
        MeetDecisions(tree);
        var met = CollectionsMarshal.AsSpan(visits);
        chain.Clear();
        foreach (var (node, _) in met)
        {
            chain.Add(node);
            foreach (var target in graph.Target.AsSpan(graph.BranchStart[graph.First[node]]..graph.BranchStart[graph.End[node]]))
            {
                chain.Add(target);
            }
        }

        var losses = estimator.LossesFrom(tree);
        var (stakes, errors) = (new Vector128<double>[met.Length], new Vector128<double>[met.Length]);
        var (allStakes, allErrors) = (Vector128.Create(1e-300), Vector128.Create(1e-300));
        for (var i = 0; i < met.Length; i++)
        {
            var (node, weight) = met[i];
            var (least, most, played) = (Vector128.Create(double.PositiveInfinity), Vector128<double>.Zero, Vector128<double>.Zero);
            var choices = chain.Played(tree, node);
            for (var choice = graph.First[node]; choice < graph.End[node]; choice++)
            {
                var cost = CostOf(node, choice, losses);
                (least, most, played) =
                    (Vector128.MinNative(least, cost), Vector128.MaxNative(most, cost), choices.Contains(choice) ? played + cost : played);
            }

            allStakes += stakes[i] = (most - least) * weight;
            allErrors += errors[i] = Vector128.MaxNative((played / choices.Length) - least, Vector128<double>.Zero) * weight;
        }

        Arrays.Grow(ref urgency, met.Length);
        for (var i = 0; i < met.Length; i++)
        {
            urgency[i] = Vector128.Sum((stakes[i] / allStakes) + (errors[i] / allErrors));
        }

        decisions.Clear();
        flags.Clear();
        foreach (var (i, boost) in Sampling.Systematic(urgency.AsSpan(0, met.Length), size, offset))
        {
            Add(tree, met[i].State, met[i].Weight * boost, losses);
        }

        chain.Spent += (long)Work.SamplingDecision * met.Length;
    }

    private void MeetDecisions(CompiledTree tree)
    {
        visits.Clear();
        estimator.Estimate(tree, visits: visits);
        var met = CollectionsMarshal.AsSpan(visits);
        var count = 0;
        foreach (var (node, weight) in met)
        {
            if (place[node] < count && met[place[node]].State == node)
            {
                met[place[node]] = new WeightedState(node, met[place[node]].Weight + weight);
            }
            else if (weight > 0)
            {
                met[place[node] = count++] = new WeightedState(node, weight);
            }
        }

        CollectionsMarshal.SetCount(visits, count);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Vector128<double> CostOf(int node, int choice, double[] losses)
    {
        var (graph, chain) = (mdp.Graph, estimator.Chain);
        var after = Math.Max(0, 1 - mdp.LeavesNode[choice]) * losses[chain.StateOf(node)];
        for (var branch = graph.BranchStart[choice]; branch < graph.BranchStart[choice + 1]; branch++)
        {
            after += graph.Probability[branch] * losses[chain.StateOf(graph.Target[branch])];
        }

        return Vector128.Create(graph.Reward[choice] + after, graph.Reward[choice]);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Add(CompiledTree tree, int node, double weight, double[] losses)
    {
        var (first, count, firstFlag) = (mdp.Graph.First[node], Math.Min(mdp.ChoicesOf(node), MostChoices), flags.Count);
        var firstCost = decisions.Count == 0 ? 0 : decisions[^1].FirstCost + BitOperations.PopCount(decisions[^1].All);
        Arrays.Grow(ref costs, firstCost + count);
        for (var i = 0; i < count; i++)
        {
            costs[firstCost + i] = CostOf(node, first + i, losses) * weight;
            foreach (var flag in features.FlagsOfClass[features.ClassOf[first + i]])
            {
                if (place[flag] < firstFlag || place[flag] >= flags.Count || flags[place[flag]].Flag != flag)
                {
                    place[flag] = flags.Count;
                    flags.Add(new FlagChoices(flag, 0));
                }

                CollectionsMarshal.AsSpan(flags)[place[flag]].Choices |= 1UL << i;
            }
        }

        var decision = new Decision(node, ulong.MaxValue >> (64 - count), firstCost, firstFlag, flags.Count);
        var good = GoodAmong(decision, tree, decision.All);
        decisions.Add(decision with { Good = good, Cost = Cost(decision, good) });
    }
}

/// <summary>A flag, and the choices of one decision that it holds for.</summary>
internal record struct FlagChoices(int Flag, ulong Choices);

/// <summary>A sampled node: all its choices, those that the tree calls good, and what that costs.</summary>
internal readonly record struct Decision(int Node, ulong All, int FirstCost,
    int FirstFlag, int EndFlag, ulong Good = 0, Vector128<double> Cost = default);
