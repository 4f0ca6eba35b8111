using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using Mdp.Core;

namespace Mdp.Search;

/// <summary>
/// A weighted sample of the decisions that a tree meets, with the <see cref="Costs"/> of each choice.
/// Sets of a decision's choices are bit masks. Scratch memory for one thread.
/// </summary>
internal sealed class DecisionSample(LossEstimator estimator, SearchPolicy policy)
{
    private const int MostChoices = 64;

    /// <summary>A decision of at most four choices stores the cost of every set of them, and a larger one that of each choice.</summary>
    private const ulong MostTabledSet = 0b1111;

    private readonly RegretMdp mdp = estimator.Mdp;
    private readonly FeatureTable features = estimator.Features;
    private readonly WorkMeter meter = estimator.Meter;
    private readonly List<WeightedState> visits = [];
    private readonly List<Decision> drawn = [];
    private readonly List<Decision> decisions = [];
    private readonly List<FlagChoices> flags = [];
    private readonly LossToGo lossToGo = new(estimator, policy);

    /// <summary>Where a node or a flag was last put in its list. It is never cleared, so an entry counts only if the list agrees.</summary>
    private readonly int[] place = new int[Math.Max(estimator.Mdp.Count, estimator.Features.FlagCount)];
    private CostPair[] costs = [];
    private CostPair[] stakes = [];
    private CostPair[] errors = [];
    private double[] priorities = [];
    private int costCount;

    /// <summary>Those that reach the subtree in view, which after a draw is the whole tree.</summary>
    public Span<Decision> Decisions => CollectionsMarshal.AsSpan(decisions);

    /// <summary>The flags that hold for some choice of a decision, with those choices.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ReadOnlySpan<FlagChoices> FlagsOf(in Decision decision) =>
        CollectionsMarshal.AsSpan(flags)[decision.FirstFlag..decision.EndFlag];

    /// <summary>What a decision costs if these choices are the good ones.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public CostPair Cost(in Decision decision, ulong good) =>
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

            tree = holding == choices ? tree.Yes : tree.No;
            choices = holding == choices ? choices : choices & ~holding;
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
        FindVisits(tree);
        var met = CollectionsMarshal.AsSpan(visits);
        var losses = lossToGo.From(tree, met);
        drawn.Clear();
        flags.Clear();
        costCount = 0;
        foreach (var (i, inverseChance) in Sampling.Systematic(Priorities(met, losses), size, offset))
        {
            Add(tree, met[i].State, met[i].Weight * inverseChance, losses);
        }

        meter.Add(Work.SamplingDecision * met.Length);
        View(tree, 0);
    }

    /// <summary>Narrows the sample to the subtree with this number in the tree that it was drawn from, and returns that subtree.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public CompiledTree View(CompiledTree tree, int number)
    {
        decisions.Clear();
        foreach (var decision in CollectionsMarshal.AsSpan(drawn))
        {
            var node = tree;
            var at = number;
            var reaching = decision.All;
            while (at > 0 && reaching != 0)
            {
                var holding = Holding(decision, node.Feature, node.Threshold);
                var isOnYes = at <= node.Yes.Size;
                reaching &= isOnYes ? holding : ~holding;
                at -= isOnYes ? 1 : 1 + node.Yes.Size;
                node = isOnYes ? node.Yes : node.No;
            }

            if (reaching != 0)
            {
                decisions.Add(decision with { Reaching = reaching });
            }
        }

        meter.Add(Work.Classifying(drawn.Count, 0));
        return number == 0 ? tree : tree.Nodes()[number];
    }

    /// <summary>Takes another whole tree as the one that the sample was drawn from, and returns what the decisions cost under it.</summary>
    public CostPair Adopt(CompiledTree tree)
    {
        View(tree, 0);
        var cost = Assume(tree);
        Decisions.CopyTo(CollectionsMarshal.AsSpan(drawn));
        return cost;
    }

    /// <summary>Lets a subtree judge some of a decision's choices from now on.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Reassign(ref Decision decision, CompiledTree subtree, ulong choices)
    {
        var good = (decision.Good & ~choices) | GoodAmong(decision, subtree, choices);
        if (good != decision.Good)
        {
            decision = decision with { Good = good, Cost = Cost(decision, good) };
        }
    }

    /// <summary>Puts another subtree in the place of the one in view, and returns what the decisions then cost.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public CostPair Assume(CompiledTree subtree)
    {
        var total = CostPair.Zero;
        foreach (ref var decision in CollectionsMarshal.AsSpan(decisions))
        {
            Reassign(ref decision, subtree, decision.Reaching);
            total += decision.Cost;
        }

        meter.Add(Work.Classifying(decisions.Count, subtree.Depth) / 2);
        return total;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static CostPair MeanCost(ReadOnlySpan<CostPair> ofChoices, ulong all, ulong good)
    {
        var sum = CostPair.Zero;
        var played = Play.Among(good, all);
        for (var rest = played; rest != 0; rest &= rest - 1)
        {
            sum += ofChoices[BitOperations.TrailingZeroCount(rest)];
        }

        return sum / BitOperations.PopCount(played);
    }

    /// <summary>Lists each deciding node that a tree meets once, with its expected visits.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void FindVisits(CompiledTree tree)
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
                place[node] = count;
                met[count++] = new WeightedState(node, weight);
            }
        }

        CollectionsMarshal.SetCount(visits, count);
    }

    /// <summary>Each node's share of all that is at stake, plus its share of all that the tree loses.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Span<double> Priorities(ReadOnlySpan<WeightedState> met, double[] losses)
    {
        Arrays.Reserve(ref stakes, met.Length);
        Arrays.Reserve(ref errors, met.Length);
        Arrays.Reserve(ref priorities, met.Length);

        // The sums start just above 0, since they become divisors.
        var allStakes = Vector128.Create(1e-300);
        var allErrors = allStakes;
        for (var i = 0; i < met.Length; i++)
        {
            var (node, weight) = met[i];
            var played = estimator.Batch.Played(node, TreeBatch.FirstTree);
            var least = Vector128.Create(double.PositiveInfinity);
            var most = CostPair.Zero;
            var ofPlayed = CostPair.Zero;
            var playedSoFar = 0;
            for (var choice = mdp.Graph.First[node]; choice < mdp.Graph.End[node]; choice++)
            {
                var cost = CostOf(node, choice, losses);
                least = Vector128.MinNative(least, cost);
                most = Vector128.MaxNative(most, cost);
                var isPlayed = played[Math.Min(playedSoFar, played.Length - 1)].Choice == choice ? 1 : 0;
                ofPlayed += cost * isPlayed;
                playedSoFar += isPlayed;
            }

            stakes[i] = (most - least) * weight;
            errors[i] = Vector128.MaxNative((ofPlayed / played.Length) - least, CostPair.Zero) * weight;
            allStakes += stakes[i];
            allErrors += errors[i];
        }

        for (var i = 0; i < met.Length; i++)
        {
            priorities[i] = Vector128.Sum((stakes[i] / allStakes) + (errors[i] / allErrors));
        }

        return priorities.AsSpan(0, met.Length);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private CostPair CostOf(int node, int choice, double[] losses)
    {
        var regret = mdp.Graph.Reward[choice];
        var selfLoop = double.MaxNative(0, 1 - mdp.LeavesNode[choice]);
        return Costs.Of(underTree: regret + (selfLoop * losses[node]) + mdp.Expected(choice, losses), underOptimum: regret);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Add(CompiledTree tree, int node, double weight, double[] losses)
    {
        var first = mdp.Graph.First[node];
        var count = Math.Min(mdp.ChoicesOf(node), MostChoices);
        var firstFlag = flags.Count;
        Span<CostPair> own = stackalloc CostPair[count];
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
    private int Store(ReadOnlySpan<CostPair> ofChoices, ulong all)
    {
        var first = costCount;
        var isTabled = all <= MostTabledSet;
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
    int Node, ulong All, int FirstCost, int FirstFlag, int EndFlag, ulong Reaching = 0, ulong Good = 0, CostPair Cost = default);
