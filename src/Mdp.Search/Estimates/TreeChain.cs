using System.Runtime.CompilerServices;
using Mdp.Core;

namespace Mdp.Search;

/// <summary>What a tree plays in a regret MDP, and the part of its chain that some nodes reach. Scratch memory for one thread.</summary>
internal sealed class TreeChain(RegretMdp mdp, FeatureTable features, Budget budget)
{
    private readonly int[] numberOf = new int[mdp.Count];
    private int[] nodes = [];
    private int[] played = [];
    private double[] leak = [];
    private double[] away = [];

    /// <summary>Self-loops are divided out, and the reward of a state's one choice is the regret until it is left.</summary>
    public SparseMdp Graph { get; } = new(hasRewards: true);

    public StrongComponents Components { get; } = new();

    /// <summary>The work of this thread so far.</summary>
    public long Spent { get; set; }

    /// <summary>Once this is true, long loops end early, and their results are void.</summary>
    public bool MustStop => budget.IsSpent;

    /// <summary>Where set, a node whose tree fails it plays these choices instead.</summary>
    public bool[]? Repair { get; set; }

    public int NodeOf(int state) => nodes[state];

    /// <summary>The chain's state for a node, or -1.</summary>
    public int StateOf(int node) => numberOf[node] is var state && state < Graph.StateCount && nodes[state] == node ? state : -1;

    /// <summary>The probability that a step from a state leaves the regret MDP.</summary>
    public double LeakOf(int state) => leak[state];

    /// <summary>The probability that a step leaves the state's node at all.</summary>
    public double AwayOf(int state) => away[state];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ReadOnlySpan<int> Played(CompiledTree tree, int node)
    {
        var (first, end) = (mdp.Graph.First[node], mdp.Graph.End[node]);
        Spent += end - first > 1 ? Work.Judging(end - first, tree.Depth) : 0;
        var row = features.RanksOf(node);
        var choices = Play.Among(new TreeAtNode(features, end - first > 1 ? FeatureTable.Descend(tree, row) : tree, row), node, first, end, ref played);
        return Repair is null ? choices : Repaired(choices, first, end, Repair);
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
    public void Close(CompiledTree tree, int limit)
    {
        var source = mdp.Graph;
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
                (moved, left, regret) = (moved + mdp.LeavesNode[choice], left + mdp.LeavesMdp[choice], regret + source.Reward[choice]);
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
            Graph.EndChoice(state, moved > 0 ? regret / moved : mdp.LossIfTrapped[nodes[state]]);
        }

        Components.Reset(Graph.StateCount);
        var edges = Graph.Edges;
        for (var state = 0; state < Graph.StateCount; state++)
        {
            Components.Search(edges, state);
        }

        Spent += Work.BuildingChain(Graph.StateCount, Graph.BranchCount);
    }

    private static int[] Repaired(ReadOnlySpan<int> choices, int first, int end, bool[] allowed) =>
        Array.FindAll(choices.ToArray(), choice => allowed[choice]) is [_, ..] kept
            ? kept
            : [.. Enumerable.Range(first, end - first).Where(choice => allowed[choice])];

    private readonly ref struct TreeAtNode(FeatureTable features, CompiledTree tree, ReadOnlySpan<ushort> row) : IPolicy
    {
        private readonly ReadOnlySpan<ushort> row = row;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public bool IsGood(int state, int choice) => features.IsGood(tree, row, features.ClassOf[choice]);
    }
}
