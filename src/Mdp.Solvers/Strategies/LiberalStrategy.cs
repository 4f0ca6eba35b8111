using System.Runtime.CompilerServices;
using Mdp.Core;

namespace Mdp.Solvers;

/// <summary>A set of good choices for each explored state. States explored later play uniformly.</summary>
internal sealed class LiberalStrategy(SparseMdp graph, bool[] isGood) : IPolicy
{
    /// <summary>
    /// The strategy of section 3 of Brázdil et al.: the choices of best value. Inside an end component everything ties,
    /// so there the states with a best way out take it, and the others stay inside until they come to one.
    /// </summary>
    /// <param name="graph">The explored MDP.</param>
    /// <param name="goal">What is optimised.</param>
    /// <param name="values">Values, of which the end that can be counted on is used.</param>
    /// <param name="tolerance">The relative difference within which two values tie.</param>
    /// <param name="budget">When it runs out, the strategy plays uniformly.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static LiberalStrategy From(SparseMdp graph, Goal goal, Interval[] values, double tolerance, Budget budget)
    {
        var good = new bool[graph.ChoiceCount];
        var (isInternal, components) = (new bool[graph.ChoiceCount], new EndComponents());
        if (values.Length < graph.StateCount || !FindEndComponents(graph, goal, components, isInternal, budget))
        {
            return new LiberalStrategy(graph, good);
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

        return new LiberalStrategy(graph, good);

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
            isInternal[choice] = goal.StayingIsBest || graph.RewardOf(choice) == 0;
        }

        var predecessors = new Predecessors();
        predecessors.Build(graph);
        return components.Find(graph, predecessors, isInternal, budget);
    }

    public bool IsGood(int choice) => choice < isGood.Length && isGood[choice];

    public void Mark(int state, Span<bool> good)
    {
        for (var i = 0; i < good.Length; i++)
        {
            good[i] = IsGood(graph.First[state] + i);
        }
    }
}
