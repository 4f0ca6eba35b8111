using System.Numerics;
using System.Runtime.CompilerServices;
using Mdp.Core;

namespace Mdp.Search;

/// <summary>
/// Bellman steps cannot lower the scores of nodes whose best play only leads to each other. Where staying for ever is worst, no node of any set
/// scores more than the best way out of that set which it can reach, so this lowers them to that.
/// </summary>
internal sealed class Traps(CoreScores scores, WorkMeter meter)
{
    private const int MostPasses = 64;

    private readonly CoreMdp core = scores.Core;
    private readonly SparseMdp graph = scores.Core.Graph;
    private readonly bool[] isTrapped = new bool[scores.Core.Count];
    private readonly int[] trapped = new int[scores.Core.Count];
    private readonly double[] bestExit = new double[scores.Core.Count];
    private int count;

    /// <summary>Lowers the nodes that the given play of each reached node keeps in the core for ever. False if no score fell by much.</summary>
    public bool Lower(Prospect[] prospects)
    {
        Find(prospects);
        var nodes = trapped.AsSpan(0, count);
        foreach (var node in nodes)
        {
            bestExit[node] = OwnBestExit(node);
        }

        var isStable = count == 0;
        for (var pass = 0; pass < MostPasses && !isStable; pass++)
        {
            isStable = !SpreadExits(nodes);
        }

        var hasFallen = false;
        foreach (var node in nodes)
        {
            var lowered = isStable ? Math.Min(scores.Values[node], core.Scores.Raise(bestExit[node])) : scores.Values[node];
            hasFallen |= lowered + (1e-9 * Math.Abs(lowered)) < scores.Values[node];
            (scores.Values[node], isTrapped[node]) = (lowered, false);
        }

        return hasFallen;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Find(Prospect[] prospects)
    {
        count = 0;
        foreach (var node in scores.Reached)
        {
            (isTrapped[node], trapped[count++]) = (true, node);
        }

        for (var (pass, before) = (0, int.MaxValue); pass < MostPasses && count > 0 && count < before; pass++)
        {
            ChargePass();
            (before, count) = (count, 0);
            foreach (var node in trapped.AsSpan(0, before))
            {
                isTrapped[node] = !Escapes(node, prospects[node].Played);
                trapped[count] = node;
                count += isTrapped[node] ? 1 : 0;
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool Escapes(int node, ulong played)
    {
        for (; played != 0; played &= played - 1)
        {
            var choice = graph.First[node] + BitOperations.TrailingZeroCount(played);
            if (core.LeavesCore[choice] > 0)
            {
                return true;
            }

            foreach (var target in graph.TargetsOf(choice))
            {
                if (!isTrapped[target])
                {
                    return true;
                }
            }
        }

        return false;
    }

    private ulong PossibleIn(int node) => scores.PlayIn(node).Reachable(PossiblePlay.All(graph.ChoicesOf(node)));

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double OwnBestExit(int node)
    {
        var best = core.Scores.Stay;
        for (var left = PossibleIn(node); left != 0; left &= left - 1)
        {
            var choice = graph.First[node] + BitOperations.TrailingZeroCount(left);
            var (gain, leaves) = (graph.Reward[choice], core.LeavesCore[choice]);
            for (var branch = graph.BranchStart[choice]; branch < graph.BranchStart[choice + 1]; branch++)
            {
                if (!isTrapped[graph.Target[branch]])
                {
                    (gain, leaves) = (gain + (graph.Probability[branch] * scores.Values[graph.Target[branch]]), leaves + graph.Probability[branch]);
                }
            }

            best = Math.Max(best, core.Scores.UntilLeft(gain, leaves));
        }

        return best;
    }

    /// <summary>Gives each node the best exit of its successors. False if none changed.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool SpreadExits(ReadOnlySpan<int> nodes)
    {
        ChargePass();
        var changed = false;
        foreach (var node in nodes)
        {
            for (var left = PossibleIn(node); left != 0; left &= left - 1)
            {
                foreach (var target in graph.TargetsOf(graph.First[node] + BitOperations.TrailingZeroCount(left)))
                {
                    if (isTrapped[target] && bestExit[target] > bestExit[node])
                    {
                        (bestExit[node], changed) = (bestExit[target], true);
                    }
                }
            }
        }

        return changed;
    }

    private void ChargePass() => meter.Add(scores.PassWork * count / scores.Reached.Length);
}
