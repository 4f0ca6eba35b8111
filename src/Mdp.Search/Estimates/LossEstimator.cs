using System.Numerics;
using System.Runtime.CompilerServices;
using Mdp.Core;

namespace Mdp.Search;

/// <summary>
/// Estimates what a tree loses by pushing probability forwards through the regret MDP. The sum of regrets only grows, so a tree that has
/// lost is dropped early. Nothing here is guaranteed: it only decides which trees are worth certifying. One for each thread.
/// </summary>
internal sealed class LossEstimator
{
    private const double TrapVisits = 8;

    private readonly RegretMdp mdp;
    private readonly CyclicComponent cycle;
    private readonly double allowed;
    private readonly double[] mass;
    private readonly ulong[] pending;
    private double[] local = [];
    private List<WeightedState>? record;
    private double loss;
    private double negligible;
    private bool isInfinite;

    /// <param name="mdp">The regret MDP.</param>
    /// <param name="features">The trees' tests.</param>
    /// <param name="allowed">The loss that a tree may have, which sets the scale of what is negligible.</param>
    /// <param name="budget">When it runs out, estimates are void.</param>
    public LossEstimator(RegretMdp mdp, FeatureTable features, double allowed, Budget budget)
    {
        (this.mdp, this.allowed, Chain) = (mdp, allowed, new TreeChain(mdp, features, budget));
        (cycle, mass, pending) = (new CyclicComponent(Chain), new double[mdp.Count], new ulong[(mdp.Count / 64) + 1]);
    }

    public TreeChain Chain { get; }

    /// <summary>The loss, or something above <paramref name="cutoff"/> if it is greater than that.</summary>
    /// <param name="tree">The tree.</param>
    /// <param name="cutoff">The loss beyond which the tree is of no interest.</param>
    /// <param name="visits">If given, receives the expected visits of the deciding nodes. A node may appear more than once.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double Estimate(CompiledTree tree, double cutoff = double.PositiveInfinity, List<WeightedState>? visits = null)
    {
        if (mdp.Count == 0)
        {
            return 0;
        }

        (loss, isInfinite, record, negligible) = (0, false, visits, allowed * 1e-5);
        Push(0, 1);
        for (var node = 0; (node = NextPending(node, mdp.Count)) >= 0;)
        {
            var end = mdp.BlockEnd[node];
            if (loss > cutoff)
            {
                Take(node);
            }
            else if (end == mdp.BlockStart[node] + 1)
            {
                Step(tree, node);
            }
            else
            {
                node = Drain(tree, mdp.BlockStart[node], end, cutoff);
            }
        }

        Chain.Spent += Work.Estimate(mdp.Count);
        return loss + (isInfinite ? (2 * allowed) + double.Epsilon : 0);
    }

    /// <summary>
    /// What the tree loses from each of some nodes and all that they reach, by state of <see cref="Chain"/>. Add the nodes to that first.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double[] LossesFrom(CompiledTree tree)
    {
        Chain.Close(tree, mdp.Count);
        Arrays.Grow(ref local, Chain.Graph.StateCount);
        var graph = Chain.Graph;
        for (var i = 0; i < Chain.Components.Count; i++)
        {
            var states = Chain.Components[i];
            if (states is [var state])
            {
                var choice = graph.First[state];
                local[state] = graph.Reward[choice];
                for (var branch = graph.BranchStart[choice]; branch < graph.BranchStart[choice + 1]; branch++)
                {
                    local[state] += graph.Probability[branch] * local[graph.Target[branch]];
                }

                continue;
            }

            cycle.Load(i, local);
            if (!cycle.IsTrap)
            {
                cycle.Value(states, local);
                continue;
            }

            foreach (var trapped in states)
            {
                local[trapped] = mdp.LossIfTrapped[Chain.NodeOf(trapped)];
            }
        }

        return local;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Push(int node, double amount)
    {
        mass[node] += amount;
        pending[node >> 6] |= 1UL << node;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double Take(int node)
    {
        var amount = mass[node];
        mass[node] = 0;
        pending[node >> 6] &= ~(1UL << node);
        return amount;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int NextPending(int from, int end)
    {
        var (word, last) = (from >> 6, (end - 1) >> 6);
        var bits = pending[word] & (ulong.MaxValue << from);
        while (bits == 0 && word < last)
        {
            bits = pending[++word];
        }

        return bits != 0 && (word << 6) + BitOperations.TrailingZeroCount(bits) is var found && found < end ? found : -1;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Step(CompiledTree tree, int node)
    {
        var (amount, graph) = (Take(node), mdp.Graph);
        if (amount * mdp.MostLoss[node] <= negligible)
        {
            Chain.Spent += Work.SkippingNode;
            return;
        }

        var choices = Chain.Played(tree, node);
        var (away, regret) = (0.0, 0.0);
        foreach (var choice in choices)
        {
            (away, regret) = (away + mdp.LeavesNode[choice], regret + graph.Reward[choice]);
        }

        if (away == 0)
        {
            Trap(node, amount, 1);
            return;
        }

        var share = amount / away;
        Lose(share * regret, regret);
        Record(node, share * choices.Length);
        foreach (var choice in choices)
        {
            var (branch, end) = (graph.BranchStart[choice], graph.BranchStart[choice + 1]);
            for (Chain.Spent += Work.Pushing(end - branch); branch < end; branch++)
            {
                Push(graph.Target[branch], share * graph.Probability[branch]);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Lose(double amount, double regret) =>
        (loss, isInfinite) = (loss + amount, isInfinite || (mdp.Goal.IsReward && !mdp.Goal.Maximise && regret == mdp.InfiniteLoss));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Record(int node, double visits)
    {
        if (record is not null && mdp.ChoicesOf(node) > 1)
        {
            record.Add(new WeightedState(node, visits));
        }
    }

    private void Trap(int node, double amount, int states)
    {
        Lose(amount * mdp.LossIfTrapped[node], mdp.LossIfTrapped[node]);
        Record(node, amount * (states > 1 ? TrapVisits : 1));
    }

    /// <summary>
    /// Empties a cyclic block: by plain sweeps while they drain it fast, and then by its strong components. Returns where to look for mass next.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int Drain(CompiledTree tree, int start, int end, double cutoff)
    {
        for (var before = double.PositiveInfinity; loss <= cutoff && NextPending(start, end) is >= 0 and var first;)
        {
            var left = 0.0;
            for (var node = first; node >= 0; node = NextPending(node + 1, end))
            {
                left += mass[node] * mdp.MostLoss[node];
            }

            if (!(left < before / 3))
            {
                Solve(tree, first, end, cutoff);
                break;
            }

            before = left;
            for (var node = first; node >= 0 && loss <= cutoff; node = NextPending(node + 1, end))
            {
                Step(tree, node);
            }
        }

        return loss > cutoff ? start : end - 1;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Solve(CompiledTree tree, int first, int end, double cutoff)
    {
        Chain.Clear();
        for (var node = first; node >= 0; node = NextPending(node + 1, end))
        {
            Chain.Add(node);
        }

        var (graph, roots) = (Chain.Graph, Chain.Graph.StateCount);
        Chain.Close(tree, end);
        Arrays.Reset(ref local, graph.StateCount, 0);
        for (var state = 0; state < roots; state++)
        {
            local[state] = Take(Chain.NodeOf(state));
        }

        for (var i = Chain.Components.Count - 1; i >= 0 && loss <= cutoff; i--)
        {
            var states = Chain.Components[i];
            if (graph.Status[states[0]] != StateStatus.Open)
            {
                Push(Chain.NodeOf(states[0]), local[states[0]]);
            }
            else if (states.Length == 1 || Circulate(i, cutoff))
            {
                Leave(i);
            }
        }
    }

    /// <summary>Turns the mass that enters a component into visits. False if none of it leaves, or it is negligible.</summary>
    private bool Circulate(int component, double cutoff)
    {
        var states = Chain.Components[component];
        var (entering, stake) = (0.0, 0.0);
        foreach (var state in states)
        {
            (entering, stake) = (entering + local[state], Math.Max(stake, mdp.MostLoss[Chain.NodeOf(state)]));
        }

        if (entering * stake <= negligible)
        {
            return false;
        }

        cycle.Load(component, null);
        foreach (var state in cycle.IsTrap ? states : default)
        {
            Trap(Chain.NodeOf(state), entering / states.Length, states.Length);
        }

        if (!cycle.IsTrap)
        {
            cycle.Visit(states, local, cutoff - loss, negligible / stake);
        }

        return !cycle.IsTrap;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Leave(int component)
    {
        var graph = Chain.Graph;
        foreach (var state in Chain.Components[component])
        {
            var (visits, choice) = (local[state], graph.First[state]);
            Lose(visits * graph.Reward[choice], graph.Reward[choice]);
            Record(Chain.NodeOf(state), visits / Chain.AwayOf(state));
            for (var branch = graph.BranchStart[choice]; branch < graph.BranchStart[choice + 1]; branch++)
            {
                local[graph.Target[branch]] += Chain.Components.ComponentOf(graph.Target[branch]) == component
                    ? 0
                    : visits * graph.Probability[branch];
            }
        }
    }
}
