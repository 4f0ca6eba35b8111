using System.Runtime.CompilerServices;

namespace Mdp.Core;

/// <summary>Maximal end components, by alternately dropping states that cannot stay and choices that leave their strong component.</summary>
internal sealed class EndComponents
{
    private readonly StrongComponents strong = new();

    /// <summary>The edges of the allowed choices, all of a state as one choice.</summary>
    private readonly SparseMdp inner = new(hasRewards: false);
    private int[] component = [];
    private bool[] kept = [];

    public int Count { get; private set; }

    /// <summary>The end component of a state, or -1.</summary>
    public int this[int state] => component[state];

    /// <summary>
    /// Finds the end components that use only <paramref name="allowed"/> choices, and leaves allowed just their internal ones.
    /// False if the budget ran out first.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool Find(SparseMdp graph, Predecessors predecessors, Span<bool> allowed, Budget budget)
    {
        Count = 0;
        Arrays.Reset(ref component, graph.StateCount, -1);
        var alive = Arrays.Reset(ref kept, graph.StateCount, true);
        while (predecessors.KeepClosed(allowed, alive, needAll: false) > 0)
        {
            if (budget.IsSpent)
            {
                return false;
            }

            Decompose(graph, allowed, alive);
            var isSettled = true;
            for (var i = 0; i < strong.Count; i++)
            {
                if (DropLeavingChoices(graph, i, allowed))
                {
                    isSettled = false;
                    continue;
                }

                foreach (var state in strong[i])
                {
                    component[state] = Count;
                }

                Count++;
            }

            if (isSettled)
            {
                break;
            }
        }

        return true;
    }

    /// <summary>Strong components of the living states that are in no end component yet.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Decompose(SparseMdp graph, ReadOnlySpan<bool> allowed, ReadOnlySpan<bool> alive)
    {
        inner.Clear();
        inner.GrowStates(graph.StateCount);
        Arrays.Grow(ref inner.Target, graph.BranchCount);
        var targets = inner.Target;
        for (var state = 0; state < graph.StateCount; state++)
        {
            if (!alive[state] || component[state] >= 0)
            {
                continue;
            }

            inner.Open(state);
            for (var choice = graph.First[state]; choice < graph.End[state]; choice++)
            {
                foreach (var target in allowed[choice] ? graph.TargetsOf(choice) : default)
                {
                    targets[inner.BranchCount++] = target;
                }
            }

            inner.EndChoice(state);
        }

        strong.Reset(graph.StateCount);
        var edges = inner.Edges;
        for (var state = 0; state < graph.StateCount; state++)
        {
            if (inner.Status[state] == StateStatus.Open)
            {
                strong.Search(edges, state);
            }
        }
    }

    /// <summary>Forbids the choices that can leave a strong component. True if it may have split, and so is no end component yet.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool DropLeavingChoices(SparseMdp graph, int index, Span<bool> allowed)
    {
        // A choice that can only leave adds nothing to the component, so dropping it leaves the component whole.
        var split = false;
        foreach (var state in strong[index])
        {
            var stays = false;
            for (var choice = graph.First[state]; choice < graph.End[state]; choice++)
            {
                if (!allowed[choice])
                {
                    continue;
                }

                var inside = 0;
                var targets = graph.TargetsOf(choice);
                foreach (var target in targets)
                {
                    inside += strong.ComponentOf(target) == index ? 1 : 0;
                }

                allowed[choice] = inside == targets.Length;
                stays |= allowed[choice];
                split |= inside > 0 && inside < targets.Length;
            }

            split |= !stays;
        }

        return split;
    }
}
