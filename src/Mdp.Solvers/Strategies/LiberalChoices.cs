using System.Runtime.CompilerServices;
using Mdp.Core;

namespace Mdp.Solvers;

/// <summary>
/// The strategy of section 3 of Brázdil et al.: the choices of best value. Inside an end component everything ties,
/// so there the states with a best way out take it, and the others stay inside until they come to one.
/// </summary>
internal sealed class LiberalChoices
{
    private const int StatesPerPoll = 1 << 16;

    private readonly SparseMdp graph;
    private readonly Goal goal;
    private readonly Interval[] values;
    private readonly double tolerance;
    private readonly GoalEndComponents components;
    private readonly bool[] isGood;

    private LiberalChoices(SparseMdp graph, Goal goal, Interval[] values, double tolerance, GoalEndComponents components)
    {
        this.graph = graph;
        this.goal = goal;
        this.values = values;
        this.tolerance = tolerance;
        this.components = components;
        isGood = new bool[graph.ChoiceCount];
    }

    /// <summary>The strategy of a host's own values, which are not trusted. Null if the budget ran out.</summary>
    public static Strategy? FromValues(StateSpace space, StateValue values, double tolerance, Budget budget) =>
        From(space, [.. Enumerable.Range(0, space.Count).Select(state => AsSolved(space, state, values))], tolerance, budget);

    /// <summary>The strategy of a solver's values. In states that are explored later it plays uniformly.</summary>
    /// <param name="space">The explored MDP.</param>
    /// <param name="values">Values, of which the pessimistic end is used.</param>
    /// <param name="tolerance">The relative difference within which two values tie.</param>
    /// <param name="budget">When it runs out, the result is null.</param>
    public static Strategy? From(StateSpace space, Interval[] values, double tolerance, Budget budget) =>
        Mark(space.Graph, space.Goal, values, tolerance, budget) is { } isGood ? ToStrategy(space, isGood) : null;

    /// <summary>The same, as whether each choice of a graph is good.</summary>
    public static bool[]? Mark(SparseMdp graph, Goal goal, Interval[] values, double tolerance, Budget budget)
    {
        if (values.Length < graph.StateCount || GoalEndComponents.Find(graph, goal, budget) is not { } components)
        {
            return null;
        }

        var isGood = new LiberalChoices(graph, goal, values, tolerance, components).Mark(budget);
        return budget.WasSpent ? null : isGood;
    }

    public static Strategy ToStrategy(StateSpace space, bool[] isGood) => new(other => new Policy(other, space, isGood)) { Owner = space.Model };

    private static Interval AsSolved(StateSpace space, int state, StateValue values)
    {
        var goal = space.Goal;
        if (space.Graph.Status[state] != StateStatus.Open)
        {
            return goal.ValueOf(space.Graph.Status[state]);
        }

        var variables = space.ValuesOf(state);
        var given = values(variables);
        if (double.IsNaN(given) || (given < 0 && goal.Conversion is null && goal.Payoff is not FiniteReward))
        {
            throw new InputException($"the value given for the state {Variable.Describe(space.Layout.Variables, variables)} is negative or NaN");
        }

        // Where the offset is unknown, so is the value.
        var solved = goal.ToSolved(given, state, space.StepsTaken(variables));
        return double.IsNaN(solved) ? goal.Unknown : Interval.Point(Math.Clamp(solved, 0, goal.Top));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool[] Mark(Budget budget)
    {
        var bestExit = LargePages.Filled(components.Count, goal.Worst);
        for (var state = 0; state < graph.StateCount; state++)
        {
            if (components.Of(state) is { } component)
            {
                bestExit[component] = BestExit(state, bestExit[component]);
            }
        }

        for (var state = 0; state < graph.StateCount && (state % StatesPerPoll != 0 || !budget.IsSpent); state++)
        {
            if (components.Of(state) is not { } component)
            {
                MarkExits(state, graph.ChoicesOf(state) > 1 ? BestExit(state, goal.Worst) : goal.Worst);
            }
            else if (goal.StayingIsBest || !MarkExits(state, bestExit[component]))
            {
                components.IsInternal.AsSpan(graph.First[state]..graph.End[state]).CopyTo(isGood.AsSpan(graph.First[state]));
            }
        }

        return isGood;
    }

    /// <summary>Marks the choices that tie with the best, or all where nothing can be won. True if it marks any.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool MarkExits(int state, double best)
    {
        var any = false;
        for (var choice = graph.First[state]; choice < graph.End[state]; choice++)
        {
            isGood[choice] = best == goal.Worst || (!components.IsInternal[choice] && Ties(ValueOf(state, choice), best));
            any |= isGood[choice];
        }

        return any;
    }

    /// <summary>The best of <paramref name="best"/> and a state's choices that are not inside an end component.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double BestExit(int state, double best)
    {
        for (var choice = graph.First[state]; choice < graph.End[state]; choice++)
        {
            if (!components.IsInternal[choice] && ValueOf(state, choice) is var value && goal.IsBetter(value, best))
            {
                best = value;
            }
        }

        return best;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double ValueOf(int state, int choice) => goal.Pessimistic(IntervalStep.OfChoice(graph, choice, state, values, goal));

    /// <summary>Nothing ties with a value that is perfect, since a bound of 0 or 1 tells them apart.</summary>
    private bool Ties(double value, double best) => value == best || (best != goal.Best && Math.Abs(value - best) <= tolerance * best);

    /// <summary>The choices on any space of the same model. A state that is numbered differently there is looked up by its values.</summary>
    private sealed class Policy(StateSpace space, StateSpace home, bool[] isGood) : IPolicy
    {
        public bool IsGood(int state, int choice)
        {
            var same = space.NumbersAlike(home, state) ? state : home.Find(space.ValuesOf(state));
            var index = choice - space.Graph.First[state];
            return same is { } own && index < home.Graph.ChoicesOf(own) && isGood[home.Graph.First[own] + index];
        }
    }
}
