using System.Runtime.CompilerServices;
using Mdp.Core;

namespace Mdp.Search;

/// <summary>
/// What one tree goes on to lose from each node, approximately: the backward counterpart of <see cref="LossEstimator"/>. One for each thread.
/// </summary>
internal sealed class LossToGo(LossEstimator estimator, SearchPolicy policy)
{
    private const int MostSweeps = 150;

    /// <summary>Where a tree meets fewer than one node in this many, only what it and its alternatives reach is worked out.</summary>
    private const int Sparse = 150;

    /// <summary>A run counts as having left a component once it has with this probability.</summary>
    private const double AlmostSurely = 1 - 1e-5;

    private readonly RegretMdp mdp = estimator.Mdp;
    private readonly SparseMdp graph = estimator.Mdp.Graph;
    private readonly TreeChain chain = estimator.Chain;
    private readonly WorkMeter meter = estimator.Meter;
    private readonly double[] losses = new double[estimator.Mdp.Count];
    private Outcome[] outcomes = [];
    private Outcome[] ofFirstStep = [];
    private double[] weights = [];
    private double tolerance;

    /// <summary>
    /// By node, for a tree that was the last to be estimated. It holds for the nodes that were met, and for the successors of all their choices.
    /// </summary>
    public double[] From(CompiledTree tree, ReadOnlySpan<WeightedState> met)
    {
        tolerance = policy.RankingTolerance(tree.Tests);
        if ((long)met.Length * Sparse < mdp.Count)
        {
            SolveReachable(met);
        }
        else
        {
            SolveAll();
        }

        return losses;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SolveReachable(ReadOnlySpan<WeightedState> met)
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
    }

    /// <summary>Goes through the blocks from the last to the first. One that is a single node needs no chain.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SolveAll()
    {
        for (var end = mdp.Count; end > 0; end = mdp.BlockStart[end - 1])
        {
            var start = mdp.BlockStart[end - 1];
            if (start == end - 1)
            {
                SolveNode(start, estimator.Batch.Played(start, TreeBatch.FirstTree));
                continue;
            }

            chain.Clear();
            for (var node = start; node < end; node++)
            {
                chain.Add(node);
            }

            SolveChain(end);
        }
    }

    /// <summary>One Bellman step, with self-loops divided out.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void SolveNode(int node, ReadOnlySpan<PlayedChoice> played)
    {
        var sum = 0.0;
        var leaves = 0.0;
        var branches = 0;
        foreach (var (choice, _) in played)
        {
            sum += graph.Reward[choice] + mdp.Expected(choice, losses);
            leaves += mdp.LeavesNode[choice];
            branches += graph.BranchStart[choice + 1] - graph.BranchStart[choice];
        }

        meter.Add(Work.BellmanStep(played.Length, branches));
        losses[node] = leaves > 0 ? sum / leaves : mdp.LossIfTrapped[node];
    }

    /// <summary>Solves the chain's strong components, successors first. The nodes from <paramref name="limit"/> on are solved already.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SolveChain(int limit)
    {
        chain.Close(TreeBatch.FirstTree, limit);
        Arrays.Reserve(ref outcomes, chain.Count);
        Arrays.Reserve(ref ofFirstStep, chain.Count);
        Arrays.Reserve(ref weights, chain.BranchCount);
        for (var i = 0; i < chain.Components.Count; i++)
        {
            var states = chain.Components[i];
            if (states.Length > 1)
            {
                SolveCycle(states);
            }
            else if (chain.NodeOf(states[0]) < limit)
            {
                SolveNode(chain.NodeOf(states[0]), chain.PlayedIn(states[0]));
            }

            foreach (var state in states)
            {
                outcomes[state] = new Outcome(losses[chain.NodeOf(state)], HasLeft: 1);
            }
        }
    }

    /// <summary>
    /// As in sound value iteration, sweeps keep what is lost so far and the probability of having left. The runs that have not left are taken
    /// to lose at the mean rate, and sweeps end once that rate explains what they add.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SolveCycle(ReadOnlySpan<int> states)
    {
        var branches = 0L;
        foreach (var state in states)
        {
            Prepare(state);
            branches += chain.TargetsOf(state).Length;
        }

        var rate = 0.0;
        var isTrap = false;
        for (var sweep = 0; sweep < MostSweeps && !(states.Length > TreeChain.StatesWorthPolling && estimator.Budget.IsSpent); sweep++)
        {
            var moreLost = 0.0;
            var moreLeft = 0.0;
            var leastLeft = 1.0;
            var unexplained = 0.0;
            foreach (var state in states)
            {
                var now = Step(state);
                var lost = now.Lost - outcomes[state].Lost;
                var left = now.HasLeft - outcomes[state].HasLeft;
                outcomes[state] = now;
                moreLost += lost;
                moreLeft += left;
                unexplained += Math.Abs(lost - (rate * left));
                leastLeft = double.MinNative(leastLeft, now.HasLeft);
            }

            meter.Add(Work.Sweep(states.Length, branches));
            rate = moreLeft > 0 ? moreLost / moreLeft : rate;
            isTrap = sweep == 0 && moreLeft == 0;
            if (isTrap || leastLeft > AlmostSurely || (leastLeft > 0 && unexplained <= tolerance * moreLost))
            {
                break;
            }
        }

        foreach (var state in states)
        {
            var node = chain.NodeOf(state);
            losses[node] = isTrap ? mdp.LossIfTrapped[node] : outcomes[state].Lost + (Math.Max(0, 1 - outcomes[state].HasLeft) * rate);
        }
    }

    /// <summary>Averages the choices that are played in a state on a cycle, with its self-loops divided out.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Prepare(int state)
    {
        var leavesNode = 0.0;
        var leavesMdp = 0.0;
        var regret = 0.0;
        foreach (var (choice, _) in chain.PlayedIn(state))
        {
            leavesNode += mdp.LeavesNode[choice];
            leavesMdp += mdp.LeavesMdp[choice];
            regret += graph.Reward[choice];
        }

        var next = chain.FirstBranchOf(state);
        foreach (var (choice, _) in chain.PlayedIn(state))
        {
            for (var branch = graph.BranchStart[choice]; branch < graph.BranchStart[choice + 1]; branch++)
            {
                weights[next++] = graph.Probability[branch] / leavesNode;
            }
        }

        ofFirstStep[state] = new Outcome(regret / leavesNode, leavesMdp / leavesNode);
        outcomes[state] = default;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Outcome Step(int state)
    {
        var (lost, hasLeft) = ofFirstStep[state];
        var branch = chain.FirstBranchOf(state);
        foreach (var target in chain.TargetsOf(state))
        {
            var probability = weights[branch++];
            lost += probability * outcomes[target].Lost;
            hasLeft += probability * outcomes[target].HasLeft;
        }

        return new Outcome(lost, hasLeft);
    }

    /// <summary>What a run from a state has lost so far, and the probability that it has left its component.</summary>
    private readonly record struct Outcome(double Lost, double HasLeft);
}
