using System.Runtime.CompilerServices;
using Mdp.Core;

namespace Mdp.Search;

/// <summary>A graph without some of its choices. States keep their numbers, and one that is left with no choice stays where it is.</summary>
internal sealed class RestrictedGraph
{
    private readonly SparseMdp whole;
    private readonly bool[] isReached;

    /// <param name="whole">The graph.</param>
    /// <param name="isRemoved">Whether a choice of a state is removed.</param>
    /// <param name="keepsAllStates">Whether the states that are no longer reached keep their choices too.</param>
    /// <param name="roots">How many of the first states are initial ones.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public RestrictedGraph(SparseMdp whole, ChoiceRemoval isRemoved, bool keepsAllStates = false, int roots = 1)
    {
        this.whole = whole;
        isReached = new bool[whole.StateCount];
        Graph = new SparseMdp(whole.HasRewards);
        Graph.GrowStates(whole.StateCount);
        for (var state = 0; state < (keepsAllStates ? whole.StateCount : roots); state++)
        {
            Reach(state);
        }

        for (var next = 0; next < Reached.Count; next++)
        {
            var state = Reached[next];
            Graph.Status[state] = whole.Status[state];
            if (whole.Status[state] == StateStatus.Open)
            {
                Copy(state, isRemoved);
            }
        }
    }

    public SparseMdp Graph { get; }

    public List<int> Reached { get; } = [];

    /// <summary>The reached states that had a choice, and have none.</summary>
    public int Deadlocks { get; private set; }

    /// <summary>The choices of reached states that were removed.</summary>
    public int Removed { get; private set; }

    public bool IsReached(int state) => isReached[state];

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Copy(int state, ChoiceRemoval isRemoved)
    {
        Graph.Open(state);
        for (var choice = whole.First[state]; choice < whole.End[state]; choice++)
        {
            if (isRemoved(state, choice))
            {
                Removed++;
                continue;
            }

            for (var branch = whole.BranchStart[choice]; branch < whole.BranchStart[choice + 1]; branch++)
            {
                Graph.AddBranch(whole.Target[branch], whole.Probability[branch]);
                Reach(whole.Target[branch]);
            }

            Graph.EndChoice(state, whole.RewardOf(choice));
        }

        Deadlocks += Graph.ChoicesOf(state) == 0 && whole.ChoicesOf(state) > 0 ? 1 : 0;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Reach(int state)
    {
        if (!isReached[state])
        {
            isReached[state] = true;
            Reached.Add(state);
        }
    }
}
