using System.Numerics;
using System.Runtime.CompilerServices;
using Mdp.Core;

namespace Mdp.Solvers;

/// <summary>
/// The probability within a bound on a reward (Hahn and Hartmanns, 2016). A branch that costs something leads to a port: a state whose value
/// is that of an earlier round. States that lead only to ports are solved on all cores, and the others after them, by their strong components.
/// </summary>
internal sealed class RewardBoundedSolver : DeadlineSolver
{
    private const long MostKeptValues = 30_000_000;

    private readonly SparseMdp graph;
    private readonly Goal goal;
    private readonly Budget budget;
    private readonly int bound;
    private readonly int modelStates;
    private readonly List<Ports> ports = [];
    private readonly StrongComponents components = new();
    private readonly List<int> independentStates = [];
    private readonly List<int> otherComponents = [];

    public RewardBoundedSolver(SparseMdp bare, Goal goal, int bound, Budget budget)
    {
        // Amounts are counted in the greatest unit that divides all costs.
        var costs = bare.Cost!.Take(bare.BranchCount).Where(cost => cost <= bound).Distinct();
        var unit = Math.Max(1, costs.Aggregate(0, (common, cost) => (int)BigInteger.GreatestCommonDivisor(common, cost)));
        (graph, this.goal, this.budget, this.bound, modelStates) = (bare.Copy(), goal, budget, bound / unit, bare.StateCount);
        AddPorts(cost => cost > bound ? this.bound + 1 : cost / unit);
        OrderStates();
    }

    public override bool Fits => ports.Sum(own => (long)own.Delay * own.States.Length) <= MostKeptValues;

    public override Interval[] Solve(Accuracy accuracy, int roots = 1)
    {
        var values = Fits ? Solve(accuracy.Finely, roots) : [.. Enumerable.Repeat(goal.Unknown, roots)];
        return IsClosed && !values.All(value => accuracy.IsMetBy(value, isClosed: true))
            ? [.. values.Zip(Solve(Accuracy.Finest, roots), (first, second) => first.Meet(second))]
            : values;
    }

    private void AddPorts(Func<int, int> inUnits)
    {
        var costly = Enumerable.Range(0, graph.BranchCount).Where(branch => graph.Cost![branch] > 0);
        foreach (var branches in costly.GroupBy(branch => inUnits(graph.Cost![branch])))
        {
            var places = new OrderedDictionary<int, int>();
            foreach (var branch in branches)
            {
                places.TryAdd(graph.Target[branch], 0, out var place);
                graph.Target[branch] = graph.StateCount + place;
            }

            ports.Add(new Ports(graph.StateCount, [.. places.Keys], Delay: branches.Key <= bound ? branches.Key : 0));
            graph.GrowStates(graph.StateCount + places.Count);
        }
    }

    private void OrderStates()
    {
        components.Reset(graph.StateCount);
        for (var state = 0; state < modelStates; state++)
        {
            components.Search(graph.Edges, state);
        }

        for (var i = 0; i < components.Count; i++)
        {
            if (components[i][0] is var state && graph.Status[state] == StateStatus.Open)
            {
                var leadsOn = false;
                foreach (var target in graph.Target.AsSpan(graph.BranchStart[graph.First[state]]..graph.BranchStart[graph.End[state]]))
                {
                    leadsOn |= graph.Status[target] == StateStatus.Open;
                }

                (leadsOn ? otherComponents : independentStates).Add(leadsOn ? i : state);
            }
        }
    }

    private Interval[] Solve(double precision, int roots)
    {
        var (miss, values) = (goal.ValueOf(goal.Payoff.AtMiss), Array.ConvertAll(graph.Status[..graph.StateCount], goal.ValueOf));
        values.AsSpan(modelStates).Fill(miss);
        var rings = ports.ConvertAll(own => LargePages.Filled(own.Delay * own.States.Length, miss));
        var cyclic = new ComponentSolver(graph, values, goal, budget, long.MaxValue);
        var (share, reached) = (Math.Max(1e-13, precision / 2 / (bound + 1.0) / modelStates), Enumerable.Repeat(miss, roots).ToArray());
        var (longestDelay, earlierWork) = (ports.Select(own => own.Delay).DefaultIfEmpty().Max(), Work);
        for (var (left, unchanged) = (0L, 0); left <= bound && unchanged <= longestDelay; left++)
        {
            Round(values, cyclic, share, precision);
            Work = earlierWork + cyclic.Work + ((left + 1) * (graph.BranchCount + 1));
            if (budget.IsSpent || Work > MostWork)
            {
                IsClosed = false;
                return Array.ConvertAll(reached, value => CutShort(value, goal));
            }

            values.AsSpan(0, roots).CopyTo(reached);
            var hasChanged = false;
            for (var i = 0; i < ports.Count; i++)
            {
                hasChanged |= PassOn(ports[i], rings[i], values, left);
            }

            unchanged = hasChanged ? 0 : unchanged + 1;
        }

        IsClosed = !graph.Status.Take(modelStates).Contains(StateStatus.Unexplored);
        return reached;
    }

    private void Round(Interval[] values, ComponentSolver cyclic, double share, double precision)
    {
        budget.ForEach((independentStates.Count + ChunkStates - 1) / ChunkStates, (chunk, _) => SolveIndependent(chunk * ChunkStates, values));
        SolveOthers(values, cyclic, share, precision);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SolveIndependent(int from, Interval[] values)
    {
        for (var i = from; i < Math.Min(from + ChunkStates, independentStates.Count); i++)
        {
            values[independentStates[i]] = Bellman.OfState(graph, independentStates[i], independentStates[i], values, goal);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SolveOthers(Interval[] values, ComponentSolver cyclic, double share, double precision)
    {
        foreach (var component in otherComponents)
        {
            var states = components[component];
            if (states.Length > 1)
            {
                cyclic.Solve(states, share * states.Length, precision);
            }
            else
            {
                values[states[0]] = Bellman.OfState(graph, states[0], states[0], values, goal);
            }
        }
    }

    /// <summary>The values of this round go into a ring with a row for each round of the delay, and the oldest row comes out at the ports.</summary>
    /// <returns>Whether they differ from the last round's.</returns>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static bool PassOn(Ports own, Interval[] ring, Interval[] values, long left)
    {
        if (own.Delay == 0)
        {
            return false;
        }

        var (newest, previous) = (RowStart(left), RowStart(left + own.Delay - 1));
        var changes = false;
        for (var i = 0; i < own.States.Length; i++)
        {
            changes |= ring[previous + i].Lanes != values[own.States[i]].Lanes;
            ring[newest + i] = values[own.States[i]];
        }

        ring.AsSpan(RowStart(left + 1), own.States.Length).CopyTo(values.AsSpan(own.First));
        return changes;

        int RowStart(long round) => (int)(round % own.Delay) * own.States.Length;
    }

    /// <summary>
    /// The ports of one cost: the number of the first, the states that they stand for, and that cost, or 0 if it is too high to pay.
    /// </summary>
    private sealed record Ports(int First, int[] States, int Delay);
}
