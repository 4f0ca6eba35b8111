using System.Runtime.CompilerServices;
using Mdp.Core;

namespace Mdp.Search;

/// <summary>Where a strategy can lose something against the optimum. This only decides where the proof looks, so it need not be exact.</summary>
internal sealed class Regrets
{
    private const double Tie = 1e-11;

    private readonly Solution optimum;
    private readonly SparseMdp graph;
    private readonly Goal goal;
    private readonly bool[] hasRegret;
    private readonly bool[] matters;

    public Regrets(Solution optimum, StrongComponents components)
    {
        (this.optimum, graph, goal) = (optimum, optimum.Space.Graph, optimum.Space.Goal);
        (hasRegret, matters) = (new bool[graph.ChoiceCount], new bool[graph.StateCount]);
        foreach (var state in components.Order)
        {
            MarkChoices(state);
        }

        for (var i = 0; i < components.Count; i++)
        {
            var canLose = CanLoseIn(components, i);
            foreach (var state in components[i])
            {
                matters[state] = canLose && graph.ChoicesOf(state) > 0 && Hoped(state) != goal.Worst;
            }
        }
    }

    public int MatteringStates => matters.AsSpan().Count(true);

    /// <summary>Whether a choice is clearly not optimal.</summary>
    public bool Has(int choice) => hasRegret[choice];

    /// <summary>Whether something can be lost in a state or after it.</summary>
    public bool Matters(int state) => matters[state];

    /// <summary>How much one state has to lose, relative to another. Under a maximum, that is only its value.</summary>
    public double Weigh(int state, int against) =>
        goal.Maximise && double.IsFinite(Hoped(state) + Hoped(against)) ? Hoped(state) / Hoped(against) : 1;

    private double Hoped(int state) => goal.Hoped(optimum.ValueOf(state));

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void MarkChoices(int state)
    {
        var least = goal.Sure(optimum.ValueOf(state)) * (goal.Maximise ? 1 - Tie : 1 + Tie);
        for (var choice = graph.First[state]; choice < graph.End[state] && graph.ChoicesOf(state) > 1; choice++)
        {
            var worth = graph.RewardOf(choice);
            for (var branch = graph.BranchStart[choice]; branch < graph.BranchStart[choice + 1]; branch++)
            {
                worth += graph.Probability[branch] * Hoped(graph.Target[branch]);
            }

            hasRegret[choice] = goal.IsBetter(least, worth);
        }
    }

    /// <summary>Whether a component has a choice with a regret, may trap a run, is not solved closely, or leads to a state that matters.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool CanLoseIn(StrongComponents components, int component)
    {
        foreach (var state in components[component])
        {
            var mayTrap = graph.ChoicesOf(state) > 1 && (goal.StayingIsBest ? Hoped(state) == goal.Stay : Hoped(state) != goal.Stay);
            var isVague = optimum.ValueOf(state).RelativeWidth is > 1e-3 or double.NaN;
            for (var choice = graph.First[state]; choice < graph.End[state]; choice++)
            {
                foreach (var target in graph.TargetsOf(choice))
                {
                    if (isVague || hasRegret[choice] || (components.ComponentOf(target) == component ? mayTrap : matters[target]))
                    {
                        return true;
                    }
                }
            }
        }

        return false;
    }
}
