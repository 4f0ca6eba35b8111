using System.Runtime.CompilerServices;
using Mdp.Core;

namespace Mdp.Search;

/// <summary>
/// The states in which a strategy may lose something against the optimum, or later on. Unlike <see cref="Regrets"/>, this goes by the optimistic
/// ends of the values, as the proof's bounds do. It only decides where the proof looks, so it need not be exact.
/// </summary>
internal sealed class RelevantStates
{
    private const double Tie = 1e-11;

    /// <summary>An interval that is wider than this may hide a loss.</summary>
    private const double MostWidth = 1e-3;

    private readonly Solution optimum;
    private readonly SparseMdp graph;
    private readonly Goal goal;
    private readonly bool[] isSuboptimal;
    private readonly bool[] isRelevant;

    public RelevantStates(Solution optimum, StrongComponents components)
    {
        this.optimum = optimum;
        graph = optimum.Space.Graph;
        goal = optimum.Space.Goal;
        isSuboptimal = new bool[graph.ChoiceCount];
        isRelevant = new bool[graph.StateCount];
        foreach (var state in components.Order)
        {
            MarkSuboptimalChoices(state);
        }

        for (var component = 0; component < components.Count; component++)
        {
            var mayLose = MayLoseIn(components, component);
            foreach (var state in components[component])
            {
                isRelevant[state] = mayLose && graph.ChoicesOf(state) > 0 && AtBest(state) != goal.Worst;
            }
        }

        Count = isRelevant.AsSpan().Count(true);
    }

    public int Count { get; }

    public bool Contains(int state) => isRelevant[state];

    /// <summary>Whether a choice is clearly not optimal.</summary>
    public bool IsSuboptimal(int choice) => isSuboptimal[choice];

    /// <summary>How much one state has to lose, relative to another. Under a maximum, no state can lose more than its value.</summary>
    public double RelativeRisk(int state, int against) =>
        goal.Maximise && double.IsFinite(AtBest(state) + AtBest(against)) ? AtBest(state) / AtBest(against) : 1;

    private double AtBest(int state) => goal.Optimistic(optimum.ValueOf(state));

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void MarkSuboptimalChoices(int state)
    {
        var guaranteed = goal.Pessimistic(optimum.ValueOf(state)) * (goal.Maximise ? 1 - Tie : 1 + Tie);
        for (var choice = graph.First[state]; choice < graph.End[state] && graph.ChoicesOf(state) > 1; choice++)
        {
            var atBest = graph.RewardOf(choice);
            for (var branch = graph.BranchStart[choice]; branch < graph.BranchStart[choice + 1]; branch++)
            {
                atBest += graph.Probability[branch] * AtBest(graph.Target[branch]);
            }

            isSuboptimal[choice] = goal.IsBetter(guaranteed, atBest);
        }
    }

    /// <summary>
    /// Whether a component has a suboptimal choice, is not solved closely, has a decision on a cycle that a run should stay on or should leave,
    /// or leads to a relevant state.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool MayLoseIn(StrongComponents components, int component)
    {
        foreach (var state in components[component])
        {
            var stayingMatters = graph.ChoicesOf(state) > 1 && goal.StayingIsBest == (AtBest(state) == goal.StayValue);
            var isWide = optimum.ValueOf(state).RelativeWidth is > MostWidth or double.NaN;
            for (var choice = graph.First[state]; choice < graph.End[state]; choice++)
            {
                foreach (var target in graph.TargetsOf(choice))
                {
                    if (isWide || isSuboptimal[choice] || (components.ComponentOf(target) == component ? stayingMatters : isRelevant[target]))
                    {
                        return true;
                    }
                }
            }
        }

        return false;
    }
}
