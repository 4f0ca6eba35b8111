using System.Runtime.CompilerServices;
using Mdp.Core;

namespace Mdp.Search;

/// <summary>
/// The part of a batch of trees' chains that some nodes reach, as one graph. A state has one choice for each way in which the lanes play there.
/// Scratch memory for one thread.
/// </summary>
internal sealed class TreeChain(RegretMdp mdp, TreeBatch batch)
{
    private readonly int[] numberOf = new int[mdp.Count];
    private int[] nodes = [];
    private Way[] ways = [];
    private int count;

    /// <summary>Self-loops are divided out, and a choice's reward is the regret until its state is left.</summary>
    public SparseMdp Graph { get; } = new(hasRewards: true);

    public StrongComponents Components { get; } = new();

    /// <summary>By the graph's choices.</summary>
    public ReadOnlySpan<Way> Ways => ways;

    public int NodeOf(int state) => nodes[state];

    public void Clear()
    {
        Graph.Clear();
        count = 0;
    }

    /// <summary>The state of a node, which is added if it is new.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Add(int node)
    {
        var state = numberOf[node];
        if (state >= count || nodes[state] != node)
        {
            Arrays.Grow(ref nodes, count + 1);
            nodes[state = numberOf[node] = count++] = node;
        }

        return state;
    }

    /// <summary>
    /// Follows some lanes from the nodes that were added, through nodes below <paramref name="limit"/>, and finds the strong components.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Close(int lanes, int limit)
    {
        var (source, graph) = (mdp.Graph, Graph);
        for (var state = 0; state < count; state++)
        {
            if (state == graph.StateCount)
            {
                graph.GrowStates(count + 64);
            }

            var node = nodes[state];
            if (node < limit)
            {
                graph.Open(state);
                var first = source.First[node];
                var played = batch.Played(node, first, source.End[node] - first);
                for (var left = lanes; left != 0;)
                {
                    left &= ~AddWay(state, first, played, left);
                }
            }
        }

        graph.StateCount = count;
        Components.Reset(count);
        var edges = graph.Edges;
        for (var state = 0; state < count; state++)
        {
            Components.Search(edges, state);
        }

        batch.Spent += Work.BuildingChain(count, graph.BranchCount);
    }

    /// <summary>Adds the way in which the first of some lanes plays, and returns all those that play so.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int AddWay(int state, int first, ReadOnlySpan<byte> played, int lanes)
    {
        var (source, graph, lane) = (mdp.Graph, Graph, lanes & -lanes);
        var (moved, left, regret, choices, start) = (0.0, 0.0, 0.0, 0, graph.BranchCount);
        for (var i = 0; i < played.Length; i++)
        {
            if ((played[i] & lane) == 0)
            {
                lanes &= ~played[i];
                continue;
            }

            var choice = first + i;
            lanes &= played[i];
            (moved, left, regret, choices) = (moved + mdp.LeavesNode[choice], left + mdp.LeavesMdp[choice],
                regret + source.Reward[choice], choices + 1);
            for (var branch = source.BranchStart[choice]; branch < source.BranchStart[choice + 1]; branch++)
            {
                graph.AddBranch(Add(source.Target[branch]), source.Probability[branch]);
            }
        }

        var scale = 1 / moved;
        foreach (ref var probability in graph.Probability.AsSpan(start..graph.BranchCount))
        {
            probability *= scale;
        }

        Arrays.Grow(ref ways, graph.ChoiceCount + 1);
        ways[graph.ChoiceCount] = moved > 0 ? new Way(lanes, left * scale, choices * scale) : new Way(lanes, 1, 1);
        graph.EndChoice(state, moved > 0 ? regret * scale : mdp.LossIfTrapped[nodes[state]]);
        return lanes;
    }
}

/// <summary>How some lanes play in a state.</summary>
/// <param name="Lanes">The lanes.</param>
/// <param name="Leak">The probability that leaving the state leaves the regret MDP.</param>
/// <param name="Stays">The expected number of decisions until the state is left.</param>
internal readonly record struct Way(int Lanes, double Leak, double Stays);
