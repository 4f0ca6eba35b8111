using System.Runtime.CompilerServices;
using Mdp.Core;

namespace Mdp.Search;

/// <summary>
/// What one tree goes on to lose from each node, approximately: the backward counterpart of <see cref="LossEstimator"/>. One for each thread.
/// </summary>
internal sealed class LossesAhead(RegretMdp mdp, LossEstimator estimator)
{
    private const int MostSweeps = 150;

    /// <summary>Where a tree meets fewer than one node in this many, only what it and its alternatives reach is worked out.</summary>
    private const int Sparse = 40;

    private readonly TreeChain chain = estimator.Chain;
    private readonly TreeBatch batch = estimator.Batch;
    private readonly double[] losses = new double[mdp.Count];
    private Progress[] progress = [];

    /// <summary>
    /// By node, for the tree that was estimated last. It holds for the nodes that were met, and for the successors of all their choices.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double[] From(ReadOnlySpan<WeightedState> met)
    {
        var graph = mdp.Graph;
        if ((long)met.Length * Sparse < mdp.Count)
        {
            chain.Clear();
            foreach (var (node, _) in met)
            {
                chain.Add(node);
                foreach (var target in graph.Target.AsSpan(graph.BranchStart[graph.First[node]]..graph.BranchStart[graph.End[node]]))
                {
                    chain.Add(target);
                }
            }

            SolveChain(mdp.Count);
            return losses;
        }

        for (var end = mdp.Count; end > 0; end = mdp.BlockStart[end - 1])
        {
            if (mdp.BlockStart[end - 1] == end - 1)
            {
                losses[end - 1] = OfNode(end - 1);
                continue;
            }

            chain.Clear();
            for (var node = mdp.BlockStart[end - 1]; node < end; node++)
            {
                chain.Add(node);
            }

            SolveChain(end);
        }

        return losses;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double OfNode(int node)
    {
        var (graph, first) = (mdp.Graph, mdp.Graph.First[node]);
        var played = batch.Played(node, first, graph.End[node] - first);
        var (sum, away, read) = (0.0, 0.0, 0);
        for (var i = 0; i < played.Length; i++)
        {
            if (played[i] != 0)
            {
                var (branch, end) = (graph.BranchStart[first + i], graph.BranchStart[first + i + 1]);
                (sum, away, read) = (sum + graph.Reward[first + i], away + mdp.LeavesNode[first + i], read + end - branch);
                for (; branch < end; branch++)
                {
                    sum += graph.Probability[branch] * losses[graph.Target[branch]];
                }
            }
        }

        batch.Spent += Work.Pulling(played.Length, read);
        return away > 0 ? sum / away : mdp.LossIfTrapped[node];
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SolveChain(int limit)
    {
        chain.Close(lanes: 1, limit);
        var graph = chain.Graph;
        Arrays.Reserve(ref progress, graph.StateCount);
        for (var i = 0; i < chain.Components.Count; i++)
        {
            var states = chain.Components[i];
            if (states is not [var state])
            {
                SolveCycle(states);
            }
            else if (graph.Status[state] == StateStatus.Open)
            {
                progress[state] = new Progress(losses[chain.NodeOf(state)] = Step(state).Lost, 1);
            }
            else
            {
                progress[state] = new Progress(losses[chain.NodeOf(state)], 1);
            }
        }
    }

    /// <summary>Sweeps keep what is lost so far and the chance of having left. The rest is lost at the mean rate.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SolveCycle(ReadOnlySpan<int> states)
    {
        foreach (var state in states)
        {
            progress[state] = default;
        }

        var (rate, isTrap) = (0.0, false);
        for (var sweep = 0; sweep < MostSweeps && !(states.Length > 100 && estimator.Budget.IsSpent); sweep++)
        {
            var (moreLost, moreGone, least, change) = (0.0, 0.0, 1.0, 0.0);
            foreach (var state in states)
            {
                var (now, before) = (Step(state), progress[state]);
                change += Math.Abs(now.Lost - before.Lost - (rate * (now.Gone - before.Gone)));
                (moreLost, moreGone) = (moreLost + now.Lost - before.Lost, moreGone + now.Gone - before.Gone);
                (least, progress[state]) = (double.MinNative(least, now.Gone), now);
            }

            batch.Spent += Work.Sweep(states.Length, states.Length * chain.Graph.BranchCount / chain.Graph.StateCount);
            (rate, isTrap) = (moreGone > 0 ? moreLost / moreGone : rate, sweep == 0 && moreGone == 0);
            if (isTrap || least > 1 - 1e-5 || (least > 0 && change <= 2e-2 * moreLost))
            {
                break;
            }
        }

        foreach (var state in states)
        {
            var node = chain.NodeOf(state);
            losses[node] = isTrap ? mdp.LossIfTrapped[node] : progress[state].Lost + (Math.Max(0, 1 - progress[state].Gone) * rate);
            progress[state] = new Progress(losses[node], 1);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Progress Step(int state)
    {
        var (graph, choice) = (chain.Graph, chain.Graph.First[state]);
        var (lost, gone) = (graph.Reward[choice], chain.Ways[choice].Leak);
        for (var branch = graph.BranchStart[choice]; branch < graph.BranchStart[choice + 1]; branch++)
        {
            var (next, probability) = (progress[graph.Target[branch]], graph.Probability[branch]);
            (lost, gone) = (lost + (probability * next.Lost), gone + (probability * next.Gone));
        }

        return new Progress(lost, gone);
    }

    /// <summary>What a run from a state has lost so far, and the chance that it has left its component.</summary>
    private readonly record struct Progress(double Lost, double Gone);
}
