using System.Numerics;
using System.Runtime.CompilerServices;

namespace Mdp.Search;

/// <summary>
/// Picks where to split a family. As in PAYNT, that is the decision with the most impact: its expected visits under the best play, times the spread
/// between the best and the worst that the family may play there. One thread's own.
/// </summary>
internal sealed class Splitter(FamilyMdp restricted, WorkMeter meter)
{
    private const int LeastPushes = 4;
    private const int MostPushes = 64;

    /// <summary>Visits are counted until a push moves less than this share of what the first did.</summary>
    private const double LeastShareMoved = 0.1;

    private readonly PartialMdp mdp = restricted.Mdp;

    /// <summary>For each node, the probability that is still to be pushed on, and its impact so far. Both are 0 between calls.</summary>
    private readonly double[] waiting = new double[restricted.Mdp.Count];
    private readonly double[] impacts = new double[restricted.Mdp.Count];
    private double totalImpact;

    /// <summary>The subfamilies; null where all the impacts together are less than the gap between the family's bound and the threshold.</summary>
    public TreeFamily[]? Split(TreeFamily family, double gap)
    {
        AddUpImpacts(gap);
        var (chosen, greatest) = (0, 0.0);
        foreach (var node in restricted.Reached)
        {
            if (impacts[node] > greatest)
            {
                (chosen, greatest) = (node, impacts[node]);
            }

            impacts[node] = 0;
            waiting[node] = 0;
        }

        var mayCloseGap = greatest > 0 && totalImpact >= gap;
        if (!mayCloseGap)
        {
            return null;
        }

        var decision = new PartialMdp.Decision(mdp, chosen);
        return family.Split(decision, Array.Find(restricted.WorstFirst(chosen), choice => family.IsOpen(decision, choice)));
    }

    /// <summary>Counts visits until the impacts exceed the gap, or are not going to.</summary>
    private void AddUpImpacts(double gap)
    {
        waiting[0] = 1;
        totalImpact = 0;
        var first = Push();
        var moved = first;
        for (var pushes = 1; restricted.IsCyclic && pushes < MostPushes && moved > LeastShareMoved * first; pushes++)
        {
            if (pushes >= LeastPushes && totalImpact >= gap)
            {
                return;
            }

            moved = Push();
        }
    }

    /// <summary>Moves the waiting probability forwards through all the nodes, and returns the visits that this adds.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double Push()
    {
        var nodes = restricted.Reached;
        var visits = 0.0;
        var visitedNodes = 0;
        for (var i = nodes.Length - 1; i >= 0; i--)
        {
            var node = nodes[i];
            var mass = waiting[node];
            if (mass < ReducedMdp.LeastProbability)
            {
                continue;
            }

            var play = restricted.BestPlays[node];
            waiting[node] = 0;
            impacts[node] += mass * play.Spread;
            totalImpact += mass * play.Spread;
            visits += mass;
            visitedNodes++;
            Distribute(mass, mdp.Graph.First[node], play.Choices);
        }

        meter.Add(nodes.Length + (restricted.WorkOfSweep * visitedNodes / nodes.Length));
        return visits;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Distribute(double mass, int first, ulong choices)
    {
        var graph = mdp.Graph;
        var leaves = 0.0;
        for (var left = choices; left != 0; left &= left - 1)
        {
            leaves += mdp.LeavesNode[first + BitOperations.TrailingZeroCount(left)];
        }

        var share = mass / leaves;
        for (var left = choices; left != 0; left &= left - 1)
        {
            var choice = first + BitOperations.TrailingZeroCount(left);
            for (var branch = graph.BranchStart[choice]; branch < graph.BranchStart[choice + 1]; branch++)
            {
                waiting[graph.Target[branch]] += share * graph.Probability[branch];
            }
        }
    }
}
