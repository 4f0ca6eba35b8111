using System.Runtime.CompilerServices;
using Mdp.Core;

namespace Mdp.Explain;

/// <summary>What a tree plays in an arena, and the part of its chain that some nodes reach. Scratch memory for one thread.</summary>
internal sealed class TreeChain(Arena arena, Features features, Budget budget)
{
    private readonly int[] numberOf = new int[arena.Count];
    private int[] nodes = [];
    private int[] played = [];
    private double[] leak = [];
    private double[] away = [];

    /// <summary>Self-loops are divided out, and the reward of a state's one choice is the regret until it is left.</summary>
    public SparseMdp Graph { get; } = new(hasRewards: true);

    public StrongComponents Components { get; } = new();

    /// <summary>Choices and branches looked at so far.</summary>
    public long Work { get; set; }

    /// <summary>Once this is true, long loops end early, and their results are void.</summary>
    public bool MustStop => budget.IsSpent;

    /// <summary>Where set, a node whose tree fails it plays these choices instead.</summary>
    public bool[]? Repair { get; set; }

    public int NodeOf(int state) => nodes[state];

    /// <summary>The chain's state for a node, or -1.</summary>
    public int StateOf(int node) => numberOf[node] is var state && state < Graph.StateCount && nodes[state] == node ? state : -1;

    /// <summary>The probability that a step from a state leaves the arena.</summary>
    public double LeakOf(int state) => leak[state];

    /// <summary>The probability that a step leaves the state's node at all.</summary>
    public double AwayOf(int state) => away[state];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ReadOnlySpan<int> Played(Sketch tree, int node)
    {
        var (first, end, count) = (arena.Graph.First[node], arena.Graph.End[node], 0);
        Arrays.Grow(ref played, end - first);
        if (end - first > 1)
        {
            var row = features.RanksOf(node);
            for (var choice = first; choice < end; choice++)
            {
                played[count] = choice;
                count += features.IsGood(tree, row, arena.KindOf[choice]) && (Repair is null || Repair[choice]) ? 1 : 0;
            }

            Work += (end - first) * (2 + (Math.Min(tree.Depth, 12) / 2));
        }

        for (var choice = count == 0 ? first : end; choice < end; choice++)
        {
            played[count] = choice;
            count += Repair is null || Repair[choice] ? 1 : 0;
        }

        return played.AsSpan(0, count);
    }

    public void Clear() => Graph.Clear();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Add(int node)
    {
        if (StateOf(node) is >= 0 and var known)
        {
            return known;
        }

        var state = numberOf[node] = Graph.StateCount;
        Arrays.Grow(ref nodes, state + 1);
        nodes[state] = node;
        Graph.GrowStates(state + 1);
        return state;
    }

    /// <summary>
    /// Follows the tree from the nodes that were added, through nodes below <paramref name="limit"/>, and finds the strong components.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Close(Sketch tree, int limit)
    {
        var source = arena.Graph;
        for (var state = 0; state < Graph.StateCount; state++)
        {
            if (nodes[state] >= limit)
            {
                continue;
            }

            var choices = Played(tree, nodes[state]);
            var (moved, left, regret) = (0.0, 0.0, 0.0);
            foreach (var choice in choices)
            {
                (moved, left, regret) = (moved + arena.Away[choice], left + arena.Out[choice], regret + source.Reward[choice]);
            }

            Graph.Open(state);
            foreach (var choice in choices)
            {
                for (var branch = source.BranchStart[choice]; branch < source.BranchStart[choice + 1]; branch++)
                {
                    Graph.AddBranch(Add(source.Target[branch]), source.Probability[branch] / moved);
                }
            }

            Arrays.Grow(ref leak, state + 1);
            Arrays.Grow(ref away, state + 1);
            (leak[state], away[state]) = moved > 0 ? (left / moved, moved / choices.Length) : (1, 1);
            Graph.EndChoice(state, moved > 0 ? regret / moved : arena.Trapped[nodes[state]]);
        }

        Components.Reset(Graph.StateCount);
        var edges = Graph.Edges;
        for (var state = 0; state < Graph.StateCount; state++)
        {
            Components.Search(edges, state);
        }

        Work += (20L * Graph.StateCount) + (8L * Graph.BranchCount);
    }
}
