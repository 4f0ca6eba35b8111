using System.Runtime.CompilerServices;
using Mdp.Core;

namespace Mdp.Search;

/// <summary>
/// The part of a batch of trees' chains that some nodes reach, as one graph with states of its own, and its strong components.
/// Scratch memory for one thread.
/// </summary>
internal sealed class TreeChain(RegretMdp mdp, TreeBatch batch, WorkMeter meter)
{
    /// <summary>A sweep over fewer states costs less than asking whether the budget is spent.</summary>
    public const int StatesWorthPolling = 100;

    /// <summary>One more than each node's state, or 0.</summary>
    private readonly int[] numberOf = new int[mdp.Count];
    private int[] nodes = [];
    private int[] first = [];
    private int[] end = [];
    private PlayedChoice[] played = [];
    private int[] branchStart = [0];
    private int[] targets = [];

    public int Count { get; private set; }

    public int ChoiceCount { get; private set; }

    public int BranchCount => branchStart[ChoiceCount];

    public StrongComponents Components { get; } = new();

    public int NodeOf(int state) => nodes[state];

    /// <summary>None in a state that was not followed.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ReadOnlySpan<PlayedChoice> PlayedIn(int state) => played.AsSpan(first[state], end[state] - first[state]);

    /// <summary>The states that the branches of the played choices lead to, in the regret MDP's order.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ReadOnlySpan<int> TargetsOf(int state) => targets.AsSpan(FirstBranchOf(state), branchStart[end[state]] - FirstBranchOf(state));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int FirstBranchOf(int state) => branchStart[first[state]];

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Clear()
    {
        foreach (var node in nodes.AsSpan(0, Count))
        {
            numberOf[node] = 0;
        }

        Count = ChoiceCount = 0;
    }

    /// <summary>Gives a node a state, unless it has one.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(int node)
    {
        if (numberOf[node] == 0)
        {
            Arrays.Grow(ref nodes, Count + 1);
            nodes[Count] = node;
            numberOf[node] = ++Count;
        }
    }

    /// <summary>
    /// Follows some trees from the nodes that were added, through nodes below <paramref name="limit"/>, and finds the strong components.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Close(int treeSet, int limit)
    {
        for (var state = 0; state < Count; state++)
        {
            Arrays.Grow(ref first, Count);
            Arrays.Grow(ref end, Count);
            first[state] = ChoiceCount;
            if (nodes[state] < limit)
            {
                Follow(batch.Played(nodes[state], treeSet));
            }

            end[state] = ChoiceCount;
        }

        Components.Reset(Count);
        var edges = new Digraph(Count, first, end, branchStart, targets);
        for (var state = 0; state < Count; state++)
        {
            if (!Components.HasFound(state))
            {
                Components.Search(edges, state);
            }
        }

        meter.Add(Work.BuildingChain(Count, BranchCount));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Follow(ReadOnlySpan<PlayedChoice> choices)
    {
        var graph = mdp.Graph;
        var count = Count;
        var used = BranchCount;
        Arrays.Grow(ref played, ChoiceCount + choices.Length);
        Arrays.Grow(ref branchStart, ChoiceCount + choices.Length + 1);
        foreach (var choice in choices)
        {
            var successors = graph.TargetsOf(choice.Choice);
            Arrays.Grow(ref targets, used + successors.Length);
            Arrays.Grow(ref nodes, count + successors.Length);
            foreach (var node in successors)
            {
                // Whether a node is new cannot be predicted, so this has no jump.
                var isNew = numberOf[node] == 0 ? 1 : 0;
                nodes[count] = node;
                count += isNew;
                numberOf[node] += count * isNew;
                targets[used++] = numberOf[node] - 1;
            }

            played[ChoiceCount] = choice;
            branchStart[++ChoiceCount] = used;
        }

        Count = count;
    }
}
