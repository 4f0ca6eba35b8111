using System.Runtime.CompilerServices;
using Mdp.Core;

namespace Mdp.Search;

/// <summary>What each choice of a solved space gives away against the best one in its state, going by the guaranteed ends of the values.</summary>
/// <param name="solution">The values.</param>
/// <param name="tolerance">Choices whose values differ by at most this share tie.</param>
internal sealed class Regrets(Solution solution, double tolerance)
{
    private const int StatesBetweenPolls = 1 << 16;

    private readonly SparseMdp graph = solution.Space.Graph;
    private readonly Goal goal = solution.Space.Goal;

    public double ValueOf(int state) => goal.Pessimistic(solution.ValueOf(state));

    /// <summary>The value of a state's best choice, which <see cref="Of"/> compares with.</summary>
    public double BestIn(int state)
    {
        var best = goal.Worst;
        for (var choice = graph.First[state]; choice < graph.End[state]; choice++)
        {
            var value = UntilLeaving(state, choice, out _);
            best = goal.IsBetter(value, best) ? value : best;
        }

        return best;
    }

    /// <summary>
    /// The regret of taking a choice once. Ties are judged by taking it until it leaves, so that one which rarely leaves still shows what it loses.
    /// </summary>
    public double Of(int state, int choice, double best)
    {
        var gap = Math.Abs(UntilLeaving(state, choice, out var leaves) - best);
        if (leaves == 0)
        {
            return graph.RewardOf(choice);
        }

        return gap > tolerance * best ? gap * leaves : 0;
    }

    /// <summary>The states in which something can be lost, or later on, in the order of their components. Null if the budget ran out.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public int[]? StatesAtRisk(StrongComponents components, Budget budget)
    {
        var isAtRisk = new bool[graph.StateCount];
        var states = new List<int>();
        var seen = 0;
        for (var component = 0; component < components.Count; component++)
        {
            var canLose = CanLoseIn(components, component, isAtRisk);
            foreach (var state in components[component])
            {
                if (++seen % StatesBetweenPolls == 0 && budget.IsSpent)
                {
                    return null;
                }

                if (canLose && ValueOf(state) != goal.Worst)
                {
                    isAtRisk[state] = true;
                    states.Add(state);
                }
            }
        }

        // Where nothing can be lost at the start, it does not matter what could be lost later.
        return isAtRisk[0] ? [.. states] : [];
    }

    /// <summary>Whether a component has a choice with a regret, may keep a run that should move on, or leads to a state at risk.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool CanLoseIn(StrongComponents components, int component, bool[] isAtRisk)
    {
        foreach (var state in components[component])
        {
            var decides = graph.ChoicesOf(state) > 1;
            var losesByStaying = decides && !goal.StayingIsBest && ValueOf(state) != goal.StayValue;
            var best = decides ? BestIn(state) : 0;
            for (var choice = graph.First[state]; choice < graph.End[state]; choice++)
            {
                foreach (var target in graph.TargetsOf(choice))
                {
                    if (components.ComponentOf(target) == component ? losesByStaying : isAtRisk[target])
                    {
                        return true;
                    }
                }

                if (decides && Of(state, choice, best) > 0)
                {
                    return true;
                }
            }
        }

        return false;
    }

    /// <summary>The value of taking a choice until it leaves its state, and the chance that it does so in one step.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double UntilLeaving(int state, int choice, out double leaves)
    {
        var sum = graph.RewardOf(choice);
        leaves = 0;
        for (var branch = graph.BranchStart[choice]; branch < graph.BranchStart[choice + 1]; branch++)
        {
            if (graph.Target[branch] != state && graph.Probability[branch] > 0)
            {
                sum += graph.Probability[branch] * ValueOf(graph.Target[branch]);
                leaves += graph.Probability[branch];
            }
        }

        return leaves > 0 ? sum / leaves : goal.StayValue;
    }
}
