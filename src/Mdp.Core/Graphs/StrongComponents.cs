using System.Runtime.CompilerServices;

namespace Mdp.Core;

/// <summary>
/// Strongly connected components, successors first, by Pearce's variant of Tarjan's algorithm without recursion.
/// Inside a component the states stand in the order in which the search left them, which suits Gauss-Seidel sweeps.
/// </summary>
internal sealed class StrongComponents
{
    private const int StatesPerPoll = 1 << 16;

    /// <summary>0 before a state is met, and then its low link. In the end its component is counted down from the top, above all low links.</summary>
    private int[] rank = [];
    private int[] order = [];
    private int[] starts = [0];
    private int[] waiting = [];
    private Frame[] frames = [];
    private int placed;

    public int Count { get; private set; }

    /// <summary>The states found, component after component.</summary>
    public ReadOnlySpan<int> Order => order.AsSpan(0, placed);

    public ReadOnlySpan<int> this[int component] => order.AsSpan(starts[component], starts[component + 1] - starts[component]);

    /// <summary>The component of a state that was found.</summary>
    public int ComponentOf(int state) => int.MaxValue - rank[state];

    public bool HasFound(int state) => rank[state] != 0;

    /// <summary>Finds the components that the first states of a graph reach, in place of any others. False if the budget ran out first.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool Find(SparseMdp graph, int roots, Budget? budget = null)
    {
        Reset(graph.StateCount);
        var edges = graph.Edges;
        for (var root = 0; root < roots; root++)
        {
            if (!Search(edges, root, budget))
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>Forgets all components, ready for a graph of <paramref name="states"/> states.</summary>
    public void Reset(int states)
    {
        Arrays.Reset(ref rank, states, 0);
        Arrays.Grow(ref order, states);
        Count = placed = 0;
    }

    /// <summary>Adds the components that <paramref name="root"/> reaches. False if the budget ran out first.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool Search(in Digraph graph, int root, Budget? budget = null)
    {
        var ranks = rank;
        if (ranks[root] != 0)
        {
            return true;
        }

        var targets = graph.Targets;
        var depth = 0;
        var waitingCount = 0;
        var met = 1;
        var frame = Enter(graph, root, met);
        while (true)
        {
            var lowLink = ranks[frame.State];
            for (; frame.Edge < frame.EndEdge && ranks[targets[frame.Edge]] is not 0 and var seen; frame.Edge++)
            {
                lowLink = Math.Min(lowLink, seen);
            }

            ranks[frame.State] = lowLink;
            if (frame.Edge < frame.EndEdge)
            {
                Arrays.Grow(ref frames, depth + 1);
                frames[depth++] = frame;
                frame = Enter(graph, targets[frame.Edge], ++met);
                if (met % StatesPerPoll == 0 && budget is { IsSpent: true })
                {
                    return false;
                }

                continue;
            }

            Arrays.Grow(ref waiting, waitingCount + 1);
            waiting[waitingCount++] = frame.State;
            if (lowLink == frame.Index)
            {
                waitingCount = CloseComponent(waitingCount, frame.Index);
            }

            if (depth == 0)
            {
                return true;
            }

            frame = frames[--depth];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Frame Enter(in Digraph graph, int state, int index)
    {
        rank[state] = index;
        return new Frame(state, graph.Offsets[graph.First[state]], graph.Offsets[graph.End[state]], index);
    }

    /// <summary>Makes a component of the waiting states that were met from its root on, and returns how many still wait.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int CloseComponent(int waitingCount, int rootIndex)
    {
        var from = waitingCount - 1;
        while (from > 0 && rank[waiting[from - 1]] >= rootIndex)
        {
            from--;
        }

        for (var i = from; i < waitingCount; i++)
        {
            order[placed++] = waiting[i];
            rank[waiting[i]] = int.MaxValue - Count;
        }

        Arrays.Grow(ref starts, Count + 2);
        starts[++Count] = placed;
        return from;
    }

    /// <summary>A state of the depth-first search: the edges that it has left, and when it was met.</summary>
    private record struct Frame(int State, int Edge, int EndEdge, int Index);
}
