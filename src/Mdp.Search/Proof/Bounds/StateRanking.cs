using System.Runtime.CompilerServices;
using Mdp.Core;

namespace Mdp.Search;

/// <summary>
/// The states in which a tree can lose something, the likeliest first. This only decides where the proof looks: any other state counts with
/// the optimum's bound, in the tree's favour.
/// </summary>
internal sealed class StateRanking
{
    private const double Tie = 1e-11;

    /// <summary>Costs are in bits of probability. A long sure path falls behind too, and so does one through a choice that is not optimal.</summary>
    private const float CostOfStep = 0.03f;
    private const float CostOfRegret = 1;

    private readonly Solution optimum;
    private readonly SparseMdp graph;
    private readonly Goal goal;
    private readonly bool[] matters;
    private readonly float[] costs;
    private readonly PriorityQueue<int, float> queue = new();
    private readonly List<int> ranked = [];

    public StateRanking(Solution optimum, Budget budget)
    {
        (this.optimum, graph, goal) = (optimum, optimum.Space.Graph, optimum.Space.Goal);
        (matters, costs) = (new bool[graph.StateCount], LargePages.Filled(graph.StateCount, float.PositiveInfinity));
        if (optimum.Space.Objective.Layers is not null)
        {
            // A state's value then depends on a step that it does not hold, so no core can be built, and no state be left out of a chain.
            Array.Fill(matters, true);
            return;
        }

        var components = new StrongComponents();
        components.Reset(graph.StateCount);
        var isSorted = components.Search(graph.Edges, 0, budget);
        for (var i = 0; isSorted && i < components.Count; i++)
        {
            var canLose = CanLoseIn(components, i);
            foreach (var state in components[i])
            {
                matters[state] = canLose && graph.ChoicesOf(state) > 0 && Hoped(state) != goal.Worst;
                Count += matters[state] ? 1 : 0;
            }
        }

        Offer(0, 0);
    }

    /// <summary>No more states than this are ranked.</summary>
    public int Count { get; }

    public bool Matters(int state) => matters[state];

    /// <summary>The first states, or all if there are fewer. The initial state leads, unless there are none.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public List<int> Likeliest(int count, Budget budget)
    {
        while (ranked.Count < count && ((ranked.Count & 0xFFF) != 0 || !budget.IsSpent) && queue.TryDequeue(out var state, out var cost))
        {
            if (cost == costs[state] && FitsCore(state))
            {
                ranked.Add(state);
                OfferSuccessors(state, cost);
            }
        }

        return ranked[..Math.Min(count, ranked.Count)];
    }

    private double Hoped(int state) => goal.Hoped(optimum.ValueOf(state));

    private bool FitsCore(int state) => graph.ChoicesOf(state) <= PossiblePlay.MostChoices
        && graph.Probability.AsSpan(graph.BranchStart[graph.First[state]]..graph.BranchStart[graph.End[state]]).IndexOfAnyInRange(0, Scores.Tiny) < 0;

    private void Offer(int state, float cost)
    {
        if (matters[state] && cost < costs[state])
        {
            queue.Enqueue(state, costs[state] = cost);
        }
    }

    /// <summary>Under a maximum, a state has only its value to lose, so paths are weighted by that.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void OfferSuccessors(int state, float cost)
    {
        for (var choice = graph.First[state]; choice < graph.End[state]; choice++)
        {
            var ofChoice = cost + CostOfStep + (HasRegret(state, choice) ? CostOfRegret : 0);
            for (var branch = graph.BranchStart[choice]; branch < graph.BranchStart[choice + 1]; branch++)
            {
                var target = graph.Target[branch];
                var weight = goal.Maximise && double.IsFinite(Hoped(state)) ? Hoped(target) / Hoped(state) : 1;
                Offer(target, ofChoice - (float)Math.Log2(Math.Clamp(graph.Probability[branch] * weight, Scores.Tiny, 1)));
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool HasRegret(int state, int choice)
    {
        var worth = graph.RewardOf(choice);
        for (var branch = graph.BranchStart[choice]; branch < graph.BranchStart[choice + 1]; branch++)
        {
            worth += graph.Probability[branch] * Hoped(graph.Target[branch]);
        }

        var sure = goal.Sure(optimum.ValueOf(state));
        return goal.IsBetter(sure * (goal.Maximise ? 1 - Tie : 1 + Tie), worth);
    }

    /// <summary>Whether a component has a choice with a regret, may trap a run, was not solved, or leads to a state that matters.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool CanLoseIn(StrongComponents components, int component)
    {
        foreach (var state in components[component])
        {
            var decides = graph.ChoicesOf(state) > 1;
            var mayTrap = decides && (goal.StayingIsBest ? Hoped(state) == goal.Stay : Hoped(state) != goal.Stay);
            for (var choice = graph.First[state]; choice < graph.End[state]; choice++)
            {
                foreach (var target in graph.TargetsOf(choice))
                {
                    if (components.ComponentOf(target) == component ? mayTrap : matters[target])
                    {
                        return true;
                    }
                }

                if (state >= optimum.Values.Length || (decides && HasRegret(state, choice)))
                {
                    return true;
                }
            }
        }

        return false;
    }
}
