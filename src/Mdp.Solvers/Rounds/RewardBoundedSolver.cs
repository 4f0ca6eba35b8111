using System.Numerics;
using System.Runtime.CompilerServices;
using Mdp.Core;

namespace Mdp.Solvers;

/// <summary>
/// The probability within a bound on a reward (Hahn and Hartmanns, 2016). A branch that costs something is bent to an exit: an extra state
/// that holds its target's value from an earlier round. Each round then solves the graph of the branches that are free.
/// States that lead only to exits are solved on all cores, and the others after them, by their strong components.
/// </summary>
internal sealed class RewardBoundedSolver : RoundSolver
{
    private const long MaxKeptValues = 30_000_000;

    private readonly SparseMdp graph;
    private readonly Goal goal;
    private readonly Budget budget;
    private readonly int modelStates;

    /// <summary>The bound, in the greatest unit that divides all the costs that can be paid.</summary>
    private readonly int limit;

    /// <summary>The exits of each cost that can be paid. The others keep the value of a miss.</summary>
    private readonly List<Exits> payableExits = [];
    private readonly StrongComponents components = new();
    private readonly List<int> independentStates = [];
    private readonly List<int> otherComponents = [];

    public RewardBoundedSolver(SparseMdp bare, Goal goal, int bound, Budget budget)
    {
        graph = bare.Copy();
        this.goal = goal;
        this.budget = budget;
        modelStates = bare.StateCount;
        var costs = bare.Cost!.Take(bare.BranchCount).Where(cost => cost <= bound).Distinct();
        var unit = Math.Max(1, costs.Aggregate(0, (common, cost) => (int)BigInteger.GreatestCommonDivisor(common, cost)));
        limit = bound / unit;
        AddExits(cost => cost <= bound ? cost / unit : null);
        OrderStates();
    }

    public override bool Fits => payableExits.Sum(exits => (long)exits.Cost * exits.Targets.Length) <= MaxKeptValues;

    public override Interval[] Solve(Accuracy accuracy, int roots = 1)
    {
        var values = Fits ? Solve(accuracy.OfStates, roots) : [.. Enumerable.Repeat(goal.Unknown, roots)];
        return IsClosed && !accuracy.IsMetInRoots(values, roots)
            ? [.. values.Zip(Solve(Accuracy.Finest, roots), (first, second) => first.Meet(second))]
            : values;
    }

    /// <param name="inUnits">A cost in units; null if it is too high to pay.</param>
    private void AddExits(Func<int, int?> inUnits)
    {
        var costly = Enumerable.Range(0, graph.BranchCount).Where(branch => graph.Cost![branch] > 0);
        foreach (var branches in costly.GroupBy(branch => inUnits(graph.Cost![branch])))
        {
            var targets = new OrderedDictionary<int, int>();
            foreach (var branch in branches)
            {
                targets.TryAdd(graph.Target[branch], 0, out var place);
                graph.Target[branch] = graph.StateCount + place;
            }

            if (branches.Key is { } cost)
            {
                payableExits.Add(new Exits(graph.StateCount, [.. targets.Keys], cost));
            }

            graph.GrowStates(graph.StateCount + targets.Count);
        }
    }

    private void OrderStates()
    {
        components.Find(graph, roots: modelStates);
        for (var component = 0; component < components.Count; component++)
        {
            var state = components[component][0];
            if (graph.Status[state] != StateStatus.Open)
            {
                continue;
            }

            if (LeadsToOpenState(state))
            {
                otherComponents.Add(component);
            }
            else
            {
                independentStates.Add(state);
            }
        }
    }

    private bool LeadsToOpenState(int state)
    {
        foreach (var successor in graph.SuccessorsOf(state))
        {
            if (graph.Status[successor] == StateStatus.Open)
            {
                return true;
            }
        }

        return false;
    }

    private Interval[] Solve(double precision, int roots)
    {
        var miss = goal.ValueOf(goal.Payoff.AtMiss);
        var values = Array.ConvertAll(graph.Status[..graph.StateCount], goal.ValueOf);
        values.AsSpan(modelStates).Fill(miss);
        var histories = payableExits.ConvertAll(exits => new History(exits, miss));
        var cyclic = new ComponentSolver(graph, values, goal, budget);
        var sharePerState = Math.Max(ComponentSolver.LeastShare, precision / 2 / (limit + 1.0) / modelStates);
        var inRoots = Enumerable.Repeat(miss, roots).ToArray();
        var earlierWork = Work;

        // Once nothing has changed for as many rounds as the highest cost, nothing ever will.
        var highestCost = payableExits.Select(exits => exits.Cost).DefaultIfEmpty().Max();
        var unchangedRounds = 0;
        for (var left = 0L; left <= limit && unchangedRounds <= highestCost; left++)
        {
            Chunks.Run(budget, independentStates.Count, (from, to) => SolveIndependent(from, to, values));
            SolveOthers(values, cyclic, sharePerState, precision);
            Work = earlierWork + cyclic.Work + ((left + 1) * (graph.BranchCount + 1));
            if (budget.IsSpent || Work > MaxWork)
            {
                IsClosed = false;
                return Array.ConvertAll(inRoots, value => CutShort(value, goal));
            }

            values.AsSpan(0, roots).CopyTo(inRoots);
            var hasChanged = false;
            foreach (var history in histories)
            {
                hasChanged |= history.PassOn(values, left);
            }

            unchangedRounds = hasChanged ? 0 : unchangedRounds + 1;
        }

        IsClosed = !graph.Status.AsSpan(0, modelStates).Contains(StateStatus.Unexplored);
        return inRoots;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SolveIndependent(int from, int to, Interval[] values)
    {
        for (var i = from; i < to; i++)
        {
            values[independentStates[i]] = IntervalStep.OfState(graph, independentStates[i], values, goal);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SolveOthers(Interval[] values, ComponentSolver cyclic, double sharePerState, double precision)
    {
        foreach (var component in otherComponents)
        {
            var states = components[component];
            if (states.Length > 1)
            {
                cyclic.Solve(states, sharePerState * states.Length, precision);
            }
            else
            {
                values[states[0]] = IntervalStep.OfState(graph, states[0], values, goal);
            }
        }
    }

    /// <summary>The exits of one cost: the number of the first, and the states that they stand for.</summary>
    private sealed record Exits(int First, int[] Targets, int Cost);

    /// <summary>The values of some exits' targets in the last rounds: a ring with as many rows as the exits cost.</summary>
    private sealed class History(Exits exits, Interval miss)
    {
        private readonly Interval[] ring = LargePages.Filled(exits.Cost * exits.Targets.Length, miss);

        /// <summary>Keeps this round's values, and gives the exits the oldest ones. True if this round's differ from the last one's.</summary>
        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public bool PassOn(Interval[] values, long round)
        {
            var targets = exits.Targets;
            var newest = Row(round);
            var previous = Row(round + exits.Cost - 1);
            var hasChanged = false;
            for (var i = 0; i < targets.Length; i++)
            {
                hasChanged |= previous[i].Lanes != values[targets[i]].Lanes;
                newest[i] = values[targets[i]];
            }

            Row(round + 1).CopyTo(values.AsSpan(exits.First));
            return hasChanged;
        }

        private Span<Interval> Row(long round) => ring.AsSpan((int)(round % exits.Cost) * exits.Targets.Length, exits.Targets.Length);
    }
}
