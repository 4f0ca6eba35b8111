using System.Runtime.CompilerServices;
using MathNet.Numerics.Random;
using Mdp.Core;

namespace Mdp.Solvers;

/// <summary>
/// Bounded real-time dynamic programming (Brázdil et al., ATVA 2014). A round samples paths that take the most hopeful choice and
/// follow the gap between the bounds, exploring as they go. Where they find too little, the frontier is widened along the same choices.
/// Then the end components met so far are collapsed and the explored part is solved, which guides the next round.
/// </summary>
internal sealed class Brtdp(Exploration space, Accuracy accuracy, int seed, Budget budget)
{
    private const int LeastGrowth = 64;
    private const int StarvedStates = 1000;
    private const double Tie = 1e-9;
    private const double Closing = 0.05;

    private readonly SparseMdp graph = space.Graph;
    private readonly Goal goal = accuracy.Goal;
    private readonly IntervalSolver solver = new(accuracy.Goal, budget);
    private readonly Xoshiro256StarStar random = new(seed, threadSafe: false);
    private readonly EndComponents components = new();
    private readonly List<int> path = [];
    private readonly List<int> hopeful = [];
    private readonly List<(long Work, double Width)> history = [];
    private Interval[] values = [accuracy.Goal.Unknown];
    private Interval[] solved = [accuracy.Goal.Unknown];
    private List<int>[] exits = [];
    private int collapsedStates;
    private int valued = 1;
    private long steps;
    private int frontierStart;

    /// <summary>The bounds after the last round.</summary>
    public Interval Value => solved[0];

    /// <summary>Whether the bounds are near. A bound at the top is decided only once all states are known, however near they are.</summary>
    public bool IsClosing => Value.RelativeWidth < Closing && accuracy.Bound?.Value != goal.Top;

    /// <summary>The work by which the precision is reached, if the width goes on falling as the power of the work that it has of late.</summary>
    public double ExpectedWork
    {
        get
        {
            var (work, width) = history.FindLast(round => round.Work <= Work / 3);
            var power = Math.Log(width / Value.RelativeWidth) / Math.Log((double)Work / work);
            return power > 0 ? Work * Math.Pow(Value.RelativeWidth / accuracy.Precision, 1 / power) : double.PositiveInfinity;
        }
    }

    public StopReason Limit => space.Limit;

    /// <summary>The work so far, in units of about what exploring and solving one state in bulk costs.</summary>
    public long Work => (solver.Work / 40) + (steps / 4) + (3 * space.ExplorationWork);

    /// <summary>Ends the work, and gives what the last round found.</summary>
    public Solution Finish() => new(space.Freeze(), solved, solver.IsClosed);

    /// <summary>Does one round. True once the answer is accurate, or no round can improve it.</summary>
    public bool Advance()
    {
        var before = space.ExploredCount;
        var wanted = before + Math.Max(LeastGrowth, before / 3);
        if (before is > StarvedStates and < 2 * StarvedStates && Value.Width > 0.999)
        {
            // Paths keep to the choices that are surest so far, and might never try one near the start that settles all.
            Widen(before + (before / 48));
        }

        for (var end = steps + 256 + (2L * before); steps < end && space.ExploredCount < wanted && values[0].Width > 0 && !budget.IsSpent;)
        {
            SamplePath(end, wanted);
        }

        Widen(wanted);
        if (space.ExploredCount == before)
        {
            // Rounding can hide the choice that keeps the gap open.
            for (; frontierStart < space.Count && space.ExploredCount < wanted && !budget.IsSpent && Explore(frontierStart); frontierStart++)
            {
            }
        }

        var last = space.IsComplete || space.Limit != StopReason.Done;
        var coarse = Math.Clamp(Value.RelativeWidth / 1000, accuracy.Precision / 4, Math.Max(1e-3, accuracy.Precision / 4));
        coarse = Value.RelativeWidth <= accuracy.Precision ? Math.Max(Value.RelativeWidth / 100, Accuracy.Finest / 4) : coarse;
        solved = last ? accuracy.Solve(solver, graph) : solver.Solve(graph, coarse);
        solved[0] = solved[0].Meet(values[0]);
        budget.Observer?.Invoke(space.Count, Value);
        history.Add((Work, Value.RelativeWidth));
        if (last || budget.IsSpent || accuracy.IsMetBy(Value, isClosed: false))
        {
            return true;
        }

        (values, valued) = ([.. solved], solved.Length);
        Collapse();
        return false;
    }

    /// <summary>Gives each end component the choices that leave it, so that a path treats it as one state.</summary>
    private void Collapse()
    {
        var isInternal = new bool[graph.ChoiceCount];
        collapsedStates = !goal.StayingIsBest && LiberalChoices.FindEndComponents(graph, goal, components, isInternal, budget)
            ? graph.StateCount
            : 0;
        exits = [.. Enumerable.Range(0, collapsedStates > 0 ? components.Count : 0).Select(_ => new List<int>())];
        for (var state = 0; state < collapsedStates; state++)
        {
            for (var choice = graph.First[state]; components[state] >= 0 && choice < graph.End[state]; choice++)
            {
                if (!isInternal[choice])
                {
                    exits[components[state]].Add(choice);
                }
            }
        }
    }

    private int ComponentOf(int state) => state < collapsedStates ? components[state] : -1;

    private bool Explore(int state)
    {
        if (graph.Status[state] != StateStatus.Unexplored)
        {
            return true;
        }

        if (!space.Explore(state))
        {
            return false;
        }

        Arrays.Grow(ref values, space.Count);
        values.AsSpan(valued, space.Count - valued).Fill(goal.Unknown);
        valued = space.Count;
        values[state] = graph.Status[state] == StateStatus.Open
            ? Bellman.OfState(graph, state, state, values, goal)
            : goal.ValueOf(graph.Status[state]);
        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SamplePath(long lastStep, int wanted)
    {
        path.Clear();
        var (state, sinceNew) = (0, 0);
        while (++steps < lastStep && space.ExploredCount < wanted && ((steps & 31) != 0 || !budget.IsSpent))
        {
            sinceNew = graph.Status[state] == StateStatus.Unexplored ? 0 : sinceNew + 1;
            if (!Explore(state) || values[state].Width == 0 || sinceNew > 1000 + (space.ExploredCount / 8))
            {
                break;
            }

            path.Add(state);
            Update(state);
            if (hopeful.Count == 0 || (state = SampleSuccessor(hopeful[random.Next(hopeful.Count)], state)) < 0)
            {
                break;
            }
        }

        for (var i = path.Count - 1; i >= 0; i--)
        {
            Update(path[i]);
        }
    }

    /// <summary>
    /// A Bellman step, which also lists the most hopeful choices. Among those it prefers what is surest,
    /// so that the search completes one good strategy instead of starting on all.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Update(int state, bool preferSure = true)
    {
        hopeful.Clear();
        var ways = ComponentOf(state) is >= 0 and var component ? exits[component] : null;
        var count = ways?.Count ?? graph.End[state] - graph.First[state];
        var (hoped, sure, listedSure) = (goal.Worst, goal.Worst, goal.Worst);
        steps += count / 4;
        for (var i = 0; i < count; i++)
        {
            var choice = ways?[i] ?? graph.First[state] + i;
            var worth = Interval.From(Bellman.OfChoice(graph, choice, ways is null ? state : -1, values, goal.Stay));
            var (hope, surety) = (goal.Hoped(worth), goal.Sure(worth));
            var ties = Math.Abs(hope - hoped) <= Tie * hoped;
            if (ties ? preferSure && goal.IsBetter(surety, listedSure) : goal.IsBetter(hope, hoped))
            {
                hopeful.Clear();
                listedSure = surety;
                hopeful.Add(choice);
            }
            else if (ties && (!preferSure || surety == listedSure))
            {
                hopeful.Add(choice);
            }

            (hoped, sure) = (goal.IsBetter(hope, hoped) ? hope : hoped, goal.IsBetter(surety, sure) ? surety : sure);
        }

        if (count > 0)
        {
            values[state] = values[state].Meet(goal.Maximise ? new Interval(sure, hoped) : new Interval(hoped, sure));
        }
    }

    private int SampleSuccessor(int choice, int state)
    {
        var (chosen, total) = (-1, 0.0);
        for (var branch = graph.BranchStart[choice]; branch < graph.BranchStart[choice + 1]; branch++)
        {
            var target = graph.Target[branch];
            var weight = target == state ? 0 : graph.Probability[branch] * values[target].Width;
            total += weight;
            chosen = weight > 0 && (weight == total || random.NextDouble() * total < weight) ? target : chosen;
        }

        // A gap this small cannot matter to the answer, however likely the state is.
        return total > Math.Min(accuracy.Precision * values[0].Lower, values[0].Width) / 8 ? chosen : -1;
    }

    /// <summary>Explores the states that the hopeful choices reach, likeliest first, which no stiff chain or long loop can stall.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Widen(int wanted)
    {
        var (queue, seen) = (new LikeliestFirst(), new HashSet<int>());
        queue.Offer(0, 0);
        while (space.ExploredCount < wanted && ((++steps & 31) != 0 || !budget.IsSpent)
            && queue.TryTake(out var state, out var cost) && Explore(state))
        {
            if (values[state].Width == 0 || (ComponentOf(state) >= 0 && !seen.Add(ComponentOf(state))))
            {
                continue;
            }

            Update(state, preferSure: goal.StayingIsBest);
            foreach (var choice in hopeful)
            {
                for (var branch = graph.BranchStart[choice]; branch < graph.BranchStart[choice + 1]; branch++)
                {
                    queue.Offer(graph.Target[branch], cost + LikeliestFirst.CostOf(graph.Probability[branch]) + (choice == hopeful[0] ? 0 : 4));
                }
            }
        }
    }
}
