using System.Runtime.CompilerServices;
using Mdp.Core;

namespace Mdp.Solvers;

/// <summary>
/// What the graph of a block says without numbers: Prob0, Prob1 and the end components. A set of nodes that it returns is scratch memory,
/// good until the next call.
/// </summary>
internal sealed class BlockAnalysis(Block block, Goal goal, Budget budget)
{
    private readonly Predecessors predecessors = new();
    private readonly EndComponents endComponents = new();
    private int[] policy = [];
    private bool[] choices = [];
    private bool[] nodes = [];
    private bool hasPredecessors;

    private enum Wanted
    {
        Staying,
        StayingForFree,
        EarningNothing,
        ExitingToOne,
    }

    public Predecessors Predecessors
    {
        get
        {
            if (!hasPredecessors)
            {
                predecessors.Build(block);
                hasPredecessors = true;
            }

            return predecessors;
        }
    }

    /// <summary>Call when the block was built anew.</summary>
    public void Forget() => hasPredecessors = false;

    public Span<bool> AllNodes() => Arrays.Reset(ref nodes, block.StateCount, true);

    /// <summary>The end components that cost nothing to stay in. Null if the budget ran out.</summary>
    public EndComponents? FreeEndComponents() =>
        endComponents.Find(block, Predecessors, Choices(Wanted.StayingForFree), budget) ? endComponents : null;

    /// <summary>The nodes from which some strategy earns an infinite reward. In a strong component, these are all or none.</summary>
    public Span<bool> MayNeverLeave()
    {
        var isInfinite = double.IsInfinity(block.Surroundings.Upper)
            || Predecessors.KeepClosed(Choices(Wanted.Staying), AllNodes(), needAll: false) > 0;
        return isInfinite ? AllNodes() : [];
    }

    /// <summary>The nodes from which no strategy leaves the block with probability 1.</summary>
    public Span<bool> CannotSurelyLeave()
    {
        var isSafe = Arrays.Reset(ref choices, block.ChoiceCount, true);
        var isAlive = AllNodes();
        var alive = block.StateCount;
        while (KeepThoseThatCanLeave(isSafe, isAlive) < alive)
        {
            alive = Predecessors.KeepClosed(isSafe, isAlive, needAll: false);
        }

        foreach (ref var node in isAlive)
        {
            node = !node;
        }

        return isAlive;
    }

    /// <summary>The nodes whose value is exactly 0, or exactly 1: those from which no other outcome need be met or, for the worst, can be.</summary>
    public Span<bool> WithValue(double value)
    {
        var keeps = Choices(value == 0 ? Wanted.EarningNothing : Wanted.ExitingToOne);
        var isPossible = value == goal.StayValue;
        for (var choice = 0; choice < keeps.Length && !isPossible; choice++)
        {
            isPossible = keeps[choice] && block.Exit[choice] > 0;
        }

        var kept = AllNodes();
        return isPossible && Predecessors.KeepClosed(keeps, kept, needAll: value != goal.Best) > 0 ? kept : [];
    }

    /// <summary>Keeps alive the nodes from which safe choices can lead out of the block, and returns how many there are.</summary>
    private int KeepThoseThatCanLeave(ReadOnlySpan<bool> isSafe, Span<bool> isAlive)
    {
        var incoming = Predecessors;
        var towardsExit = Arrays.Reset(ref policy, block.StateCount, Predecessors.NoChoice);
        for (var choice = 0; choice < isSafe.Length; choice++)
        {
            if (isSafe[choice] && block.Exit[choice] > 0 && isAlive[incoming.OwnerOf(choice)])
            {
                towardsExit[incoming.OwnerOf(choice)] = choice;
            }
        }

        var count = incoming.Attract(isSafe, towardsExit);
        for (var node = 0; node < isAlive.Length; node++)
        {
            isAlive[node] &= towardsExit[node] != Predecessors.NoChoice;
        }

        return count;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Span<bool> Choices(Wanted wanted)
    {
        var isWanted = Arrays.Reset(ref choices, block.ChoiceCount, false);
        for (var choice = 0; choice < isWanted.Length; choice++)
        {
            isWanted[choice] = wanted switch
            {
                Wanted.Staying => block.Exit[choice] == 0,
                Wanted.StayingForFree => block.Exit[choice] == 0 && block.Constant[choice][1] == 0,
                Wanted.EarningNothing => block.Constant[choice][1] == 0,
                _ => block.ExitsToOne[choice],
            };
        }

        return isWanted;
    }
}
