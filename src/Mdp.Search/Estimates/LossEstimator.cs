using System.Numerics;
using System.Runtime.CompilerServices;
using Mdp.Core;

namespace Mdp.Search;

/// <summary>
/// Estimates what each of a batch of trees loses by pushing probability forwards through the regret MDP. The sum of regrets only grows, so a tree
/// that has lost is dropped early. Nothing here is guaranteed: it only decides which trees are worth certifying. One for each thread.
/// </summary>
internal sealed class LossEstimator
{
    /// <summary>How often each state of a trap is taken to be visited, where the true number is infinite.</summary>
    private const double TrapVisits = 8;

    /// <summary>The share of the allowed loss below which mass is not followed.</summary>
    private const double NegligibleShare = 1e-5;

    private readonly RegretMdp mdp;
    private readonly CycleVisits cycle;
    private readonly double allowed;
    private readonly double negligible;
    private readonly double infiniteRegret;
    private readonly Lanes[] mass;
    private readonly ulong[] pending;
    private Lanes[] local = [];
    private List<WeightedState>? record;
    private Lanes loss;
    private Lanes cutoffs;
    private int infinite;

    /// <param name="mdp">The regret MDP.</param>
    /// <param name="features">The trees' tests.</param>
    /// <param name="allowed">The loss that a tree may have, which sets the scale of what is negligible.</param>
    /// <param name="budget">When it runs out, estimates are void.</param>
    public LossEstimator(RegretMdp mdp, FeatureTable features, double allowed, Budget budget)
    {
        (this.mdp, this.allowed, negligible, Budget) = (mdp, allowed, allowed * NegligibleShare, budget);
        infiniteRegret = mdp.Goal.IsReward && !mdp.Goal.Maximise ? mdp.InfiniteLoss : double.NaN;
        Batch = new TreeBatch(mdp, features);
        Chain = new TreeChain(mdp, Batch);
        cycle = new CycleVisits(Chain, Batch, CycleVisits.SettledIn(mdp), budget);
        (mass, pending) = (new Lanes[mdp.Count], new ulong[(mdp.Count / 64) + 1]);
    }

    public TreeBatch Batch { get; }

    public TreeChain Chain { get; }

    public Budget Budget { get; }

    /// <summary>About how many nodes each tree of the last batch met.</summary>
    public Lanes Met { get; private set; }

    /// <summary>How many batches have been estimated.</summary>
    public long Batches { get; private set; }

    /// <summary>The lanes that have not yet lost more than their cutoff.</summary>
    private int Alive => ~loss.Above(cutoffs) & byte.MaxValue;

    /// <summary>Writes each tree's loss, or something above its cutoff if it is greater than that.</summary>
    public void Estimate(ReadOnlySpan<Trial> trials, Span<double> losses)
    {
        InlineArray8<CompiledTree> trees = default;
        Span<double> limits = [-1, -1, -1, -1, -1, -1, -1, -1];
        for (var lane = 0; lane < trials.Length; lane++)
        {
            (trees[lane], limits[lane]) = trials[lane];
        }

        cutoffs = Lanes.From(limits);

        Batch.Load(trees[..trials.Length]);
        Batches++;
        PushAll();
        for (var lane = 0; lane < trials.Length; lane++)
        {
            losses[lane] = loss.At(lane) + ((infinite >> lane & 1) == 1 ? (2 * allowed) + double.Epsilon : 0);
        }
    }

    /// <summary>Adds the expected visits of the deciding nodes under a tree. A node may appear more than once.</summary>
    public void Visits(CompiledTree tree, List<WeightedState> visits)
    {
        record = visits;
        Estimate([new Trial(tree)], [0]);
        record = null;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void PushAll()
    {
        (loss, Met, infinite) = (default, default, 0);
        if (mdp.Count == 0)
        {
            return;
        }

        Push(0, Lanes.All(1).Only(Alive));
        for (var node = 0; (node = NextPending(node, mdp.Count)) >= 0;)
        {
            var end = mdp.BlockEnd[node];
            if (end == mdp.BlockStart[node] + 1 || Alive == 0)
            {
                Step(node);
            }
            else
            {
                node = Drain(mdp.BlockStart[node], end);
            }
        }

        Batch.Spent += Work.Estimate(mdp.Count);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Push(int node, Lanes amount)
    {
        mass[node] += amount;
        pending[node >> 6] |= 1UL << node;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Lanes Take(int node)
    {
        var amount = mass[node];
        mass[node] = default(Lanes);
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
    private void Step(int node)
    {
        var (amount, graph) = (Take(node), mdp.Graph);
        var lanes = (amount * mdp.MostLoss[node]).Above(Lanes.All(negligible)) & Alive;
        if (lanes == 0)
        {
            Batch.Spent += Work.SkippingNode;
            return;
        }

        Met += Lanes.All(1).Only(lanes);
        var first = graph.First[node];
        var played = Batch.Played(node, first, graph.End[node] - first);
        var away = default(Lanes);
        for (var i = 0; i < played.Length; i++)
        {
            away += Lanes.All(mdp.LeavesNode[first + i]).Only(played[i]);
        }

        var (share, pushed) = (amount.Over(away), 0);
        if ((lanes & ~away.Positive) is not 0 and var trapped)
        {
            Lose(trapped, amount, mdp.LossIfTrapped[node]);
            Record(node, amount.First);
        }

        for (var i = 0; i < played.Length; i++)
        {
            if ((played[i] & lanes) is not 0 and var own)
            {
                var (flow, branch, end) = (share.Only(own), graph.BranchStart[first + i], graph.BranchStart[first + i + 1]);
                Lose(own, flow, graph.Reward[first + i]);
                Record(node, flow.First);
                for (pushed += end - branch; branch < end; branch++)
                {
                    Push(graph.Target[branch], flow * graph.Probability[branch]);
                }
            }
        }

        Batch.Spent += Work.Pushing(played.Length, pushed);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Lose(int lanes, Lanes amount, double regret)
    {
        loss += (amount * regret).Only(lanes);
        if (regret >= infiniteRegret)
        {
            infinite |= lanes & amount.Positive;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Record(int node, double visits)
    {
        if (record is not null && mdp.Graph.End[node] - mdp.Graph.First[node] > 1)
        {
            record.Add(new WeightedState(node, visits));
        }
    }

    /// <summary>
    /// Empties a cyclic block: by plain sweeps while they drain it fast, and then by its strong components. Returns where to look for mass next.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int Drain(int start, int end)
    {
        for (var before = Lanes.All(double.PositiveInfinity); Alive != 0 && NextPending(start, end) is >= 0 and var first;)
        {
            var left = default(Lanes);
            for (var node = first; node >= 0; node = NextPending(node + 1, end))
            {
                left += mass[node] * mdp.MostLoss[node];
            }

            if (((left * 3).Above(before) & Alive) != 0)
            {
                Solve(first, end, left.Positive & Alive);
                break;
            }

            before = left;
            for (var node = first; node >= 0; node = NextPending(node + 1, end))
            {
                Step(node);
            }
        }

        return Alive == 0 ? start : end - 1;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Solve(int first, int end, int lanes)
    {
        Chain.Clear();
        var (graph, roots) = (Chain.Graph, 0);
        for (var node = first; node >= 0; node = NextPending(node + 1, end))
        {
            roots = Chain.Add(node) + 1;
        }

        Chain.Close(lanes, end);
        Arrays.Reset(ref local, graph.StateCount, default(Lanes));
        for (var state = 0; state < roots; state++)
        {
            local[state] = Take(Chain.NodeOf(state)).Only(lanes);
        }

        for (var i = Chain.Components.Count - 1; i >= 0 && Alive != 0; i--)
        {
            var states = Chain.Components[i];
            if (graph.Status[states[0]] != StateStatus.Open)
            {
                Push(Chain.NodeOf(states[0]), local[states[0]]);
            }
            else if (states.Length == 1 || Circulate(i, lanes))
            {
                Leave(i);
            }
        }
    }

    /// <summary>Turns the mass that enters a component into visits, less what it traps. False if the mass is negligible.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool Circulate(int component, int lanes)
    {
        var states = Chain.Components[component];
        var (entering, stake) = (default(Lanes), 0.0);
        foreach (var state in states)
        {
            (entering, stake) = (entering + local[state], double.MaxNative(stake, mdp.MostLoss[Chain.NodeOf(state)]));
        }

        if (((entering * stake).Above(Lanes.All(negligible)) & Alive) == 0)
        {
            return false;
        }

        cycle.Load(component, lanes);
        cycle.Visit(states, local, cutoffs - loss, negligible / stake);
        foreach (var state in states)
        {
            if ((lanes & ~cycle.CanLeave(cycle.PlaceOf(state))) is not 0 and var trapped)
            {
                Lose(trapped, local[state], mdp.LossIfTrapped[Chain.NodeOf(state)]);
                Record(Chain.NodeOf(state), entering.First * TrapVisits / states.Length);
                local[state] = local[state].Only(~trapped);
            }
        }

        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Leave(int component)
    {
        var (graph, components) = (Chain.Graph, Chain.Components);
        foreach (var state in components[component])
        {
            Met += Lanes.All(1).Only(local[state].Positive);
            for (var choice = graph.First[state]; choice < graph.End[state]; choice++)
            {
                var way = Chain.Ways[choice];
                var visits = local[state].Only(way.Lanes);
                Lose(way.Lanes, visits, graph.Reward[choice]);
                Record(Chain.NodeOf(state), visits.First * way.Stays);
                for (var branch = graph.BranchStart[choice]; branch < graph.BranchStart[choice + 1]; branch++)
                {
                    if (components.ComponentOf(graph.Target[branch]) != component)
                    {
                        local[graph.Target[branch]] += visits * graph.Probability[branch];
                    }
                }
            }
        }
    }
}
