using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Mdp.Core;

namespace Mdp.Search;

/// <summary>
/// The expected visits in one strong component of a <see cref="TreeChain"/>, approximately. Sweeps only have to mix the mass: once it keeps
/// its shape, all further sweeps are a geometric series, however slowly it drains. Scratch memory for one thread.
/// </summary>
internal sealed class CycleVisits(TreeChain chain, TreeBatch batch, double settled, Budget budget)
{
    private const int MostSweeps = 600;

    private int[] place = [];
    private int[] starts = [];
    private Edge[] edges = [];
    private Outflow[] outflows = [];
    private byte[] leaving = [];
    private Cell[] cells = [];
    private int count;
    private int outflowCount;

    /// <summary>About the relative error that is asked of a loss.</summary>
    public static double SettledIn(RegretMdp mdp) => mdp.IsDear ? 3e-3 : 1e-4;

    /// <summary>The lanes in which a run can leave the component from its i-th state.</summary>
    public int CanLeave(int i) => leaving[i];

    /// <summary>Copies a component. A lane goes no further from a state from which it cannot leave.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Load(int component, int lanes)
    {
        var graph = chain.Graph;
        var states = chain.Components[component];
        (count, outflowCount) = (states.Length, 0);
        Arrays.Reserve(ref place, graph.StateCount);
        Arrays.Reserve(ref edges, graph.BranchCount);
        Arrays.Reserve(ref outflows, graph.ChoiceCount + count);
        Arrays.Reserve(ref starts, count + 1);
        Arrays.Reset(ref leaving, count, (byte)0);

        // The search left the states successors first, and mass moves the other way.
        for (var i = 0; i < count; i++)
        {
            place[states[i]] = count - 1 - i;
        }

        var used = starts[0] = 0;
        for (var i = 0; i < count; i++)
        {
            var state = states[count - 1 - i];
            for (var choice = graph.First[state]; choice < graph.End[state]; choice++)
            {
                var (own, exit, _) = chain.Ways[choice];
                for (var branch = graph.BranchStart[choice]; branch < graph.BranchStart[choice + 1]; branch++)
                {
                    var isInside = chain.Components.ComponentOf(graph.Target[branch]) == component;
                    edges[used] = new Edge(place[graph.Target[branch]], own, graph.Probability[branch]);
                    (used, exit) = isInside ? (used + 1, exit) : (used, exit + graph.Probability[branch]);
                }

                leaving[i] |= (byte)(exit > 0 ? own : 0);
                outflows[outflowCount] = new Outflow(i, own, exit, graph.Reward[choice]);
                outflowCount += exit > 0 || graph.Reward[choice] > 0 ? 1 : 0;
            }

            starts[i + 1] = used;
        }

        CutOffTraps(lanes);
        batch.Spent += Work.CopyingComponent(count, used);
    }

    /// <summary>The place in <see cref="CanLeave"/> of a state of the component.</summary>
    public int PlaceOf(int state) => place[state];

    /// <summary>
    /// Turns the mass that enters each state into its expected visits. A lane may stop early, with too few, once its regret is clearly
    /// above its <paramref name="room"/>. Mass of at most <paramref name="negligible"/> is not followed.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Visit(ReadOnlySpan<int> states, Lanes[] entering, Lanes room, double negligible)
    {
        var zero = default(Lanes);
        Arrays.Reset(ref cells, count, default);
        var (total, lost, tail, scale, lastGuess) = (zero, zero, zero, zero, zero);
        foreach (var state in states)
        {
            total += cells[place[state]].Waiting = entering[state];
        }

        var left = total;
        for (var sweep = 0; sweep < MostSweeps && !(count > 100 && budget.IsSpent); sweep++)
        {
            var (moved, change) = Sweep(scale);
            var (drained, regret) = Outflows();
            left = left - drained is var rest && rest.Above(total * 1e-6) == total.Positive ? rest : Waiting();
            (lost, scale) = (lost + regret, left.Over(left + drained));
            var needsTail = left.Above(Lanes.All(negligible)) & ~lost.Above(room);
            tail = left.Over(drained).Only(needsTail);
            var (guess, unrest) = (lost + (tail * regret), (change * left).Over(moved * total));
            var drift = (guess - lastGuess).Abs();
            var hasSettled = Lanes.All(settled).Above(unrest) & ~drift.Above(guess * settled);
            var isClearlyOver = Lanes.All(1e-2).Above(unrest) & ~drift.Above(guess * 1e-2)
                & (guess - (drift * 64) - (unrest * guess * 4)).Above(room);
            if ((needsTail & ~(sweep > 0 ? drained.Positive & (hasSettled | isClearlyOver) : 0)) == 0)
            {
                break;
            }

            lastGuess = guess;
        }

        foreach (var state in states)
        {
            entering[state] = cells[place[state]].Seen + (tail * cells[place[state]].Last);
        }
    }

    /// <summary>Moves all mass on, and returns how much that was, and how far from the last sweep's times <paramref name="scale"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private (Lanes Moved, Lanes Change) Sweep(Lanes scale)
    {
        // This class made the indices itself, so none needs a check.
        ref var first = ref MemoryMarshal.GetArrayDataReference(cells);
        ref var firstEdge = ref MemoryMarshal.GetArrayDataReference(edges);
        var (moved, change, at) = (default(Lanes), default(Lanes), 0);
        var ends = starts.AsSpan(1, count);
        for (var i = 0; i < ends.Length; i++)
        {
            ref var cell = ref Unsafe.Add(ref first, i);
            var here = cell.Waiting;
            change += (here - (cell.Last * scale)).Abs();
            (cell.Waiting, cell.Last, cell.Seen, moved) = (default(Lanes), here, cell.Seen + here, moved + here);
            for (; at < ends[i]; at++)
            {
                ref readonly var edge = ref Unsafe.Add(ref firstEdge, at);
                Unsafe.Add(ref first, edge.Target).Waiting += (here * edge.Probability).Only(edge.Lanes);
            }
        }

        batch.Spent += Work.Sweep(count, at);
        return (moved, change);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private (Lanes Drained, Lanes Regret) Outflows()
    {
        var (drained, regret) = (default(Lanes), default(Lanes));
        foreach (ref readonly var outflow in outflows.AsSpan(0, outflowCount))
        {
            var here = cells[outflow.Place].Last.Only(outflow.Lanes);
            (drained, regret) = (drained + (here * outflow.Exit), regret + (here * outflow.Regret));
        }

        return (drained, regret);
    }

    /// <summary>The mass that is left, summed afresh, for when subtracting what drained would lose its digits.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Lanes Waiting()
    {
        var sum = default(Lanes);
        foreach (ref readonly var cell in cells.AsSpan(0, count))
        {
            sum += cell.Waiting;
        }

        return sum;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void CutOffTraps(int lanes)
    {
        var (changed, everywhere) = (1, 0);
        for (; changed != 0 && everywhere != lanes; batch.Spent += Work.Sweep(count, starts[count]) / 2)
        {
            (changed, everywhere) = (0, lanes);
            for (var i = count - 1; i >= 0; i--)
            {
                var own = (int)leaving[i];
                foreach (ref readonly var edge in edges.AsSpan(starts[i]..starts[i + 1]))
                {
                    own |= edge.Lanes & leaving[edge.Target];
                }

                (changed, everywhere, leaving[i]) = (changed | (own ^ leaving[i]), everywhere & own, (byte)own);
            }
        }

        for (var i = 0; i < count && everywhere != lanes; i++)
        {
            foreach (ref var edge in edges.AsSpan(starts[i]..starts[i + 1]))
            {
                edge.Lanes &= leaving[i];
            }

            outflows[outflowCount] = new Outflow(i, lanes & ~leaving[i], 1, 0);
            outflowCount += outflows[outflowCount].Lanes != 0 ? 1 : 0;
        }
    }

    private record struct Edge(int Target, int Lanes, double Probability);

    /// <summary>What leaves the component from a state, and what is lost there, for each unit of mass in some lanes.</summary>
    private readonly record struct Outflow(int Place, int Lanes, double Exit, double Regret);

    /// <summary>A state's mass: still to be moved, moved by the last sweep, and moved by all.</summary>
    private struct Cell
    {
        public Lanes Waiting;
        public Lanes Last;
        public Lanes Seen;
    }
}
