using System.Numerics;
using System.Runtime.CompilerServices;
using Mdp.Core;

namespace Mdp.Search;

/// <summary>
/// A partial MDP restricted to what the trees of the current family may play, with an upper bound on their utility in each node.
/// The bounds start at the optimum's, and each Bellman step keeps them true. One thread's own.
/// </summary>
/// <remarks>
/// What is true of a family is true of its subfamilies, so those go on from the same bounds. As in a SAT solver, each change is put on a trail
/// under the number of a frame, and is undone when the search backtracks.
/// </remarks>
internal sealed class FamilyMdp
{
    private readonly SparseMdp graph;
    private readonly Utility utility;
    private readonly WorkMeter meter;
    private readonly PlayOptimiser optimiser;
    private readonly PossiblePlay[] plays;
    private readonly Stack<Saved> trail = new();

    /// <summary>For each node, the last frame in which it was put on the trail.</summary>
    private readonly long[] savedIn;

    /// <summary>A bit set of nodes. It is empty between calls.</summary>
    private readonly ulong[] isReached;
    private readonly int[] reached;
    private int reachedCount;

    public FamilyMdp(PartialMdp mdp, WorkMeter meter)
    {
        Mdp = mdp;
        this.meter = meter;
        graph = mdp.Graph;
        utility = mdp.Utility;
        Bounds = [.. mdp.OptimumBounds];
        BestPlays = new BestPlay[mdp.Count];
        optimiser = new PlayOptimiser(mdp, Bounds);
        plays = LargePages.Filled(mdp.Count, PossiblePlay.Unknown);
        savedIn = new long[mdp.Count];
        isReached = new ulong[(mdp.Count / 64) + 1];
        reached = new int[mdp.Count];
    }

    public PartialMdp Mdp { get; }

    /// <summary>For each node, a utility that no tree of the family exceeds.</summary>
    public double[] Bounds { get; }

    public double InitialBound => Bounds[0];

    /// <summary>For each reached node, what <see cref="FindBestPlays"/> found.</summary>
    public BestPlay[] BestPlays { get; }

    /// <summary>The nodes that the family may reach, successors first.</summary>
    public ReadOnlySpan<int> Reached => reached.AsSpan(0, reachedCount);

    /// <summary>Whether one of them has a successor that comes later, so that one sweep is not enough.</summary>
    public bool IsCyclic { get; private set; }

    /// <summary>The work of one sweep over <see cref="Reached"/>.</summary>
    public long WorkOfSweep { get; private set; }

    /// <summary>The choices of a reached node that some tree may play, as a bit mask.</summary>
    public ulong PossibleChoices(int node) => plays[node].Reachable(PossiblePlay.All(graph.ChoicesOf(node)));

    /// <summary>Finds what a family may play and reach. It must be a subfamily of each family whose frame is not yet undone.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void RestrictTo(TreeFamily family, long frame)
    {
        var (starts, targets) = (graph.BranchStart, graph.Target);
        var (marks, queue) = (isReached, reached);
        long branches = 0, choicesAsked = 0, openChoices = 0;
        var isCyclic = false;
        var count = 1;
        queue[0] = 0;
        marks[0] |= 1;
        for (var head = 0; head < count; head++)
        {
            var node = queue[head];
            var choices = graph.ChoicesOf(node);
            Save(node, frame);
            if (!plays[node].IsSettled)
            {
                plays[node] = choices == 1 ? PossiblePlay.Exactly(1) : family.PlayIn(new PartialMdp.Decision(Mdp, node));
                choicesAsked += choices - 1;
                openChoices += plays[node].IsSettled ? 0 : choices;
            }

            var first = graph.First[node];
            for (var left = plays[node].Reachable(PossiblePlay.All(choices)); left != 0; left &= left - 1)
            {
                var choice = first + BitOperations.TrailingZeroCount(left);
                branches += 1 + starts[choice + 1] - starts[choice];
                for (var branch = starts[choice]; branch < starts[choice + 1]; branch++)
                {
                    var target = targets[branch];
                    isCyclic |= target < node;
                    if ((marks[target >> 6] & (1UL << target)) == 0)
                    {
                        marks[target >> 6] |= 1UL << target;
                        queue[count++] = target;
                    }
                }
            }
        }

        ListReached();
        IsCyclic = isCyclic;
        WorkOfSweep = Work.SweepingFamily(count, branches, openChoices);
        meter.Add(Work.RestrictingToFamily(WorkOfSweep, count, choicesAsked, family.Tests, Mdp.Count));
    }

    /// <summary>Takes back what was changed in this frame and in later ones.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Undo(long frame)
    {
        while (trail.TryPeek(out var saved) && saved.Frame >= frame)
        {
            trail.Pop();
            savedIn[saved.Node] = saved.EarlierFrame;
            Bounds[saved.Node] = saved.Bound;
            if (!saved.WasSettled)
            {
                plays[saved.Node] = PossiblePlay.Unknown;
            }
        }
    }

    /// <summary>One Bellman step in each reached node, in place. Returns the largest fall of a bound.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double Sweep()
    {
        var bounds = Bounds;
        var largestFall = 0.0;
        foreach (var node in Reached)
        {
            ref readonly var play = ref plays[node];
            var bound = utility.RoundUp(play.IsSettled ? optimiser.UtilityOf(node, play.Must) : optimiser.GreatestUtility(node, play));
            if (bound < bounds[node])
            {
                largestFall = double.MaxNative(largestFall, bounds[node] - bound);
                bounds[node] = bound;
            }
        }

        meter.Add(WorkOfSweep);
        return largestFall;
    }

    /// <summary>Fills <see cref="BestPlays"/>, going by the present bounds.</summary>
    public void FindBestPlays()
    {
        foreach (var node in Reached)
        {
            BestPlays[node] = optimiser.BestPlayIn(node, plays[node]);
        }

        meter.Add(WorkOfSweep);
    }

    /// <summary>A node's choices, numbered from 0, the worst first.</summary>
    public int[] WorstFirst(int node) => optimiser.WorstFirst(node);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Save(int node, long frame)
    {
        if (savedIn[node] != frame)
        {
            trail.Push(new Saved(frame, node, savedIn[node], Bounds[node], plays[node].IsSettled));
            savedIn[node] = frame;
        }
    }

    /// <summary>Turns the bit set into a list, the highest node first, and clears it.</summary>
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

        reached.AsSpan(0, reachedCount).Reverse();
    }

    private readonly record struct Saved(long Frame, int Node, long EarlierFrame, double Bound, bool WasSettled);
}
