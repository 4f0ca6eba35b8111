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
internal sealed class ForwardEstimator<T> : LossEstimator
    where T : struct
{
    /// <summary>How often each state of a trap is taken to be visited, where the true number is infinite.</summary>
    private const double TrapVisits = 8;

    /// <summary>Plain sweeps go on while each cuts what a block can still lose by this factor.</summary>
    private const double FastDraining = 3;

    private readonly RegretMdp mdp;
    private readonly SearchPolicy policy;
    private readonly CycleVisits<T> cycle;
    private readonly FlowGraph<T> graph;
    private readonly PerTreeArray<T> mass;

    /// <summary>Whether a regret may stand for an infinite one, which no chance is small enough to excuse.</summary>
    private readonly bool hasInfiniteRegrets;

    /// <summary>A bit for each node that holds mass.</summary>
    private readonly ulong[] pending;
    private PerTree<T>[] entering = [];

    /// <summary>Where set, the visits of the first tree are added here.</summary>
    private List<WeightedState>? record;
    private PerTree<T> loss;

    /// <summary>What rounding has added to <see cref="loss"/>, as in Kahan's summation.</summary>
    private PerTree<T> excess;
    private PerTree<T> cutoffs;

    /// <summary>The trees that have met an infinite regret.</summary>
    private int infinite;

    /// <summary>The trees that have not yet lost more than their cutoff.</summary>
    private int active;

    public ForwardEstimator(FlowGraph<T> graph, FeatureTable features, SearchPolicy policy, Budget budget)
        : base(graph.Mdp, features, budget)
    {
        this.graph = graph;
        this.policy = policy;
        mdp = graph.Mdp;
        cycle = new CycleVisits<T>(graph, Chain, Meter, budget);
        hasInfiniteRegrets = mdp.Goal.IsReward && !mdp.Goal.Maximise;
        mass = new PerTreeArray<T>(mdp.Count);
        pending = new ulong[(mdp.Count / 64) + 1];
    }

    public override void Estimate(ReadOnlySpan<Trial> trials, Span<double> losses)
    {
        for (var first = 0; first < trials.Length; first += PerTree<T>.Count)
        {
            var batch = trials.Slice(first, Math.Min(PerTree<T>.Count, trials.Length - first));
            Load(batch);
            PushAll();
            for (var index = 0; index < batch.Length; index++)
            {
                // A tree that meets an infinite regret must not seem to pass.
                var isInfinite = (infinite & (1 << index)) != 0;
                losses[first + index] = loss.At(index) + (isInfinite ? (2 * graph.Allowed) + double.Epsilon : 0);
            }
        }
    }

    public override void Visits(CompiledTree tree, List<WeightedState> visits, bool[]? restriction = null)
    {
        record = visits;
        Batch.Restriction = restriction;
        Estimate([new Trial(tree)], [0]);
        Batch.Restriction = null;
        record = null;
    }

    private void Load(ReadOnlySpan<Trial> trials)
    {
        InlineArray16<CompiledTree> trees = default;
        var mostTests = 0;
        loss = excess = cutoffs = default;
        infinite = 0;
        active = (1 << trials.Length) - 1;
        for (var index = 0; index < trials.Length; index++)
        {
            trees[index] = trials[index].Tree;
            mostTests = Math.Max(mostTests, trials[index].Tree.Tests);
            cutoffs += PerTree<T>.All(trials[index].Cutoff).Only(1 << index);
        }

        Batch.Load(trees[..trials.Length]);
        cycle.Tolerance = policy.CycleTolerance(mostTests);
        Batches++;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void PushAll()
    {
        if (mdp.Count == 0)
        {
            return;
        }

        Push(0, PerTree<T>.All(1.0).Only(active));
        for (var node = 0; (node = NextPending(node, mdp.Count)) >= 0;)
        {
            if (mdp.OnCycles == 0 || mdp.BlockEnd[node] == mdp.BlockStart[node] + 1 || active == 0)
            {
                Step(node);
            }
            else
            {
                node = Drain(mdp.BlockStart[node], mdp.BlockEnd[node]);
            }
        }

        Meter.Add(Work.Estimate(mdp.Count));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Push(int node, PerTree<T> amount)
    {
        mass[node] += amount;
        Unsafe.Add(ref MemoryMarshal.GetArrayDataReference(pending), node >> 6) |= 1UL << node;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private PerTree<T> Take(int node)
    {
        var amount = mass[node];
        mass[node] = default(PerTree<T>);
        pending[node >> 6] &= ~(1UL << node);
        return amount;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int NextPending(int from, int end)
    {
        var word = from >> 6;
        var last = (end - 1) >> 6;
        var bits = pending[word] & (ulong.MaxValue << from);
        while (bits == 0 && word < last)
        {
            bits = pending[++word];
        }

        return bits != 0 && (word << 6) + BitOperations.TrailingZeroCount(bits) is var found && found < end ? found : -1;
    }

    /// <summary>Moves on the mass of a node, for the trees for which it matters.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Step(int node)
    {
        var amount = Take(node);
        if ((amount.Above(PerTree<T>.All(graph.LeastMass[node])) & active) is not 0 and var treeSet)
        {
            Spread(node, amount, treeSet, Batch.Played(node, treeSet));
        }
        else
        {
            Meter.Add(Work.SkippingNode);
        }
    }

    /// <summary>Sends the mass of some trees at a node along the choices that they play, and counts their regrets.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Spread(int node, in PerTree<T> amount, int treeSet, ReadOnlySpan<PlayedChoice> played)
    {
        PerTree<T> leaves = default, lost = default;
        foreach (ref readonly var play in played)
        {
            leaves += PerTree<T>.All(graph[play.Choice].Leaves).Only(play.PlayedBy);
        }

        var share = amount.Only(treeSet).Over(leaves);
        var trapped = treeSet & ~leaves.Positive;
        var pushed = 0;
        foreach (ref readonly var play in played)
        {
            ref readonly var choice = ref graph[play.Choice];
            var flow = share.Only(play.PlayedBy);
            lost += flow * choice.Regret;
            pushed += choice.Branches;
            foreach (ref readonly var branch in graph.BranchesOf(choice))
            {
                Push(branch.Target, flow * branch.Probability);
            }
        }

        Lose(lost);
        Meter.Add(Work.Pushing(played.Length, pushed));
        if (trapped != 0 || hasInfiniteRegrets || record is not null)
        {
            NoteInfiniteRegrets(share, played);
            Record(node, share.First * played.Length);
            Trap(node, amount.Only(trapped), amount.First * (trapped & TreeBatch.FirstTree));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void NoteInfiniteRegrets(in PerTree<T> share, ReadOnlySpan<PlayedChoice> played)
    {
        foreach (var (choice, own) in hasInfiniteRegrets ? played : default)
        {
            infinite |= mdp.Graph.Reward[choice] >= mdp.InfiniteLoss ? own & share.Positive : 0;
        }
    }

    /// <summary>Counts some mass as staying at a node for ever, and notes the node's visits.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Trap(int node, PerTree<T> amount, double visits)
    {
        if (amount.Positive is not 0 and var treeSet)
        {
            Lose(amount * mdp.LossIfTrapped[node]);
            infinite |= hasInfiniteRegrets && mdp.LossIfTrapped[node] >= mdp.InfiniteLoss ? treeSet : 0;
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
    private void Lose(PerTree<T> amount)
    {
        amount -= excess;
        var sum = loss + amount;
        excess = sum - loss - amount;
        loss = sum;
        active &= ~sum.Above(cutoffs);
    }

    /// <summary>
    /// Empties a cyclic block: by plain sweeps while they drain it fast, and then by its strong components. Returns where to look for mass next.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int Drain(int start, int end)
    {
        for (var before = PerTree<T>.All(double.PositiveInfinity); active != 0 && NextPending(start, end) is >= 0 and var first;)
        {
            var left = default(PerTree<T>);
            for (var node = first; node >= 0; node = NextPending(node + 1, end))
            {
                left += mass[node] * mdp.MostLoss[node];
            }

            if (((left * FastDraining).Above(before) & active) != 0)
            {
                SolveBlock(first, end, left.Positive & active);
                break;
            }

            before = left;
            for (var node = first; node >= 0; node = NextPending(node + 1, end))
            {
                Step(node);
            }
        }

        return active == 0 ? start : end - 1;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SolveBlock(int first, int end, int treeSet)
    {
        Chain.Clear();
        for (var node = first; node >= 0; node = NextPending(node + 1, end))
        {
            Chain.Add(node);
        }

        Chain.Close(treeSet, end);
        for (var i = Chain.Components.Count - 1; i >= 0 && active != 0; i--)
        {
            if (Chain.Components[i] is not [var state])
            {
                SolveComponent(i, treeSet);
            }
            else if (Chain.NodeOf(state) is var node && node < end && Take(node) is var amount
                && (amount.Positive & treeSet & active) is not 0 and var own)
            {
                Spread(node, amount, own, Chain.PlayedIn(state));
            }
        }
    }

    /// <summary>Turns the mass that enters a component into visits, and those into what is lost, trapped and passed on.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SolveComponent(int component, int treeSet)
    {
        var states = Chain.Components[component];
        var total = default(PerTree<T>);
        var stake = 0.0;
        Arrays.Reserve(ref entering, states.Length);
        for (var place = 0; place < states.Length; place++)
        {
            var node = Chain.NodeOf(states[^(place + 1)]);
            total += entering[place] = Take(node).Only(treeSet & active);
            stake = double.MaxNative(stake, mdp.MostLoss[node]);
        }

        if ((total * stake).Above(PerTree<T>.All(graph.Negligible)) == 0)
        {
            return;
        }

        cycle.Load(component, treeSet);
        var visits = cycle.Visit(entering.AsSpan(0, states.Length), total, cutoffs - loss, graph.Negligible / stake);
        for (var place = 0; place < states.Length; place++)
        {
            var state = states[^(place + 1)];
            var node = Chain.NodeOf(states[^(place + 1)]);
            if ((treeSet & ~cycle.CanLeave(place)) is not 0 and var trapped)
            {
                Trap(node, visits[place].Only(trapped), total.First * (trapped & TreeBatch.FirstTree) * TrapVisits / states.Length);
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
