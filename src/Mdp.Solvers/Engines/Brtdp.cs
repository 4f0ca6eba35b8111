using System.Runtime.CompilerServices;
using MathNet.Numerics.Random;
using Mdp.Core;

namespace Mdp.Solvers;

/// <summary>
/// Bounded real-time dynamic programming (Brázdil et al., ATVA 2014). A round samples paths that take the most optimistic choice and
/// follow the gap between the bounds, exploring as they go. Where they find too little, the frontier is widened along the same choices.
/// Then the explored part is solved and its end components are collapsed, which guides the next round.
/// </summary>
internal sealed class Brtdp(Exploration space, Accuracy accuracy, int seed, Budget budget)
{
    /// <summary>A round explores a third as many states as there are, and at least this many.</summary>
    private const int LeastGrowth = 64;

    /// <summary>If nothing is known after this many states, paths may be missing a choice near the start.</summary>
    private const int StarvedStates = 1000;

    /// <summary>Optimistic values within this share of each other tie.</summary>
    private const double Tie = 1e-9;

    /// <summary>Below this relative width, the bounds count as closing.</summary>
    private const double ClosingWidth = 0.05;

    private const int StepsPerPoll = 32;

    /// <summary>What widening adds to the cost of a path for each choice that only ties with the first.</summary>
    private const int CostOfOtherChoice = 4;

    private readonly SparseMdp graph = space.Graph;
    private readonly Goal goal = accuracy.Goal;
    private readonly IntervalSolver solver = new(accuracy.Goal, budget);
    private readonly Xoshiro256StarStar random = new(seed, threadSafe: false);
    private readonly List<int> path = [];
    private readonly List<Round> history = [];

    /// <summary>The most optimistic choices of the state that was updated last.</summary>
    private readonly List<int> bestChoices = [];

    /// <summary>The bounds that guide the paths, for the first <see cref="valuedStates"/> states.</summary>
    private Interval[] values = [accuracy.Goal.Unknown];
    private int valuedStates = 1;

    /// <summary>The bounds after the last round.</summary>
    private Interval[] solved = [accuracy.Goal.Unknown];
    private GoalEndComponents? components;

    /// <summary>For each end component, the choices that leave it.</summary>
    private List<int>[] exits = [];
    private long steps;

    /// <summary>All states with a lower number are explored.</summary>
    private int firstUnexplored;

    public Interval Value => solved[0];

    /// <summary>Whether the bounds are near. A bound at the top is decided only once all states are known, however near they are.</summary>
    public bool IsClosing => Value.RelativeWidth < ClosingWidth && accuracy.Bound?.Value != goal.Top;

    /// <summary>The work by which the precision is reached, if the width goes on falling as the power of the work that it has of late.</summary>
    public double ExpectedWork
    {
        get
        {
            var earlier = history.FindLast(round => round.Work <= Work / 3);
            var power = Math.Log(earlier.Width / Value.RelativeWidth) / Math.Log((double)Work / earlier.Work);
            return power > 0 ? Work * Math.Pow(Value.RelativeWidth / accuracy.Precision, 1 / power) : double.PositiveInfinity;
        }
    }

    public StopReason Limit => space.Limit;

    /// <summary>The work so far, in units of about what exploring and solving one state in bulk costs.</summary>
    public long Work => (solver.Work / 40) + (steps / 4) + (3 * space.ExplorationWork);

    /// <summary>A round is solved well below the present gap, so that the next one can follow the gap that the frontier leaves.</summary>
    private double PrecisionOfRound
    {
        get
        {
            var wanted = accuracy.Precision / 4;
            return Value.RelativeWidth <= accuracy.Precision
                ? Math.Max(Value.RelativeWidth / 100, Accuracy.Finest / 4)
                : Math.Max(Math.Min(Value.RelativeWidth / 1000, 1e-3), wanted);
        }
    }

    /// <summary>Ends the work, and gives what the last round found.</summary>
    public Solution Finish() => new(space.Freeze(), solved, solver.IsClosed);

    public Solution RunToEnd()
    {
        while (!Advance())
        {
        }

        return Finish();
    }

    /// <summary>Does one round. True once the answer is accurate, or no round can improve it.</summary>
    public bool Advance()
    {
        Grow();
        var isLast = space.IsComplete || space.Limit != StopReason.Done;
        solved = isLast ? accuracy.Solve(solver, graph) : solver.Solve(graph, PrecisionOfRound);
        solved[0] = solved[0].Meet(values[0]);
        budget.Observer?.Invoke(space.Count, Value);
        history.Add(new Round(Work, Value.RelativeWidth));
        if (isLast || budget.IsSpent || accuracy.IsMetBy(Value, isClosed: false))
        {
            return true;
        }

        values = [.. solved];
        valuedStates = solved.Length;
        Collapse();
        return false;
    }

    private void Grow()
    {
        var before = space.ExploredCount;
        var wanted = before + Math.Max(LeastGrowth, before / 3);
        if (before is > StarvedStates and < 2 * StarvedStates && Value.Width > 0.999)
        {
            // Paths keep to the choices that are best so far, and might never try one near the start that settles all.
            Widen(before + (before / 48));
        }

        var lastStep = steps + (4 * LeastGrowth) + (2L * before);
        while (steps < lastStep && space.ExploredCount < wanted && values[0].Width > 0 && !budget.IsSpent)
        {
            SamplePath(lastStep, wanted);
        }

        Widen(wanted);
        if (space.ExploredCount > before)
        {
            return;
        }

        // Rounding can hide the choice that keeps the gap open. Breadth first finds it.
        while (firstUnexplored < space.Count && space.ExploredCount < wanted && !budget.IsSpent && Explore(firstUnexplored))
        {
            firstUnexplored++;
        }
    }

    /// <summary>Gives each end component the choices that leave it, so that a path treats it as one state.</summary>
    private void Collapse()
    {
        components = goal.StayingIsBest ? null : GoalEndComponents.Find(graph, goal, budget);
        exits = [.. Enumerable.Range(0, components?.Count ?? 0).Select(_ => new List<int>())];
        for (var state = 0; state < graph.StateCount; state++)
        {
            if (components?.Of(state) is not { } component)
            {
                continue;
            }

            for (var choice = graph.First[state]; choice < graph.End[state]; choice++)
            {
                if (!components.IsInternal[choice])
                {
                    exits[component].Add(choice);
                }
            }
        }
    }

    /// <summary>Explores a state, unless it is explored already, and gives it its first bounds. False if a limit forbids it.</summary>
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
        values.AsSpan(valuedStates..space.Count).Fill(goal.Unknown);
        valuedStates = space.Count;
        var status = graph.Status[state];
        values[state] = status == StateStatus.Open ? IntervalStep.OfState(graph, state, values, goal) : goal.ValueOf(status);
        return true;
    }

    /// <summary>Counts a step. False if the budget is spent.</summary>
    private bool TakeStep() => ++steps % StepsPerPoll != 0 || !budget.IsSpent;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SamplePath(long lastStep, int wanted)
    {
        path.Clear();
        var stepsSinceNewState = 0;
        for (int? next = 0; next is { } state && TakeStep() && steps < lastStep && space.ExploredCount < wanted;)
        {
            stepsSinceNewState = graph.Status[state] == StateStatus.Unexplored ? 0 : stepsSinceNewState + 1;
            if (!Explore(state) || values[state].Width == 0 || stepsSinceNewState > 1000 + (space.ExploredCount / 8))
            {
                break;
            }

            path.Add(state);
            Update(state, breaksTies: true);
            next = bestChoices.Count == 0 ? null : SampleSuccessor(bestChoices[random.Next(bestChoices.Count)], state);
        }

        for (var i = path.Count - 1; i >= 0; i--)
        {
            Update(path[i], breaksTies: true);
        }
    }

    /// <summary>A Bellman step on a state or its end component, which also lists the <see cref="bestChoices"/>.</summary>
    /// <param name="state">The state.</param>
    /// <param name="breaksTies">Whether the pessimistic value breaks ties, so that paths complete one good strategy first.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Update(int state, bool breaksTies)
    {
        bestChoices.Clear();
        var ofComponent = components?.Of(state) is { } component ? exits[component] : null;
        var count = ofComponent?.Count ?? graph.ChoicesOf(state);
        var bestOptimistic = goal.Worst;
        var bestPessimistic = goal.Worst;
        var listedPessimistic = goal.Worst;
        steps += count / 4;
        for (var i = 0; i < count; i++)
        {
            var choice = ofComponent?[i] ?? graph.First[state] + i;
            var value = IntervalStep.OfChoice(graph, choice, ofComponent is null ? state : IntervalStep.NoState, values, goal);
            var optimistic = goal.Optimistic(value);
            var pessimistic = goal.Pessimistic(value);
            var ties = Math.Abs(optimistic - bestOptimistic) <= Tie * bestOptimistic;
            if (ties ? breaksTies && goal.IsBetter(pessimistic, listedPessimistic) : goal.IsBetter(optimistic, bestOptimistic))
            {
                bestChoices.Clear();
                bestChoices.Add(choice);
                listedPessimistic = pessimistic;
            }
            else if (ties && (!breaksTies || pessimistic == listedPessimistic))
            {
                bestChoices.Add(choice);
            }

            bestOptimistic = goal.IsBetter(optimistic, bestOptimistic) ? optimistic : bestOptimistic;
            bestPessimistic = goal.IsBetter(pessimistic, bestPessimistic) ? pessimistic : bestPessimistic;
        }

        if (count > 0)
        {
            values[state] = values[state].Meet(goal.Maximise ? new(bestPessimistic, bestOptimistic) : new(bestOptimistic, bestPessimistic));
        }
    }

    /// <summary>Draws a successor by its probability times its gap. Null where the gaps are too small to matter to the answer.</summary>
    private int? SampleSuccessor(int choice, int state)
    {
        int? chosen = null;
        var total = 0.0;
        for (var branch = graph.BranchStart[choice]; branch < graph.BranchStart[choice + 1]; branch++)
        {
            var target = graph.Target[branch];
            var weight = target == state ? 0 : graph.Probability[branch] * values[target].Width;
            total += weight;
            if (weight > 0 && (weight == total || random.NextDouble() * total < weight))
            {
                chosen = target;
            }
        }

        return total > Math.Min(accuracy.Precision * values[0].Lower, values[0].Width) / 8 ? chosen : null;
    }

    /// <summary>Explores the states that the best choices reach, likeliest first, which no stiff chain or long loop can stall.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Widen(int wanted)
    {
        var queue = new LikeliestFirst();
        var seenComponents = new HashSet<int>();
        queue.Offer(0, 0);
        while (space.ExploredCount < wanted && TakeStep() && queue.TryTake(out var state, out var cost) && Explore(state))
        {
            if (values[state].Width == 0 || (components?.Of(state) is { } component && !seenComponents.Add(component)))
            {
                continue;
            }

            Update(state, breaksTies: goal.StayingIsBest);
            foreach (var choice in bestChoices)
            {
                var before = choice == bestChoices[0] ? cost : cost + CostOfOtherChoice;
                for (var branch = graph.BranchStart[choice]; branch < graph.BranchStart[choice + 1]; branch++)
                {
                    queue.Offer(graph.Target[branch], before + LikeliestFirst.CostOf(graph.Probability[branch]));
                }
            }
        }
    }

    /// <summary>The work by the end of a round, and the relative width then.</summary>
    private readonly record struct Round(long Work, double Width);
}
