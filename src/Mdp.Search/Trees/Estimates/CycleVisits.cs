using System.Runtime.CompilerServices;
using Mdp.Core;

namespace Mdp.Search;

/// <summary>
/// The expected visits in one strong component of a <see cref="TreeChain"/>, approximately. A sweep moves mass along the edges in order, and what
/// goes backwards returns in the next. Sweeps only have to mix the returning mass: once it keeps its shape, all further sweeps are a geometric
/// series, however slowly it drains. Scratch memory for one thread.
/// </summary>
internal sealed class CycleVisits<T>(FlowGraph<T> graph, TreeChain chain, WorkMeter meter, Budget budget)
    where T : struct
{
    private const int MostSweeps = 600;

    /// <summary>The relative error at which an estimate is good enough to tell that a tree loses far too much.</summary>
    private const double RoughTolerance = 1e-2;

    private int[] placeOf = [];
    private int[] returnOf = [];
    private int[] leaving = [];
    private Edge[] edges = [];
    private int[] outflows = [];
    private int[] returns = [];

    /// <summary>For each edge, the share of its source's mass that takes it.</summary>
    private PerTreeArray<T> weights = new(0);

    /// <summary>For each of <see cref="outflows"/>, the share of its mass that leaves the component, and then the regret of a unit.</summary>
    private PerTreeArray<T> rates = new(0);

    /// <summary>What a sweep brings to each place, and after those, back to each of <see cref="returns"/>.</summary>
    private PerTreeArray<T> mass = new(0);

    /// <summary>For each of <see cref="returns"/>, what the last sweep began with there, and then what all did.</summary>
    private PerTreeArray<T> returned = new(0);
    private int count;
    private int edgeCount;
    private int outflowCount;
    private int returnCount;

    /// <summary>About the relative error that is asked of a loss.</summary>
    public double Tolerance { get; set; }

    /// <summary>The trees under which a run can leave the component from a place.</summary>
    public int CanLeave(int place) => leaving[place];

    /// <summary>
    /// Copies a component. Its last state has the first place, since the search left the states successors first, and mass moves the other way.
    /// A tree goes no further from a state from which it cannot leave.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Load(int component, int treeSet)
    {
        var states = chain.Components[component];
        count = states.Length;
        edgeCount = 0;
        outflowCount = 0;
        Arrays.Reserve(ref placeOf, chain.Count);
        Arrays.Reserve(ref leaving, count);
        Arrays.Reserve(ref outflows, 2 * count);
        var branches = 0;
        for (var place = 0; place < count; place++)
        {
            placeOf[states[^(place + 1)]] = place;
            branches += chain.TargetsOf(states[^(place + 1)]).Length;
        }

        Arrays.Reserve(ref edges, branches);
        weights = weights.WithRoomFor(branches);
        rates = rates.WithRoomFor(4 * count);
        for (var place = 0; place < count; place++)
        {
            Copy(states[^(place + 1)], place, component);
        }

        CutOffTraps(treeSet);
        FindReturns();
        meter.Add(Work.CopyingComponent(count, edgeCount));
    }

    /// <summary>
    /// The expected visits of each place, from the mass that enters it. A tree may stop early, with too few, once its regret is clearly
    /// above its <paramref name="lossLeft"/>. Mass of at most <paramref name="negligible"/> is not followed.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public ReadOnlySpan<PerTree<T>> Visit(ReadOnlySpan<PerTree<T>> entering, PerTree<T> total, PerTree<T> lossLeft, double negligible)
    {
        PerTree<T> lost = default, before = default, lastEstimate = default, tail;
        var sweep = 0;
        entering.CopyTo(mass.Slice(0, count));
        for (; ; sweep++)
        {
            Sweep();
            var (drained, regret) = Outflows();
            var (left, change) = Returned(before);
            lost += regret;
            var needsTail = left.Above(PerTree<T>.All(negligible)) & ~lost.Above(lossLeft);
            tail = left.Over(drained).Only(needsTail);
            var estimate = lost + (tail * regret);
            var reshaping = change.Over(total);
            var drift = (estimate - lastEstimate).Abs();
            var hasSettled = PerTree<T>.All(Tolerance).Above(reshaping) & ~drift.Above(estimate * Tolerance);
            var hasRoughlySettled = PerTree<T>.All(RoughTolerance).Above(reshaping) & ~drift.Above(estimate * RoughTolerance);
            var generousError = (drift * 64) + (reshaping * estimate * 4);
            var isClearlyOver = hasRoughlySettled & (estimate - generousError).Above(lossLeft);
            var hasTail = sweep > 0 ? drained.Positive & (hasSettled | isClearlyOver) : 0;
            var isDone = (needsTail & ~hasTail) == 0;
            if (isDone || sweep == MostSweeps || (count > TreeChain.StatesWorthPolling && budget.IsSpent))
            {
                break;
            }

            before = left;
            lastEstimate = estimate;
            StartAgain();
        }

        if (sweep > 0)
        {
            // One more sweep turns all that ever returns, the geometric tail included, into visits.
            entering.CopyTo(mass.Slice(0, count));
            for (var i = 0; i < returnCount; i++)
            {
                mass[returns[i]] += returned[(2 * i) + 1] + (tail * returned[2 * i]);
            }

            Sweep();
        }

        return mass.Slice(0, count);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Copy(int state, int place, int component)
    {
        PerTree<T> leaves = default, exit = default, regret = default;
        var played = chain.PlayedIn(state);
        foreach (ref readonly var play in played)
        {
            leaves += PerTree<T>.All(graph[play.Choice].Leaves).Only(play.PlayedBy);
        }

        var share = PerTree<T>.All(1.0).Over(leaves);
        var next = 0;
        var targets = chain.TargetsOf(state);
        foreach (ref readonly var play in played)
        {
            var flow = share.Only(play.PlayedBy);
            exit += flow * graph.Mdp.LeavesMdp[play.Choice];
            regret += flow * graph[play.Choice].Regret;
            foreach (ref readonly var branch in graph.BranchesOf(graph[play.Choice]))
            {
                var target = targets[next++];
                if (chain.Components.ComponentOf(target) == component)
                {
                    weights[edgeCount] = flow * branch.Probability;
                    edges[edgeCount++] = new Edge(place, placeOf[target]);
                }
                else
                {
                    exit += flow * branch.Probability;
                }
            }
        }

        leaving[place] = exit.Positive;
        AddOutflow(place, exit, regret);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void AddOutflow(int place, PerTree<T> exit, PerTree<T> regret)
    {
        outflows[outflowCount] = place;
        rates[2 * outflowCount] = exit;
        rates[(2 * outflowCount) + 1] = regret;
        outflowCount += (exit + regret).Positive != 0 ? 1 : 0;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void CutOffTraps(int treeSet)
    {
        var own = edges.AsSpan(0, edgeCount);
        for (var changed = 1; changed != 0; meter.Add(Work.Sweep(count, edgeCount) / 2))
        {
            if (!leaving.AsSpan(0, count).ContainsAnyExcept(treeSet))
            {
                return;
            }

            changed = 0;
            for (var i = own.Length - 1; i >= 0; i--)
            {
                var further = weights[i].Positive & leaving[own[i].Target] & ~leaving[own[i].Source];
                leaving[own[i].Source] |= further;
                changed |= further;
            }
        }

        for (var i = 0; i < own.Length; i++)
        {
            weights[i] = weights[i].Only(leaving[own[i].Source]);
        }

        for (var place = 0; place < count; place++)
        {
            AddOutflow(place, PerTree<T>.All(1.0).Only(treeSet & ~leaving[place]), default);
        }
    }

    /// <summary>Makes each edge that goes backwards lead to the return of its target.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void FindReturns()
    {
        var numbers = Arrays.Reset(ref returnOf, count, 0);
        returnCount = 0;
        foreach (ref var edge in edges.AsSpan(0, edgeCount))
        {
            if (edge.Target > edge.Source)
            {
                continue;
            }

            if (numbers[edge.Target] == 0)
            {
                Arrays.Grow(ref returns, returnCount + 1);
                returns[returnCount] = edge.Target;
                numbers[edge.Target] = count + returnCount;
                returnCount++;
            }

            edge.Target = numbers[edge.Target];
        }

        mass = mass.WithRoomFor(count + returnCount);
        returned = returned.WithRoomFor(2 * returnCount);
        returned.Slice(0, 2 * returnCount).Clear();
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Sweep()
    {
        mass.Slice(count, returnCount).Clear();
        ref var at = ref mass[0];
        ref var weight = ref weights[0];
        foreach (ref readonly var edge in edges.AsSpan(0, edgeCount))
        {
            Unsafe.Add(ref at, edge.Target) += Unsafe.Add(ref at, edge.Source) * weight;
            weight = ref Unsafe.Add(ref weight, 1);
        }

        meter.Add(Work.Sweep(count, edgeCount));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private (PerTree<T> Drained, PerTree<T> Regret) Outflows()
    {
        PerTree<T> drained = default, regret = default;
        var places = outflows.AsSpan(0, outflowCount);
        for (var i = 0; i < places.Length; i++)
        {
            drained += mass[places[i]] * rates[2 * i];
            regret += mass[places[i]] * rates[(2 * i) + 1];
        }

        return (drained, regret);
    }

    /// <summary>How much mass the last sweep sent back, and how far it is from the shape of what that sweep began with.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private (PerTree<T> Left, PerTree<T> Change) Returned(PerTree<T> before)
    {
        PerTree<T> left = default, change = default;
        var now = mass.Slice(count, returnCount);
        foreach (ref readonly var amount in now)
        {
            left += amount;
        }

        var scale = left.Over(before);
        for (var i = 0; i < now.Length; i++)
        {
            change += (now[i] - (returned[2 * i] * scale)).Abs();
        }

        return (left, change);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void StartAgain()
    {
        mass.Slice(0, count).Clear();
        var places = returns.AsSpan(0, returnCount);
        for (var i = 0; i < places.Length; i++)
        {
            var amount = mass[count + i];
            mass[places[i]] = amount;
            returned[2 * i] = amount;
            returned[(2 * i) + 1] += amount;
        }
    }

    private record struct Edge(int Source, int Target);
}
