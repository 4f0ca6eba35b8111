using System.Buffers.Binary;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using Mdp.Core;

namespace Mdp.Search;

/// <summary>
/// What one tree goes on to lose from each node, approximately: the backward counterpart of <see cref="LossEstimator"/>. One for each thread.
/// </summary>
internal sealed class LossesAhead(RegretMdp mdp, FeatureTable features, LossEstimator estimator)
{
    private const int MostSweeps = 150;

    /// <summary>Where a tree meets fewer than one node in this many, only what it and its alternatives reach is worked out.</summary>
    private const int Sparse = 150;

    /// <summary>The most choices whose bits one word holds, wherever in a byte they start.</summary>
    private const int MostBits = 56;

    private readonly TreeChain chain = estimator.Chain;
    private readonly TreeBatch batch = estimator.Batch;
    private readonly double[] losses = new double[mdp.Count];
    private readonly Vector256<ulong>[] good = new Vector256<ulong>[features.Bits.Blocks];
    private Progress[] progress = [];
    private Progress[] direct = [];
    private double[] weights = [];

    /// <summary>Sweeps on a cycle end once the shape of what they add changes by less than this share.</summary>
    private double settled;

    /// <summary>
    /// By node, for a tree that was the last to be estimated. It holds for the nodes that were met, and for the successors of all their choices.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double[] From(CompiledTree tree, ReadOnlySpan<WeightedState> met)
    {
        (var graph, settled) = (mdp.Graph, estimator.Accuracy.Ahead(tree.Tests));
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

        features.Bits.Judge(tree, good);
        batch.Spent += Work.JudgingAll(good.Length, tree.Tests);
        for (var end = mdp.Count; (end = PullDownToCycle(end)) > 0; end = mdp.BlockStart[end - 1])
        {
            chain.Clear();
            for (var node = mdp.BlockStart[end - 1]; node < end; node++)
            {
                chain.Add(node);
            }

            SolveChain(end);
        }

        return losses;
    }

    /// <summary>Works out the nodes below <paramref name="end"/> until one lies on a cycle, and returns the end of that one's block.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int PullDownToCycle(int end)
    {
        var (graph, node, known, leaves) = (mdp.Graph, end - 1, losses, mdp.LeavesNode);
        var (starts, targets, probabilities, regrets) = (graph.BranchStart, graph.Target, graph.Probability, graph.Reward);
        var bytes = MemoryMarshal.AsBytes(good.AsSpan());
        for (; node >= 0 && mdp.BlockStart[node] == node; node--)
        {
            var (first, count) = (graph.First[node], graph.ChoicesOf(node));
            if (count > MostBits)
            {
                known[node] = OfNode(node, batch.Played(node, lanes: 1));
                continue;
            }

            var (all, sum, away) = ((1UL << count) - 1, 0.0, 0.0);
            var own = BinaryPrimitives.ReadUInt64LittleEndian(bytes[(first >> 3)..]) >> (first & 7);
            for (var rest = Play.Among(own & all, all); rest != 0; rest &= rest - 1)
            {
                var choice = first + BitOperations.TrailingZeroCount(rest);
                (sum, away) = (sum + regrets[choice], away + leaves[choice]);
                for (var (branch, last) = (starts[choice], starts[choice + 1]); branch < last; branch++)
                {
                    sum += probabilities[branch] * known[targets[branch]];
                }
            }

            known[node] = away > 0 ? sum / away : mdp.LossIfTrapped[node];
        }

        batch.Spent += Work.Pulling(end - node, (long)(end - node) * graph.BranchCount / (graph.ChoiceCount + 1));
        return node + 1;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double OfNode(int node, ReadOnlySpan<PlayedChoice> played)
    {
        var (graph, sum, away, read) = (mdp.Graph, 0.0, 0.0, 0);
        foreach (var (choice, _) in played)
        {
            var (branch, end) = (graph.BranchStart[choice], graph.BranchStart[choice + 1]);
            (sum, away, read) = (sum + graph.Reward[choice], away + mdp.LeavesNode[choice], read + end - branch);
            for (; branch < end; branch++)
            {
                sum += graph.Probability[branch] * losses[graph.Target[branch]];
            }
        }

        batch.Spent += Work.Pulling(played.Length + 1, read);
        return away > 0 ? sum / away : mdp.LossIfTrapped[node];
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SolveChain(int limit)
    {
        chain.Close(lanes: 1, limit);
        Arrays.Reserve(ref progress, chain.Count);
        Arrays.Reserve(ref direct, chain.Count);
        Arrays.Reserve(ref weights, chain.BranchCount);
        for (var i = 0; i < chain.Components.Count; i++)
        {
            if (chain.Components[i] is [var state])
            {
                var node = chain.NodeOf(state);
                progress[state] = new Progress(node < limit ? losses[node] = OfNode(node, chain.PlayedIn(state)) : losses[node], 1);
            }
            else
            {
                SolveCycle(chain.Components[i]);
            }
        }
    }

    /// <summary>Mixes the choices that are played in a state on a cycle, with its self-loops divided out.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Mix(int state)
    {
        var (graph, away, regret, leak, next) = (mdp.Graph, 0.0, 0.0, 0.0, chain.FirstBranchOf(state));
        foreach (var (choice, _) in chain.PlayedIn(state))
        {
            (away, regret, leak) = (away + mdp.LeavesNode[choice], regret + graph.Reward[choice], leak + mdp.LeavesMdp[choice]);
        }

        foreach (var (choice, _) in chain.PlayedIn(state))
        {
            for (var branch = graph.BranchStart[choice]; branch < graph.BranchStart[choice + 1]; branch++)
            {
                weights[next++] = graph.Probability[branch] / away;
            }
        }

        (direct[state], progress[state]) = (new Progress(regret / away, leak / away), default);
    }

    /// <summary>Sweeps keep what is lost so far and the chance of having left. The rest is lost at the mean rate.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SolveCycle(ReadOnlySpan<int> states)
    {
        var branches = (int)((long)states.Length * chain.BranchCount / chain.Count);
        foreach (var state in states)
        {
            Mix(state);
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

            batch.Spent += Work.Sweep(states.Length, branches);
            (rate, isTrap) = (moreGone > 0 ? moreLost / moreGone : rate, sweep == 0 && moreGone == 0);
            if (isTrap || least > 1 - 1e-5 || (least > 0 && change <= settled * moreLost))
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
        var ((lost, gone), branch) = (direct[state], chain.FirstBranchOf(state));
        foreach (var target in chain.TargetsOf(state))
        {
            var (next, probability) = (progress[target], weights[branch++]);
            (lost, gone) = (lost + (probability * next.Lost), gone + (probability * next.Gone));
        }

        return new Progress(lost, gone);
    }

    /// <summary>What a run from a state has lost so far, and the chance that it has left its component.</summary>
    private readonly record struct Progress(double Lost, double Gone);
}
