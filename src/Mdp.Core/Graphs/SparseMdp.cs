using System.Runtime.CompilerServices;

namespace Mdp.Core;

/// <summary>What is known of a state.</summary>
internal enum StateStatus : byte
{
    /// <summary>On the frontier: stored, but not yet looked at.</summary>
    Unexplored,

    /// <summary>Its choices are stored. With none, it stays where it is.</summary>
    Open,

    /// <summary>A run ends here with the property satisfied.</summary>
    Success,

    /// <summary>A run ends here with the property broken.</summary>
    Failure,
}

/// <summary>
/// An MDP in flat arrays. State 0 is initial. State s has the choices from <c>First[s]</c> to <c>End[s]</c>, and choice c
/// the branches from <c>BranchStart[c]</c> to <c>BranchStart[c + 1]</c>. States may be filled in in any order.
/// </summary>
internal class SparseMdp(bool hasRewards)
{
    public StateStatus[] Status = [];
    public int[] First = [];
    public int[] End = [];
    public int[] BranchStart = [0];
    public double[] Reward = [];
    public int[] Target = [];
    public double[] Probability = [];

    /// <summary>What each branch adds to a <see cref="RewardCounter"/> that the states leave out, if they leave one out.</summary>
    public int[]? Cost;

    public int StateCount;
    public int ChoiceCount;
    public int BranchCount;

    public bool HasRewards { get; private set; } = hasRewards;

    public Digraph Edges => new(StateCount, First, End, BranchStart, Target);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double RewardOf(int choice) => HasRewards ? Reward[choice] : 0;

    public ReadOnlySpan<int> TargetsOf(int choice) => Target.AsSpan(BranchStart[choice], BranchStart[choice + 1] - BranchStart[choice]);

    /// <summary>The targets of all of a state's choices.</summary>
    public ReadOnlySpan<int> SuccessorsOf(int state) => Target.AsSpan(BranchStart[First[state]]..BranchStart[End[state]]);

    /// <summary>A graph that shares these arrays, until its caller replaces some.</summary>
    public SparseMdp View(bool withRewards)
    {
        var view = (SparseMdp)MemberwiseClone();
        view.HasRewards &= withRewards;
        return view;
    }

    /// <summary>A copy that can grow or be changed without changing this graph.</summary>
    public SparseMdp Copy()
    {
        var copy = View(withRewards: true);
        copy.Status = Status[..StateCount];
        copy.First = First[..StateCount];
        copy.End = End[..StateCount];
        copy.BranchStart = BranchStart[..(ChoiceCount + 1)];
        copy.Reward = HasRewards ? Reward[..ChoiceCount] : [];
        copy.Target = Target[..BranchCount];
        copy.Probability = Probability[..BranchCount];
        copy.Cost = Cost?[..BranchCount];
        return copy;
    }

    public int ChoicesOf(int state) => End[state] - First[state];

    /// <summary>The fewest steps from the initial state to one with this status; null if there is no way.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public int? StepsTo(StateStatus status)
    {
        if (!Status.AsSpan(0, StateCount).Contains(status))
        {
            return null;
        }

        var isSeen = new bool[StateCount];
        var queue = new Queue<int>([0]);
        for (var steps = 0; queue.Count > 0; steps++)
        {
            for (var left = queue.Count; left > 0; left--)
            {
                var state = queue.Dequeue();
                if (Status[state] == status)
                {
                    return steps;
                }

                foreach (var successor in SuccessorsOf(state))
                {
                    if (!isSeen[successor])
                    {
                        isSeen[successor] = true;
                        queue.Enqueue(successor);
                    }
                }
            }
        }

        return null;
    }

    public void Clear() => StateCount = ChoiceCount = BranchCount = 0;

    /// <summary>Lets the graph grow to this size with no more copying.</summary>
    public void MakeRoom(int states, int choices, int branches)
    {
        Arrays.Grow(ref Status, states);
        Arrays.Grow(ref First, states);
        Arrays.Grow(ref End, states);
        Arrays.Grow(ref BranchStart, choices + 1);
        Arrays.Grow(ref Reward, HasRewards ? choices : 0);
        Arrays.Grow(ref Target, branches);
        Arrays.Grow(ref Probability, branches);
    }

    /// <summary>Adds unexplored states until there are <paramref name="count"/>.</summary>
    public void GrowStates(int count)
    {
        Arrays.Grow(ref Status, count);
        Arrays.Grow(ref First, count);
        Arrays.Grow(ref End, count);

        // Clearing a span pays only for more than a few items.
        if (count - StateCount > 16)
        {
            Status.AsSpan(StateCount..count).Clear();
            First.AsSpan(StateCount..count).Clear();
            End.AsSpan(StateCount..count).Clear();
            StateCount = count;
        }

        for (var state = StateCount; state < count; state++)
        {
            Status[state] = StateStatus.Unexplored;
            First[state] = End[state] = 0;
        }

        StateCount = count;
    }

    /// <summary>Makes the choices added from now on belong to <paramref name="state"/>.</summary>
    public void Open(int state)
    {
        Status[state] = StateStatus.Open;
        First[state] = End[state] = ChoiceCount;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void AddBranch(int target, double probability)
    {
        Arrays.Grow(ref Target, BranchCount + 1);
        Arrays.Grow(ref Probability, BranchCount + 1);
        Target[BranchCount] = target;
        Probability[BranchCount++] = probability;
    }

    /// <summary>Gives the branches that were added last their costs.</summary>
    public void SetLastCosts(ReadOnlySpan<int> costs)
    {
        Arrays.Grow(ref Cost!, BranchCount);
        costs.CopyTo(Cost.AsSpan(BranchCount - costs.Length));
    }

    /// <summary>Makes the branches added since the last choice into a choice of <paramref name="state"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void EndChoice(int state, double reward = 0)
    {
        if (HasRewards)
        {
            Arrays.Grow(ref Reward, ChoiceCount + 1);
            Reward[ChoiceCount] = reward;
        }

        Arrays.Grow(ref BranchStart, ChoiceCount + 2);
        BranchStart[++ChoiceCount] = BranchCount;
        End[state] = ChoiceCount;
    }
}

/// <summary>A view of successors alone: those of v are <c>Targets</c> from <c>Offsets[First[v]]</c> to <c>Offsets[End[v]]</c>.</summary>
internal readonly record struct Digraph(int Count, int[] First, int[] End, int[] Offsets, int[] Targets);
