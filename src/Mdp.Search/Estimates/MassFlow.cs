using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Mdp.Core;

namespace Mdp.Search;

/// <summary>
/// Estimates a batch of trees by pushing probability forwards through the regret MDP. The sum of regrets only grows, so a tree that has lost
/// is dropped early.
/// </summary>
/// <typeparam name="T">The type of the numbers; see <see cref="LossEstimator.FitsSingles"/>.</typeparam>
internal sealed class MassFlow<T> : LossEstimator
    where T : struct
{
    /// <summary>How often each state of a trap is taken to be visited, where the true number is infinite.</summary>
    private const double TrapVisits = 8;

    private readonly RegretMdp mdp;
    private readonly CycleVisits<T> cycle;
    private readonly FlowGraph<T> graph;
    private readonly LaneArray<T> mass;

    /// <summary>Whether a regret may stand for an infinite one, which no chance is small enough to excuse.</summary>
    private readonly bool hasInfiniteRegrets;
    private readonly ulong[] pending;
    private Lanes<T>[] entering = [];
    private List<WeightedState>? record;
    private Lanes<T> loss;

    /// <summary>What rounding has added to <see cref="loss"/>, as in Kahan's summation.</summary>
    private Lanes<T> excess;
    private Lanes<T> cutoffs;
    private Lanes<T> nodesMet;
    private bool isWatched;
    private int infinite;

    /// <summary>The lanes that have not yet lost more than their cutoff.</summary>
    private int alive;

    public MassFlow(FlowGraph<T> graph, FeatureTable features, EstimateAccuracy accuracy, Budget budget)
        : base(graph.Mdp, features, accuracy, budget)
    {
        (this.graph, mdp, cycle) = (graph, graph.Mdp, new CycleVisits<T>(graph, Chain, Batch, budget));
        hasInfiniteRegrets = mdp.Goal.IsReward && !mdp.Goal.Maximise;
        (mass, pending) = (new LaneArray<T>(mdp.Count), new ulong[(mdp.Count / 64) + 1]);
    }

    public override void Estimate(ReadOnlySpan<Trial> trials, Span<double> losses, Span<double> met = default)
    {
        isWatched = record is not null || !met.IsEmpty;
        for (var first = 0; first < trials.Length; first += Lanes<T>.Count)
        {
            var batch = trials.Slice(first, Math.Min(Lanes<T>.Count, trials.Length - first));
            Load(batch);
            PushAll();
            for (var lane = 0; lane < batch.Length; lane++)
            {
                losses[first + lane] = loss.At(lane) + ((infinite >> lane & 1) == 1 ? (2 * graph.Allowed) + double.Epsilon : 0);
                if (!met.IsEmpty)
                {
                    met[first + lane] = nodesMet.At(lane);
                }
            }
        }
    }

    public override void Visits(CompiledTree tree, List<WeightedState> visits)
    {
        record = visits;
        Estimate([new Trial(tree)], [0]);
        record = null;
    }

    private void Load(ReadOnlySpan<Trial> trials)
    {
        InlineArray16<CompiledTree> trees = default;
        var mostTests = 0;
        (loss, excess, cutoffs, nodesMet, infinite, alive) = (default, default, default, default, 0, (1 << trials.Length) - 1);
        for (var lane = 0; lane < trials.Length; lane++)
        {
            (trees[lane], mostTests) = (trials[lane].Tree, Math.Max(mostTests, trials[lane].Tree.Tests));
            cutoffs += Lanes<T>.All(trials[lane].Cutoff).Only(1 << lane);
        }

        Batch.Load(trees[..trials.Length]);
        cycle.Settled = Accuracy.OnCycles(mostTests);
        Batches++;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void PushAll()
    {
        if (mdp.Count == 0)
        {
            return;
        }

        Push(0, Lanes<T>.All(1.0).Only(alive));
        for (var node = 0; (node = NextPending(node, mdp.Count)) >= 0;)
        {
            if (mdp.OnCycles == 0 || mdp.BlockEnd[node] == mdp.BlockStart[node] + 1 || alive == 0)
            {
                Step(node);
            }
            else
            {
                node = Drain(mdp.BlockStart[node], mdp.BlockEnd[node]);
            }
        }

        Batch.Spent += Work.Estimate(mdp.Count);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Push(int node, Lanes<T> amount)
    {
        mass[node] += amount;
        Unsafe.Add(ref MemoryMarshal.GetArrayDataReference(pending), node >> 6) |= 1UL << node;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Lanes<T> Take(int node)
    {
        var amount = mass[node];
        mass[node] = default(Lanes<T>);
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

    /// <summary>Moves on the mass of a node, in the lanes in which it matters.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Step(int node)
    {
        var amount = Take(node);
        if ((amount.Above(Lanes<T>.All(graph.LeastMass[node])) & alive) is not 0 and var lanes)
        {
            Spread(node, amount, lanes, Batch.Played(node, lanes));
        }
        else
        {
            Batch.Spent += Work.SkippingNode;
        }
    }

    /// <summary>Sends the mass of some lanes at a node along the choices that they play, and counts their regrets.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Spread(int node, in Lanes<T> amount, int lanes, ReadOnlySpan<PlayedChoice> played)
    {
        Lanes<T> away = default, lost = default;
        foreach (ref readonly var play in played)
        {
            away += Lanes<T>.All(graph[play.Choice].Leaves).Only(play.Lanes);
        }

        var (share, trapped, pushed) = (amount.Only(lanes).Over(away), lanes & ~away.Positive, 0);
        foreach (ref readonly var play in played)
        {
            ref readonly var choice = ref graph[play.Choice];
            var flow = share.Only(play.Lanes);
            (lost, pushed) = (lost + (flow * choice.Regret), pushed + choice.Branches);
            foreach (ref readonly var branch in graph.BranchesOf(choice))
            {
                Push(branch.Target, flow * branch.Probability);
            }
        }

        Lose(lost);
        Batch.Spent += Work.Pushing(played.Length, pushed);
        if (trapped != 0 || hasInfiniteRegrets || isWatched)
        {
            Watch(node, share, lanes, played);
            Trap(node, amount.Only(trapped), amount.First * (trapped & 1));
        }
    }

    /// <summary>Notes what most estimates do not need of a step: infinite regrets, the nodes that are met, and their visits.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Watch(int node, in Lanes<T> share, int lanes, ReadOnlySpan<PlayedChoice> played)
    {
        foreach (var (choice, own) in hasInfiniteRegrets ? played : default)
        {
            infinite |= mdp.Graph.Reward[choice] >= mdp.InfiniteLoss ? own & share.Positive : 0;
        }

        nodesMet += Lanes<T>.All(1.0).Only(lanes);
        Record(node, share.First * played.Length);
    }

    /// <summary>Counts some mass as staying at a node for ever, and notes the node's visits.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Trap(int node, Lanes<T> amount, double visits)
    {
        if (amount.Positive is not 0 and var lanes)
        {
            Lose(amount * mdp.LossIfTrapped[node]);
            infinite |= hasInfiniteRegrets && mdp.LossIfTrapped[node] >= mdp.InfiniteLoss ? lanes : 0;
        }

        Record(node, visits);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Record(int node, double visits)
    {
        if (visits > 0 && record is not null && mdp.ChoicesOf(node) > 1)
        {
            record.Add(new WeightedState(node, visits));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Lose(Lanes<T> amount)
    {
        amount -= excess;
        var sum = loss + amount;
        (excess, loss) = (sum - loss - amount, sum);
        alive &= ~sum.Above(cutoffs);
    }

    /// <summary>
    /// Empties a cyclic block: by plain sweeps while they drain it fast, and then by its strong components. Returns where to look for mass next.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int Drain(int start, int end)
    {
        for (var before = Lanes<T>.All(double.PositiveInfinity); alive != 0 && NextPending(start, end) is >= 0 and var first;)
        {
            var left = default(Lanes<T>);
            for (var node = first; node >= 0; node = NextPending(node + 1, end))
            {
                left += mass[node] * mdp.MostLoss[node];
            }

            if (((left * 3).Above(before) & alive) != 0)
            {
                Solve(first, end, left.Positive & alive);
                break;
            }

            before = left;
            for (var node = first; node >= 0; node = NextPending(node + 1, end))
            {
                Step(node);
            }
        }

        return alive == 0 ? start : end - 1;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Solve(int first, int end, int lanes)
    {
        Chain.Clear();
        for (var node = first; node >= 0; node = NextPending(node + 1, end))
        {
            Chain.Add(node);
        }

        Chain.Close(lanes, end);
        for (var i = Chain.Components.Count - 1; i >= 0 && alive != 0; i--)
        {
            if (Chain.Components[i] is not [var state])
            {
                Circulate(i, lanes);
            }
            else if (Chain.NodeOf(state) is var node && node < end && Take(node) is var amount
                && (amount.Positive & lanes & alive) is not 0 and var own)
            {
                Spread(node, amount, own, Chain.PlayedIn(state));
            }
        }
    }

    /// <summary>Turns the mass that enters a component into visits, and those into what is lost, trapped and passed on.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Circulate(int component, int lanes)
    {
        var states = Chain.Components[component];
        var (total, stake) = (default(Lanes<T>), 0.0);
        Arrays.Reserve(ref entering, states.Length);
        for (var place = 0; place < states.Length; place++)
        {
            var node = Chain.NodeOf(states[^(place + 1)]);
            total += entering[place] = Take(node).Only(lanes & alive);
            stake = double.MaxNative(stake, mdp.MostLoss[node]);
        }

        if ((total * stake).Above(Lanes<T>.All(graph.Negligible)) == 0)
        {
            return;
        }

        cycle.Load(component, lanes);
        var visits = cycle.Visit(entering.AsSpan(0, states.Length), total, cutoffs - loss, graph.Negligible / stake);
        for (var place = 0; place < states.Length; place++)
        {
            var (state, node) = (states[^(place + 1)], Chain.NodeOf(states[^(place + 1)]));
            if ((lanes & ~cycle.CanLeave(place)) is not 0 and var trapped)
            {
                Trap(node, visits[place].Only(trapped), total.First * (trapped & 1) * TrapVisits / states.Length);
            }

            if ((visits[place].Positive & cycle.CanLeave(place)) is not 0 and var own)
            {
                Spread(node, visits[place], own, Chain.PlayedIn(state));
            }
        }

        // What was spread inside the component is counted already.
        foreach (var state in states)
        {
            Take(Chain.NodeOf(state));
        }
    }
}
