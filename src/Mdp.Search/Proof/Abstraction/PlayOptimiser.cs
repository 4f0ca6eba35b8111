using System.Numerics;
using System.Runtime.CompilerServices;
using Mdp.Core;

namespace Mdp.Search;

/// <summary>What a family plays in a node at best.</summary>
/// <param name="Choices">The choices of its best play, with all that tie, as a bit mask.</param>
/// <param name="Spread">How much less its worst play has, which is how much of the node's bound depends on the tree.</param>
internal readonly record struct BestPlay(ulong Choices, double Spread);

/// <summary>
/// The Bellman step of a family. A tree plays an even mixture of some choices, so the step is over sets of choices, and not over single ones
/// as a solver's is. Results are not yet rounded. One thread's own.
/// </summary>
/// <param name="mdp">The graph.</param>
/// <param name="bounds">The utility of each node, as the caller keeps it.</param>
internal sealed class PlayOptimiser(PartialMdp mdp, double[] bounds)
{
    private const double Tie = 1e-9;
    private const double Greatest = 1;
    private const double Least = -1;

    private readonly SparseMdp graph = mdp.Graph;
    private readonly Utility utility = mdp.Utility;
    private readonly double[] leavesNode = mdp.LeavesNode;

    /// <summary>For each choice of the node that was last evaluated: what one try gains, and its utility when played alone.</summary>
    private readonly double[] gains = new double[PossiblePlay.MostChoices];
    private readonly double[] alone = new double[PossiblePlay.MostChoices];

    /// <summary>The utility of playing one set of choices.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double UtilityOf(int node, ulong choices)
    {
        var first = graph.First[node];
        double gain = 0, leaves = 0;
        for (var left = choices; left != 0; left &= left - 1)
        {
            var choice = first + BitOperations.TrailingZeroCount(left);
            gain += GainOf(choice);
            leaves += leavesNode[choice];
        }

        return utility.UntilLeaving(gain, leaves);
    }

    /// <summary>The utility of the best of the possible sets.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double GreatestUtility(int node, PossiblePlay play)
    {
        Evaluate(node);
        return Extreme(node, play, Greatest).Utility;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public BestPlay BestPlayIn(int node, PossiblePlay play)
    {
        if (play.IsSettled)
        {
            return new BestPlay(play.Must, 0);
        }

        Evaluate(node);
        var (best, worst) = (Extreme(node, play, Greatest), Extreme(node, play, Least));
        var leastToTie = best.Utility - (double.IsFinite(best.Utility) ? Tie * Math.Abs(best.Utility) : 0);
        var choices = best.Choices;
        for (var left = play.Reachable(PossiblePlay.All(graph.ChoicesOf(node))) & ~choices; left != 0; left &= left - 1)
        {
            var index = BitOperations.TrailingZeroCount(left);
            choices |= alone[index] >= leastToTie ? 1UL << index : 0;
        }

        return new BestPlay(choices, worst.Utility >= leastToTie ? 0 : best.Utility - worst.Utility);
    }

    public int[] WorstFirst(int node)
    {
        Evaluate(node);
        int[] order = [.. Enumerable.Range(0, graph.ChoicesOf(node))];
        Array.Sort(alone[..order.Length], order);
        return order;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double GainOf(int choice)
    {
        var (targets, probabilities) = (graph.Target, graph.Probability);
        var gain = graph.Reward[choice];
        for (int branch = graph.BranchStart[choice], end = graph.BranchStart[choice + 1]; branch < end; branch++)
        {
            gain += probabilities[branch] * bounds[targets[branch]];
        }

        return gain;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Evaluate(int node)
    {
        var first = graph.First[node];
        for (int index = 0, choices = graph.ChoicesOf(node); index < choices; index++)
        {
            gains[index] = GainOf(first + index);
            alone[index] = utility.UntilLeaving(gains[index], leavesNode[first + index]);
        }
    }

    /// <summary>
    /// The best or the worst possible play in the evaluated node. A choice improves a mixture exactly if it is better alone than the mixture is,
    /// so the optional choices are added greedily.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Mixture Extreme(int node, PossiblePlay play, double sign)
    {
        var first = graph.First[node];
        var optional = play.May & ~play.Must;
        Mixture mixture;
        if (play.Must == 0)
        {
            var only = ExtremeAlone(optional, sign);
            mixture = new Mixture(1UL << only, alone[only]);
        }
        else
        {
            mixture = Mix(play.Must, first);
            while (optional != 0 && ExtremeAlone(optional, sign) is var next && sign * alone[next] > sign * mixture.Utility)
            {
                mixture = Mix(mixture.Choices | (1UL << next), first);
                optional &= ~(1UL << next);
            }
        }

        var all = PossiblePlay.All(graph.ChoicesOf(node));
        return play.OrAll && play.May != all && Mix(all, first) is var ofAll && sign * ofAll.Utility > sign * mixture.Utility ? ofAll : mixture;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int ExtremeAlone(ulong choices, double sign)
    {
        var extreme = BitOperations.TrailingZeroCount(choices);
        for (var left = choices & (choices - 1); left != 0; left &= left - 1)
        {
            var index = BitOperations.TrailingZeroCount(left);
            extreme = sign * alone[index] > sign * alone[extreme] ? index : extreme;
        }

        return extreme;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Mixture Mix(ulong choices, int first)
    {
        double gain = 0, leaves = 0;
        for (var left = choices; left != 0; left &= left - 1)
        {
            var index = BitOperations.TrailingZeroCount(left);
            gain += gains[index];
            leaves += leavesNode[first + index];
        }

        return new Mixture(choices, utility.UntilLeaving(gain, leaves));
    }

    private readonly record struct Mixture(ulong Choices, double Utility);
}
