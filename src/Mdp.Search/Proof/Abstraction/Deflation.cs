using System.Numerics;
using System.Runtime.CompilerServices;
using Mdp.Core;

namespace Mdp.Search;

/// <summary>
/// Bellman steps cannot lower the bounds in an end component, since its nodes hold each other up. Where staying for ever is worst, no node of a set
/// has more than the best exit from that set which it can reach. Deflating lowers the bounds to that. It is sound for any set of nodes,
/// so the set need not be found exactly. One thread's own.
/// </summary>
internal sealed class Deflation(FamilyMdp restricted, WorkMeter meter)
{
    private const int MostPasses = 64;

    /// <summary>A bound that falls by less than this share has not moved.</summary>
    private const double LeastFall = 1e-9;

    private readonly PartialMdp mdp = restricted.Mdp;
    private readonly SparseMdp graph = restricted.Mdp.Graph;
    private readonly double[] bestExit = new double[restricted.Mdp.Count];

    /// <summary>The set, as flags and as a list. It is empty between calls.</summary>
    private readonly bool[] isInSet = new bool[restricted.Mdp.Count];
    private readonly int[] set = new int[restricted.Mdp.Count];
    private int count;

    /// <summary>Deflates the nodes from which the family's best play never leaves the partial MDP. False if no bound fell.</summary>
    public bool Deflate()
    {
        FindClosedSet();
        var nodes = set.AsSpan(0, count);
        var hasFallen = TryFindBestExits(nodes) && LowerToBestExits(nodes);
        foreach (var node in nodes)
        {
            isInSet[node] = false;
        }

        return hasFallen;
    }

    /// <summary>Starts from all reached nodes, and drops those whose best play can leave the rest.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void FindClosedSet()
    {
        count = 0;
        foreach (var node in restricted.Reached)
        {
            isInSet[node] = true;
            set[count++] = node;
        }

        var hasShrunk = true;
        for (var pass = 0; pass < MostPasses && count > 0 && hasShrunk; pass++)
        {
            ChargePass();
            var kept = 0;
            foreach (var node in set.AsSpan(0, count))
            {
                isInSet[node] = !CanLeaveSet(node, restricted.BestPlays[node].Choices);
                if (isInSet[node])
                {
                    set[kept++] = node;
                }
            }

            hasShrunk = kept < count;
            count = kept;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool CanLeaveSet(int node, ulong choices)
    {
        for (var left = choices; left != 0; left &= left - 1)
        {
            var choice = graph.First[node] + BitOperations.TrailingZeroCount(left);
            if (mdp.LeavesMdp[choice] > 0)
            {
                return true;
            }

            foreach (var target in graph.TargetsOf(choice))
            {
                if (!isInSet[target])
                {
                    return true;
                }
            }
        }

        return false;
    }

    /// <summary>False if the exits had not reached all their predecessors within the passes allowed. They are then no bounds.</summary>
    private bool TryFindBestExits(ReadOnlySpan<int> nodes)
    {
        foreach (var node in nodes)
        {
            bestExit[node] = OwnBestExit(node);
        }

        for (var pass = 0; pass < MostPasses; pass++)
        {
            if (nodes.IsEmpty || !PropagateExits(nodes))
            {
                return true;
            }
        }

        return false;
    }

    private bool LowerToBestExits(ReadOnlySpan<int> nodes)
    {
        var hasFallen = false;
        foreach (var node in nodes)
        {
            var lowered = Math.Min(restricted.Bounds[node], mdp.Utility.RoundUp(bestExit[node]));
            hasFallen |= lowered + (LeastFall * Math.Abs(lowered)) < restricted.Bounds[node];
            restricted.Bounds[node] = lowered;
        }

        return hasFallen;
    }

    /// <summary>The best of a node's possible choices, given that it leaves the set.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double OwnBestExit(int node)
    {
        var best = mdp.Utility.OfStaying;
        for (var left = restricted.PossibleChoices(node); left != 0; left &= left - 1)
        {
            var choice = graph.First[node] + BitOperations.TrailingZeroCount(left);
            var gain = graph.Reward[choice];
            var leaves = mdp.LeavesMdp[choice];
            for (var branch = graph.BranchStart[choice]; branch < graph.BranchStart[choice + 1]; branch++)
            {
                if (!isInSet[graph.Target[branch]])
                {
                    gain += graph.Probability[branch] * restricted.Bounds[graph.Target[branch]];
                    leaves += graph.Probability[branch];
                }
            }

            best = Math.Max(best, mdp.Utility.UntilLeaving(gain, leaves));
        }

        return best;
    }

    /// <summary>Gives each node the best exit of its successors. False if none changed.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool PropagateExits(ReadOnlySpan<int> nodes)
    {
        ChargePass();
        var hasChanged = false;
        foreach (var node in nodes)
        {
            for (var left = restricted.PossibleChoices(node); left != 0; left &= left - 1)
            {
                foreach (var target in graph.TargetsOf(graph.First[node] + BitOperations.TrailingZeroCount(left)))
                {
                    if (isInSet[target] && bestExit[target] > bestExit[node])
                    {
                        bestExit[node] = bestExit[target];
                        hasChanged = true;
                    }
                }
            }
        }

        return hasChanged;
    }

    private void ChargePass() => meter.Add(restricted.WorkOfSweep * count / restricted.Reached.Length);
}
