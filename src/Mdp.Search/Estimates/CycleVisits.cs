using System.Runtime.CompilerServices;
using Mdp.Core;

namespace Mdp.Search;

/// <summary>
/// The expected visits in one strong component of a <see cref="TreeChain"/>, approximately. A sweep moves mass along the edges in order, and what
/// goes backwards returns in the next. Sweeps only have to mix the returning mass: once it keeps its shape, all further sweeps are a geometric
/// series, however slowly it drains. Scratch memory for one thread.
/// </summary>
internal sealed class CycleVisits<T>(FlowGraph<T> graph, TreeChain chain, TreeBatch batch, Budget budget)
    where T : struct
{
    private const int MostSweeps = 600;

    private int[] placeOf = [];
    private int[] returnOf = [];
    private int[] leaving = [];
    private Edge[] edges = [];
    private int[] outflows = [];
    private int[] returns = [];

    /// <summary>For each edge, the share of its source's mass that takes it.</summary>
    private LaneArray<T> weights = new(0);

    /// <summary>For each of <see cref="outflows"/>, the share of its mass that leaves the component, and then the regret of a unit.</summary>
    private LaneArray<T> rates = new(0);

    /// <summary>What a sweep brings to each place, and after those, back to each of <see cref="returns"/>.</summary>
    private LaneArray<T> mass = new(0);

    /// <summary>For each of <see cref="returns"/>, what the last sweep began with there, and then what all did.</summary>
    private LaneArray<T> returned = new(0);
    private int count;
    private int edgeCount;
    private int outflowCount;
    private int returnCount;

    /// <summary>About the relative error that is asked of a loss.</summary>
    public double Settled { get; set; }

    /// <summary>The lanes in which a run can leave the component from a place.</summary>
    public int CanLeave(int place) => leaving[place];

    /// <summary>
    /// Copies a component. Its last state has the first place, since the search left the states successors first, and mass moves the other way.
    /// A lane goes no further from a state from which it cannot leave.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Load(int component, int lanes)
    {
        var states = chain.Components[component];
        (count, edgeCount, outflowCount) = (states.Length, 0, 0);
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
        (weights, rates) = (weights.WithRoomFor(branches), rates.WithRoomFor(4 * count));
        for (var place = 0; place < count; place++)
        {
            Copy(states[^(place + 1)], place, component);
        }

        CutOffTraps(lanes);
        FindReturns();
        batch.Spent += Work.CopyingComponent(count, edgeCount);
    }

    /// <summary>
    /// The expected visits of each place, from the mass that enters it. A lane may stop early, with too few, once its regret is clearly
    /// above its <paramref name="room"/>. Mass of at most <paramref name="negligible"/> is not followed.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public ReadOnlySpan<Lanes<T>> Visit(ReadOnlySpan<Lanes<T>> entering, Lanes<T> total, Lanes<T> room, double negligible)
    {
        Lanes<T> lost = default, before = default, lastGuess = default, tail;
        var sweep = 0;
        entering.CopyTo(mass.Slice(0, count));
        for (; ; sweep++)
        {
            Sweep();
            var (drained, regret) = Outflows();
            var (left, change) = Returned(before);
            lost += regret;
            var needsTail = left.Above(Lanes<T>.All(negligible)) & ~lost.Above(room);
            tail = left.Over(drained).Only(needsTail);
            var (guess, unrest) = (lost + (tail * regret), change.Over(total));
            var drift = (guess - lastGuess).Abs();
            var hasSettled = Lanes<T>.All(Settled).Above(unrest) & ~drift.Above(guess * Settled);
            var isClearlyOver = Lanes<T>.All(1e-2).Above(unrest) & ~drift.Above(guess * 1e-2)
                & (guess - (drift * 64) - (unrest * guess * 4)).Above(room);
            var isDone = (needsTail & ~(sweep > 0 ? drained.Positive & (hasSettled | isClearlyOver) : 0)) == 0;
            if (isDone || sweep == MostSweeps || (count > 100 && budget.IsSpent))
            {
                break;
            }

            (before, lastGuess) = (left, guess);
            StartAgain();
        }

        if (sweep > 0)
        {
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
        Lanes<T> away = default, exit = default, regret = default;
        var played = chain.PlayedIn(state);
        foreach (ref readonly var play in played)
        {
            away += Lanes<T>.All(graph[play.Choice].Leaves).Only(play.Lanes);
        }

        var (share, next) = (Lanes<T>.All(1.0).Over(away), 0);
        var targets = chain.TargetsOf(state);
        foreach (ref readonly var play in played)
        {
            var flow = share.Only(play.Lanes);
            (exit, regret) = (exit + (flow * graph.Mdp.LeavesMdp[play.Choice]), regret + (flow * graph[play.Choice].Regret));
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
    private void AddOutflow(int place, Lanes<T> exit, Lanes<T> regret)
    {
        (outflows[outflowCount], rates[2 * outflowCount], rates[(2 * outflowCount) + 1]) = (place, exit, regret);
        outflowCount += (exit + regret).Positive != 0 ? 1 : 0;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void CutOffTraps(int lanes)
    {
        var own = edges.AsSpan(0, edgeCount);
        for (var changed = 1; changed != 0; batch.Spent += Work.Sweep(count, edgeCount) / 2)
        {
            if (!leaving.AsSpan(0, count).ContainsAnyExcept(lanes))
            {
                return;
            }

            changed = 0;
            for (var i = own.Length - 1; i >= 0; i--)
            {
                var further = weights[i].Positive & leaving[own[i].Target] & ~leaving[own[i].Source];
                (leaving[own[i].Source], changed) = (leaving[own[i].Source] | further, changed | further);
            }
        }

        for (var i = 0; i < own.Length; i++)
        {
            weights[i] = weights[i].Only(leaving[own[i].Source]);
        }

        for (var place = 0; place < count; place++)
        {
            AddOutflow(place, Lanes<T>.All(1.0).Only(lanes & ~leaving[place]), default);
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
                (returns[returnCount], numbers[edge.Target]) = (edge.Target, count + returnCount);
                returnCount++;
            }

            edge.Target = numbers[edge.Target];
        }

        (mass, returned) = (mass.WithRoomFor(count + returnCount), returned.WithRoomFor(2 * returnCount));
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

        batch.Spent += Work.Sweep(count, edgeCount);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private (Lanes<T> Drained, Lanes<T> Regret) Outflows()
    {
        Lanes<T> drained = default, regret = default;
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
    private (Lanes<T> Left, Lanes<T> Change) Returned(Lanes<T> before)
    {
        Lanes<T> left = default, change = default;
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
            (mass[places[i]], returned[2 * i]) = (amount, amount);
            returned[(2 * i) + 1] += amount;
        }
    }

    private record struct Edge(int Source, int Target);
}
