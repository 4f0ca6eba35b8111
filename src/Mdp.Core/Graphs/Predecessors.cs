using System.Runtime.CompilerServices;

namespace Mdp.Core;

/// <summary>For each state the choices that can lead to it, and the fixed points that need them.</summary>
internal sealed class Predecessors
{
    /// <summary>Stands in a policy for a state that has no choice yet.</summary>
    public const int NoChoice = -1;

    private int[] starts = [];
    private int[] choices = [];
    private int[] owner = [];
    private int[] left = [];
    private int[] queue = [];
    private SparseMdp graph = null!;

    public static Predecessors In(SparseMdp graph)
    {
        var predecessors = new Predecessors();
        predecessors.Build(graph);
        return predecessors;
    }

    public int OwnerOf(int choice) => owner[choice];

    public ReadOnlySpan<int> Of(int state) => choices.AsSpan(starts[state], starts[state + 1] - starts[state]);

    /// <summary>Indexes a graph by a counting sort of its branches, in the memory of the last one.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Build(SparseMdp mdp)
    {
        graph = mdp;
        var at = Arrays.Reset(ref starts, mdp.StateCount + 2, 0);
        Arrays.Grow(ref choices, mdp.BranchCount);
        Arrays.Grow(ref owner, mdp.ChoiceCount);
        Arrays.Grow(ref queue, mdp.StateCount);
        Arrays.Grow(ref left, mdp.StateCount);
        foreach (var target in mdp.Target.AsSpan(0, mdp.BranchCount))
        {
            at[target + 2]++;
        }

        for (var i = 2; i < at.Length; i++)
        {
            at[i] += at[i - 1];
        }

        for (var state = 0; state < mdp.StateCount; state++)
        {
            for (var choice = mdp.First[state]; choice < mdp.End[state]; choice++)
            {
                owner[choice] = state;
                foreach (var target in mdp.TargetsOf(choice))
                {
                    choices[at[target + 1]++] = choice;
                }
            }
        }
    }

    /// <summary>
    /// Shrinks <paramref name="kept"/> to the states that can stay for ever among themselves by <paramref name="allowed"/>
    /// choices, or, under <paramref name="needAll"/>, whose choices are all allowed and stay. Returns how many are kept.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public int KeepClosed(Span<bool> allowed, Span<bool> kept, bool needAll)
    {
        var count = 0;
        for (var state = 0; state < graph.StateCount; state++)
        {
            var own = allowed[graph.First[state]..graph.End[state]];
            var open = 0;
            foreach (var isAllowed in own)
            {
                open += isAllowed ? 1 : 0;
            }

            // The state goes once it has lost this many choices.
            left[state] = needAll ? 1 : open;
            if (!kept[state] || open < (needAll ? own.Length : 1))
            {
                kept[state] = false;
                queue[count++] = state;
            }
        }

        for (var head = 0; head < count; head++)
        {
            foreach (var choice in Of(queue[head]))
            {
                if (allowed[choice])
                {
                    allowed[choice] = false;
                    if (kept[owner[choice]] && --left[owner[choice]] == 0)
                    {
                        kept[owner[choice]] = false;
                        queue[count++] = owner[choice];
                    }
                }
            }
        }

        return graph.StateCount - count;
    }

    /// <summary>
    /// Gives each state whose <paramref name="policy"/> is <see cref="NoChoice"/> an allowed choice that can lead a step nearer
    /// to a state that has one. Returns how many states have a choice in the end.
    /// </summary>
    public int Attract(ReadOnlySpan<bool> allowed, Span<int> policy)
    {
        var count = 0;
        for (var state = 0; state < graph.StateCount; state++)
        {
            if (policy[state] != NoChoice)
            {
                queue[count++] = state;
            }
        }

        for (var head = 0; head < count; head++)
        {
            foreach (var choice in Of(queue[head]))
            {
                if (allowed[choice] && policy[owner[choice]] == NoChoice)
                {
                    policy[owner[choice]] = choice;
                    queue[count++] = owner[choice];
                }
            }
        }

        return count;
    }
}
