using System.Numerics;
using System.Runtime.CompilerServices;
using Mdp.Core;

namespace Mdp.Search;

/// <summary>
/// For each node of a core, a score that no tree of the current family beats. It starts at the optimum's bound, and each Bellman step on the
/// family's possible play keeps it true. A part of the family goes on from the same scores, so changes are undone frame by frame. One thread's own.
/// </summary>
internal sealed class CoreScores(CoreMdp core, WorkMeter meter)
{
    private const double Tie = 1e-9;

    private readonly SparseMdp graph = core.Graph;
    private readonly Scores scores = core.Scores;
    private readonly PossiblePlay[] plays = LargePages.Filled(core.Count, new PossiblePlay(0, 0, OrAll: true));
    private readonly long[] savedIn = new long[core.Count];
    private readonly Stack<Saved> trail = new();
    private readonly ulong[] isReached = new ulong[(core.Count / 64) + 1];
    private readonly int[] reached = new int[core.Count];
    private readonly double[] gains = new double[PossiblePlay.MostChoices];
    private readonly double[] worths = new double[PossiblePlay.MostChoices];
    private int reachedCount;

    public CoreMdp Core => core;

    public double[] Values { get; } = [.. core.AtBest];

    public double AtStart => Values[^1];

    /// <summary>The nodes that the family may reach, rising.</summary>
    public ReadOnlySpan<int> Reached => reached.AsSpan(0, reachedCount);

    /// <summary>Whether one of them may lead to a later one, so that one sweep is not enough.</summary>
    public bool IsCyclic { get; private set; }

    /// <summary>The work of one pass over <see cref="Reached"/>.</summary>
    public long PassWork { get; private set; }

    public PossiblePlay PlayIn(int node) => plays[node];

    /// <summary>Finds what a family may play and reach. It must be a part of each family whose frame is not yet undone.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Enter(TreeFamily family, long frame)
    {
        var (starts, targets, marks, queue) = (graph.BranchStart, graph.Target, isReached, reached);
        var (count, branches, asked, open, isCyclic) = (1, 0L, 0L, 0L, false);
        queue[0] = core.Count - 1;
        marks[queue[0] >> 6] |= 1UL << queue[0];
        for (var head = 0; head < count; head++)
        {
            var node = queue[head];
            var (first, choices) = (graph.First[node], graph.ChoicesOf(node));
            if (savedIn[node] != frame)
            {
                trail.Push(new Saved(frame, node, savedIn[node], Values[node], plays[node].IsSettled));
                savedIn[node] = frame;
            }

            if (!plays[node].IsSettled)
            {
                plays[node] = choices == 1 ? new PossiblePlay(1, 1, OrAll: false) : family.PlayIn(new CoreMdp.Decision(core, node));
                (asked, open) = (asked + choices - 1, open + (plays[node].IsSettled ? 0 : choices));
            }

            for (var left = plays[node].Reachable(PossiblePlay.All(choices)); left != 0; left &= left - 1)
            {
                var choice = first + BitOperations.TrailingZeroCount(left);
                branches += 1 + starts[choice + 1] - starts[choice];
                for (var branch = starts[choice]; branch < starts[choice + 1]; branch++)
                {
                    var target = targets[branch];
                    isCyclic |= target > node;
                    if ((marks[target >> 6] & (1UL << target)) == 0)
                    {
                        marks[target >> 6] |= 1UL << target;
                        queue[count++] = target;
                    }
                }
            }
        }

        (IsCyclic, PassWork) = (isCyclic, Work.SweepingFamily(count, branches, open));
        ListReached();
        meter.Add(Work.RestrictingToFamily(PassWork, count, asked, family.Tests, core.Count));
    }

    /// <summary>Takes back what was changed in this frame and in later ones.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Undo(long frame)
    {
        while (trail.TryPeek(out var saved) && saved.Frame >= frame)
        {
            trail.Pop();
            (savedIn[saved.Node], Values[saved.Node]) = (saved.EarlierFrame, saved.Value);
            plays[saved.Node] = saved.WasSettled ? plays[saved.Node] : new PossiblePlay(0, 0, OrAll: true);
        }
    }

    /// <summary>One Bellman step in each reached node. Returns the largest fall of a score.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double Sweep()
    {
        var (values, leavesNode, largestFall) = (Values, core.LeavesNode, 0.0);
        var (firsts, starts, targets, probabilities, rewards) = (graph.First, graph.BranchStart, graph.Target, graph.Probability, graph.Reward);
        foreach (var node in Reached)
        {
            ref readonly var play = ref plays[node];
            var (first, gain, leaves) = (firsts[node], 0.0, 0.0);
            for (var left = play.IsSettled ? play.Must : 0; left != 0; left &= left - 1)
            {
                var choice = first + BitOperations.TrailingZeroCount(left);
                (gain, leaves) = (gain + rewards[choice], leaves + leavesNode[choice]);
                for (int branch = starts[choice], end = starts[choice + 1]; branch < end; branch++)
                {
                    gain += probabilities[branch] * values[targets[branch]];
                }
            }

            var score = scores.Raise(play.IsSettled ? scores.UntilLeft(gain, leaves) : Extreme(Weigh(node), first, play, sign: 1).Score);
            if (score < values[node])
            {
                (largestFall, values[node]) = (double.MaxNative(largestFall, values[node] - score), score);
            }
        }

        meter.Add(PassWork);
        return largestFall;
    }

    /// <summary>The choices of the best possible play in a node, with all that tie, and how much less the worst play scores.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Prospect ProspectOf(int node)
    {
        var (play, first) = (plays[node], graph.First[node]);
        if (play.IsSettled)
        {
            return new Prospect(play.Must, 0);
        }

        var all = Weigh(node);
        var (best, worst) = (Extreme(all, first, play, sign: 1), Extreme(all, first, play, sign: -1));
        var (played, least) = (best.Choices, best.Score - (double.IsFinite(best.Score) ? Tie * Math.Abs(best.Score) : 0));
        for (var left = play.Reachable(all) & ~played; left != 0; left &= left - 1)
        {
            var index = BitOperations.TrailingZeroCount(left);
            played |= worths[index] >= least ? 1UL << index : 0;
        }

        return new Prospect(played, worst.Score >= least ? 0 : best.Score - worst.Score);
    }

    /// <summary>A node's choices, the worst first.</summary>
    public int[] WorstFirst(int node)
    {
        Weigh(node);
        var (order, effects) = (new int[graph.ChoicesOf(node)], new double[graph.ChoicesOf(node)]);
        for (var index = 0; index < order.Length; index++)
        {
            (order[index], effects[index]) = (index, worths[index]);
        }

        Array.Sort(effects, order);
        return order;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double GainOf(int choice)
    {
        var (targets, probabilities, values, gain) = (graph.Target, graph.Probability, Values, graph.Reward[choice]);
        for (int branch = graph.BranchStart[choice], end = graph.BranchStart[choice + 1]; branch < end; branch++)
        {
            gain += probabilities[branch] * values[targets[branch]];
        }

        return gain;
    }

    /// <summary>Works out the gain and the worth of each of a node's choices, and returns the set of them all.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ulong Weigh(int node)
    {
        var (first, choices) = (graph.First[node], graph.ChoicesOf(node));
        for (var index = 0; index < choices; index++)
        {
            worths[index] = scores.UntilLeft(gains[index] = GainOf(first + index), core.LeavesNode[first + index]);
        }

        return PossiblePlay.All(choices);
    }

    /// <summary>The best possible play or, with a sign of -1, the worst. A choice improves a mixture exactly if it is better alone.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Mixture Extreme(ulong all, int first, PossiblePlay play, double sign)
    {
        var mixture = play.Must == 0 ? default : Mix(play.Must, first);
        for (var optional = play.May & ~play.Must; optional != 0;)
        {
            var next = BitOperations.TrailingZeroCount(optional);
            for (var left = optional & (optional - 1); left != 0; left &= left - 1)
            {
                next = BitOperations.TrailingZeroCount(left) is var index && sign * worths[index] > sign * worths[next] ? index : next;
            }

            if (play.Must == 0)
            {
                mixture = new Mixture(1UL << next, worths[next]);
                break;
            }

            if (sign * worths[next] <= sign * mixture.Score)
            {
                break;
            }

            // A choice that only loops may seem best alone, and adds nothing to one that leaves.
            (mixture, optional) = (Mix(mixture.Choices | (1UL << next), first), optional & ~(1UL << next));
        }

        return play.OrAll && play.May != all && Mix(all, first) is var ofAll && sign * ofAll.Score > sign * mixture.Score ? ofAll : mixture;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Mixture Mix(ulong choices, int first)
    {
        var (gain, leaves) = (0.0, 0.0);
        for (var left = choices; left != 0; left &= left - 1)
        {
            var index = BitOperations.TrailingZeroCount(left);
            (gain, leaves) = (gain + gains[index], leaves + core.LeavesNode[first + index]);
        }

        return new Mixture(choices, scores.UntilLeft(gain, leaves));
    }

    /// <summary>Turns the marks into a list, and clears them.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void ListReached()
    {
        reachedCount = 0;
        for (var word = 0; word < isReached.Length; word++)
        {
            for (; isReached[word] != 0; isReached[word] &= isReached[word] - 1)
            {
                reached[reachedCount++] = (word * 64) + BitOperations.TrailingZeroCount(isReached[word]);
            }
        }
    }

    private readonly record struct Mixture(ulong Choices, double Score);

    private readonly record struct Saved(long Frame, int Node, long EarlierFrame, double Value, bool WasSettled);
}

/// <summary>What a family plays in a node at best, and how much of the node's score depends on which of its trees is taken.</summary>
internal readonly record struct Prospect(ulong Played, double Spread);
