using System.Runtime.CompilerServices;
using Mdp.Core;

namespace Mdp.Solvers;

/// <summary>A set of good choices for each explored state. States explored later play uniformly.</summary>
internal sealed class LiberalChoices(StateSpace space, bool[] isGood)
{
    /// <summary>The choices of a host's own values, which are not trusted. Null if the budget ran out.</summary>
    public static LiberalChoices? FromValues(StateSpace space, StateValue values, double tolerance, Budget budget)
    {
        return From(space, [.. Enumerable.Range(0, space.Count).Select(ValueOf)], tolerance, budget);

        Interval ValueOf(int state)
        {
            if (space.Graph.Status[state] != StateStatus.Open)
            {
                return space.Goal.ValueOf(space.Graph.Status[state]);
            }

            var offset = space.Goal.Payoff.OffsetAfter(space.StepsTaken(space.ValuesOf(state)));
            return values(space.ValuesOf(state)) is var value && (value >= 0 || (value < 0 && space.Goal.Payoff.MayBe(value)))
                ? Interval.Point(Math.Clamp(value + offset, 0, space.Goal.Top))
                : throw new InputException(
                    $"the value given for the state {Variable.Describe(space.Layout.Variables, space.ValuesOf(state))} is negative or NaN");
        }
    }

    /// <summary>
    /// The strategy of section 3 of Brázdil et al.: the choices of best value. Inside an end component everything ties,
    /// so there the states with a best way out take it, and the others stay inside until they come to one.
    /// </summary>
    /// <param name="space">The explored MDP.</param>
    /// <param name="values">Values, of which the end that can be counted on is used.</param>
    /// <param name="tolerance">The relative difference within which two values tie.</param>
    /// <param name="budget">When it runs out, the result is null.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static LiberalChoices? From(StateSpace space, Interval[] values, double tolerance, Budget budget)
    {
        var (graph, goal) = (space.Graph, space.Goal);
        var good = new bool[graph.ChoiceCount];
        var (isInternal, components) = (new bool[graph.ChoiceCount], new EndComponents());
        if (values.Length < graph.StateCount || !FindEndComponents(graph, goal, components, isInternal, budget))
        {
            return null;
        }

        var bestExit = new double[components.Count];
        Array.Fill(bestExit, goal.Worst);
        for (var state = 0; state < graph.StateCount; state++)
        {
            if (components[state] is >= 0 and var component)
            {
                bestExit[component] = BestOf(state, bestExit[component]);
            }
        }

        for (var state = 0; state < graph.StateCount && ((state & 0xFFFF) != 0 || !budget.IsSpent); state++)
        {
            var (first, end, component) = (graph.First[state], graph.End[state], components[state]);
            var best = component >= 0 ? bestExit[component] : end - first > 1 ? BestOf(state, goal.Worst) : goal.Worst;
            var mustStay = component >= 0 && goal.StayingIsBest;
            var leaves = false;
            for (var choice = first; choice < end && !mustStay; choice++)
            {
                good[choice] = best == goal.Worst || (!isInternal[choice] && Ties(Worth(state, choice), best));
                leaves |= good[choice];
            }

            if (!leaves)
            {
                isInternal.AsSpan(first, end - first).CopyTo(good.AsSpan(first));
            }
        }

        return budget.WasSpent ? null : new LiberalChoices(space, good);

        double Worth(int state, int choice) => goal.Sure(Interval.From(Bellman.OfChoice(graph, choice, state, values, goal.Stay)));

        bool Ties(double worth, double best) => worth == best || (best != goal.Best && Math.Abs(worth - best) <= tolerance * best);

        double BestOf(int state, double best)
        {
            for (var choice = graph.First[state]; choice < graph.End[state]; choice++)
            {
                best = !isInternal[choice] && Worth(state, choice) is var worth && goal.IsBetter(worth, best) ? worth : best;
            }

            return best;
        }
    }

    /// <summary>Finds the end components that matter: for a least reward, those that cost nothing to stay in.</summary>
    public static bool FindEndComponents(SparseMdp graph, Goal goal, EndComponents components, Span<bool> isInternal, Budget budget)
    {
        if (budget.IsSpent)
        {
            return false;
        }

        for (var choice = 0; choice < graph.ChoiceCount; choice++)
        {
            isInternal[choice] = (goal.StayingIsBest && !goal.IsTotal) || graph.RewardOf(choice) == 0;
        }

        var predecessors = new Predecessors();
        predecessors.Build(graph);
        return components.Find(graph, predecessors, isInternal, budget);
    }

    public Strategy ToStrategy() => new(other => new Policy(other, space, isGood)) { Owner = space.Model };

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
