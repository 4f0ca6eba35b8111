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

    /// <summary>A decision of at most four choices stores the cost of every set of them, and a larger one that of each choice.</summary>
    private const ulong MostTabledSet = 0b1111;

    private readonly List<WeightedState> visits = [];
    private readonly List<Decision> drawn = [];
    private readonly List<Decision> decisions = [];
    private readonly List<FlagChoices> flags = [];
    private readonly int[] place = new int[Math.Max(mdp.Count, features.FlagCount)];
    private readonly LossesAhead ahead = new(mdp, features, estimator);
    private Vector128<double>[] costs = [];
    private Vector128<double>[] stakes = [];
    private Vector128<double>[] errors = [];
    private double[] urgency = [];
    private int costCount;

    /// <summary>Those that reach the subtree in view, which after a draw is the whole tree.</summary>
    public Span<Decision> Decisions => CollectionsMarshal.AsSpan(decisions);

    /// <summary>Weights of the two costs, from that of the cost under the tree itself.</summary>
    public static Vector128<double> Blend(double ofTree) => Vector128.Create(ofTree, 1 - ofTree);

    /// <summary>How many decisions it takes to rank the edits of a tree.</summary>
    public static int SizeFor(CompiledTree tree) => Math.Min(400 + (25 * tree.Tests), 20_000);

    /// <summary>The flags that hold for some choice of a decision, with those choices.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ReadOnlySpan<FlagChoices> FlagsOf(in Decision decision) =>
        CollectionsMarshal.AsSpan(flags)[decision.FirstFlag..decision.EndFlag];

    /// <summary>What a decision costs if these choices are the good ones.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Vector128<double> Cost(in Decision decision, ulong good) =>
        decision.All <= MostTabledSet ? costs[decision.FirstCost + (int)good] : MeanCost(costs.AsSpan(decision.FirstCost), decision.All, good);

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
        var (graph, batch) = (mdp.Graph, estimator.Batch);
        MeetDecisions(tree);
        var met = CollectionsMarshal.AsSpan(visits);
        var losses = ahead.From(tree, met);
        Arrays.Reserve(ref stakes, met.Length);
        Arrays.Reserve(ref errors, met.Length);
        var (allStakes, allErrors) = (Vector128.Create(1e-300), Vector128.Create(1e-300));
        for (var i = 0; i < met.Length; i++)
        {
            var (node, weight) = met[i];
            var (least, most, played) = (Vector128.Create(double.PositiveInfinity), Vector128<double>.Zero, Vector128<double>.Zero);
            var count = 0;
            var playing = batch.Played(node, lanes: 1);
            for (var choice = graph.First[node]; choice < graph.End[node]; choice++)
            {
                var own = CostOf(node, choice, losses);
                (least, most) = (Vector128.MinNative(least, own), Vector128.MaxNative(most, own));
                var isPlayed = playing[Math.Min(count, playing.Length - 1)].Choice == choice ? 1 : 0;
                (played, count) = (played + (own * isPlayed), count + isPlayed);
            }

            allStakes += stakes[i] = (most - least) * weight;
            allErrors += errors[i] = Vector128.MaxNative((played / count) - least, Vector128<double>.Zero) * weight;
        }

        Arrays.Grow(ref urgency, met.Length);
        for (var i = 0; i < met.Length; i++)
        {
            urgency[i] = Vector128.Sum((stakes[i] / allStakes) + (errors[i] / allErrors));
        }

        drawn.Clear();
        flags.Clear();
        costCount = 0;
        foreach (var (i, boost) in Sampling.Systematic(urgency.AsSpan(0, met.Length), size, offset))
        {
            Add(tree, met[i].State, met[i].Weight * boost, losses);
        }

        batch.Spent += (long)Work.SamplingDecision * met.Length;
        View(tree, 0);
    }

    /// <summary>Narrows the sample to the subtree with this number in the tree that it was drawn from.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void View(CompiledTree tree, int number)
    {
        decisions.Clear();
        foreach (var decision in CollectionsMarshal.AsSpan(drawn))
        {
            var (node, at, reaching) = (tree, number, decision.All);
            while (at > 0 && reaching != 0)
            {
                var holding = Holding(decision, node.Feature, node.Threshold);
                (node, at, reaching) = at <= node.Yes.Size
                    ? (node.Yes, at - 1, reaching & holding)
                    : (node.No, at - 1 - node.Yes.Size, reaching & ~holding);
            }

            if (reaching != 0)
            {
                decisions.Add(decision with { Reaching = reaching });
            }
        }

        estimator.Batch.Spent += Work.Aiming(drawn.Count, 0);
    }

    /// <summary>Takes another whole tree as the one that the sample was drawn from, and returns what the decisions cost under it.</summary>
    public Vector128<double> Adopt(CompiledTree tree)
    {
        View(tree, 0);
        var cost = Assume(tree);
        Decisions.CopyTo(CollectionsMarshal.AsSpan(drawn));
        return cost;
    }

    /// <summary>Lets a subtree judge some of a decision's choices from now on.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Rejudge(ref Decision decision, CompiledTree subtree, ulong choices)
    {
        var good = (decision.Good & ~choices) | GoodAmong(decision, subtree, choices);
        if (good != decision.Good)
        {
            decision = decision with { Good = good, Cost = Cost(decision, good) };
        }
    }

    /// <summary>Puts another subtree in the place of the one in view, and returns what the decisions then cost.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Vector128<double> Assume(CompiledTree subtree)
    {
        var total = Vector128<double>.Zero;
        foreach (ref var decision in CollectionsMarshal.AsSpan(decisions))
        {
            Rejudge(ref decision, subtree, decision.Reaching);
            total += decision.Cost;
        }

        estimator.Batch.Spent += Work.Aiming(decisions.Count, subtree.Depth) / 2;
        return total;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static Vector128<double> MeanCost(ReadOnlySpan<Vector128<double>> ofChoices, ulong all, ulong good)
    {
        var (sum, played) = (Vector128<double>.Zero, Play.Among(good, all));
        for (var rest = played; rest != 0; rest &= rest - 1)
        {
            sum += ofChoices[BitOperations.TrailingZeroCount(rest)];
        }

        return sum / BitOperations.PopCount(played);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void MeetDecisions(CompiledTree tree)
    {
        visits.Clear();
        estimator.Visits(tree, visits);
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
        var graph = mdp.Graph;
        var after = double.MaxNative(0, 1 - mdp.LeavesNode[choice]) * losses[node];
        for (var branch = graph.BranchStart[choice]; branch < graph.BranchStart[choice + 1]; branch++)
        {
            after += graph.Probability[branch] * losses[graph.Target[branch]];
        }

        return Vector128.Create(graph.Reward[choice] + after, graph.Reward[choice]);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Add(CompiledTree tree, int node, double weight, double[] losses)
    {
        var (first, count, firstFlag) = (mdp.Graph.First[node], Math.Min(mdp.ChoicesOf(node), MostChoices), flags.Count);
        Span<Vector128<double>> own = stackalloc Vector128<double>[count];
        for (var i = 0; i < count; i++)
        {
            own[i] = CostOf(node, first + i, losses) * weight;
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

        var all = ulong.MaxValue >> (64 - count);
        var decision = new Decision(node, all, Store(own, all), firstFlag, flags.Count);
        var good = GoodAmong(decision, tree, all);
        drawn.Add(decision with { Good = good, Cost = Cost(decision, good) });
    }

    /// <summary>Keeps the costs of a decision, and returns where they start.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int Store(ReadOnlySpan<Vector128<double>> ofChoices, ulong all)
    {
        var (first, isTabled) = (costCount, all <= MostTabledSet);
        costCount += isTabled ? (int)all + 1 : ofChoices.Length;
        Arrays.Grow(ref costs, costCount);
        for (var i = 0; i < costCount - first; i++)
        {
            costs[first + i] = isTabled ? MeanCost(ofChoices, all, (ulong)i) : ofChoices[i];
        }

        return first;
    }
}

/// <summary>A flag, and the choices of one decision that it holds for.</summary>
internal record struct FlagChoices(int Flag, ulong Choices);

/// <summary>A sampled node: all its choices, those that reach the subtree in view, those that the tree calls good, and what that costs.</summary>
internal readonly record struct Decision(
    int Node, ulong All, int FirstCost, int FirstFlag, int EndFlag, ulong Reaching = 0, ulong Good = 0, Vector128<double> Cost = default);
