using System.Runtime.CompilerServices;

namespace Mdp.Core;

/// <summary>
/// Strongly connected components, successors first, by Pearce's variant of Tarjan's algorithm without recursion.
/// Inside a component the states stand in the order in which the search left them, which suits Gauss-Seidel sweeps.
/// </summary>
internal sealed class StrongComponents
{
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

    /// <summary>Forgets all components, ready for a graph of <paramref name="states"/> states.</summary>
    public void Reset(int states)
    {
        Arrays.Reset(ref rank, states, 0);
        Arrays.Grow(ref order, states);
        (Count, placed) = (0, 0);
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

        // A rank is 0 before a state is met, its lowest link while it is open, and then int.MaxValue less its component.
        var (first, end, offsets, targets) = (graph.First, graph.End, graph.Offsets, graph.Targets);
        var (depth, waitingCount, met) = (0, 0, 1);
        var (state, edge, last, own) = (root, offsets[first[root]], offsets[end[root]], ranks[root] = met);
        while (true)
        {
            var low = ranks[state];
            while (edge < last && ranks[targets[edge]] is not 0 and var seen)
            {
                low = Math.Min(low, seen);
                edge++;
            }

            ranks[state] = low;
            if (edge < last)
            {
                Arrays.Grow(ref frames, depth + 1);
                frames[depth++] = new Frame(state, edge, last, own);
                state = targets[edge];
                (edge, last, own) = (offsets[first[state]], offsets[end[state]], ranks[state] = ++met);
                if ((met & 0xFFFF) == 0 && budget is { IsSpent: true })
                {
                    return false;
                }

                continue;
            }

            Arrays.Grow(ref waiting, waitingCount + 1);
            waiting[waitingCount++] = state;
            if (low == own)
            {
                var from = waitingCount - 1;
                while (from > 0 && ranks[waiting[from - 1]] >= own)
                {
                    from--;
                }

                for (var i = from; i < waitingCount; i++)
                {
                    ranks[order[placed++] = waiting[i]] = int.MaxValue - Count;
                }

                waitingCount = from;
                Arrays.Grow(ref starts, Count + 2);
                starts[++Count] = placed;
            }

            if (depth == 0)
            {
                return true;
            }

            (state, edge, last, own) = frames[--depth];
        }
    }

    private readonly record struct Frame(int State, int Edge, int Last, int Own);
}
