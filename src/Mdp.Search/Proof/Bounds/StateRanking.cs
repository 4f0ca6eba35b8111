using System.Runtime.CompilerServices;
using Mdp.Core;

namespace Mdp.Search;

/// <summary>
/// The states that matter, the likeliest first. A state counts by its visits under nearly optimal play, or by its likeliest path if that is more:
/// a tree may send every run down one of many paths that tie.
/// </summary>
internal sealed class StateRanking
{
    /// <summary>Costs are in bits of probability. A long sure path falls behind too, and so does one through a choice with a regret.</summary>
    private const float CostOfStep = 0.03f;
    private const float CostOfRegret = 1;

    /// <summary>How often nearly optimal play takes a choice with a regret, for each time that it takes an optimal one.</summary>
    private const double ShareOfRegret = 0.1;
    private const int MostPushes = 16;

    private readonly SparseMdp graph;
    private readonly Regrets regrets;
    private readonly double[] visits;
    private readonly float[] costs;
    private readonly PriorityQueue<int, float> queue = new();
    private readonly List<int> ranked = [];

    /// <summary>Whether a state's value depends on a counter that it does not hold. There is then no core, and every state matters.</summary>
    private readonly bool lacksCounter;

    public StateRanking(Solution optimum, Budget budget)
    {
        (graph, lacksCounter) = (optimum.Space.Graph, optimum.Space.Objective.Deadline is not null);
        var components = new StrongComponents();
        components.Reset(graph.StateCount);
        if (lacksCounter || !components.Search(graph.Edges, 0, budget))
        {
            components.Reset(graph.StateCount);
        }

        (regrets, visits) = (new Regrets(optimum, components), new double[graph.StateCount]);
        costs = LargePages.Filled(graph.StateCount, float.PositiveInfinity);
        CountVisits(components, budget);
        Offer(0, 0);
    }

    /// <summary>No more states than this are ranked.</summary>
    public int Count => regrets.MatteringStates;

    public bool Matters(int state) => lacksCounter || regrets.Matters(state);

    /// <summary>The first states, or all if there are fewer. Each but the initial state follows one that leads to it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public List<int> Likeliest(int count, Budget budget)
    {
        while (ranked.Count < count && ((ranked.Count & 0xFFF) != 0xFFF || !budget.IsSpent) && queue.TryDequeue(out var state, out var cost))
        {
            if (cost == costs[state] && FitsCore(state))
            {
                ranked.Add(state);
                costs[state] = float.NegativeInfinity;
                OfferSuccessors(state, cost);
            }
        }

        return ranked[..Math.Min(count, ranked.Count)];
    }

    private static float CostOf(double chance) => -(float)Math.Log2(Math.Max(chance, Scores.Tiny));

    private bool FitsCore(int state) => graph.ChoicesOf(state) <= PossiblePlay.MostChoices
        && graph.Probability.AsSpan(graph.BranchStart[graph.First[state]]..graph.BranchStart[graph.End[state]]).IndexOfAnyInRange(0, Scores.Tiny) < 0;

    private void CountVisits(StrongComponents components, Budget budget)
    {
        var waiting = new double[graph.StateCount];
        waiting[0] = 1;
        for (var i = components.Count - 1; i >= 0; i--)
        {
            var first = Push(components[i], waiting);
            var moved = components[i].Length > 1 ? first : 0;
            for (var pushes = 1; pushes < MostPushes && moved > first / 100 && !budget.IsSpent; pushes++)
            {
                moved = Push(components[i], waiting);
            }
        }
    }

    /// <summary>Moves the probability that waits in some states one step on, and returns how much that was.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double Push(ReadOnlySpan<int> states, double[] waiting)
    {
        var moved = 0.0;
        for (var at = states.Length - 1; at >= 0; at--)
        {
            var (state, shares) = (states[at], 0.0);
            var mass = waiting[state];
            if (mass < Scores.Tiny || !regrets.Matters(state))
            {
                continue;
            }

            (waiting[state], visits[state], moved) = (0, visits[state] + mass, moved + mass);
            for (var choice = graph.First[state]; choice < graph.End[state]; choice++)
            {
                shares += regrets.Has(choice) ? ShareOfRegret : 1;
            }

            for (var choice = graph.First[state]; choice < graph.End[state]; choice++)
            {
                var own = mass * (regrets.Has(choice) ? ShareOfRegret : 1) / shares;
                for (var branch = graph.BranchStart[choice]; branch < graph.BranchStart[choice + 1]; branch++)
                {
                    waiting[graph.Target[branch]] += own * graph.Probability[branch];
                }
            }
        }

        return moved;
    }

    private void Offer(int state, float costOfPath)
    {
        if (regrets.Matters(state) && Math.Min(costOfPath, CostOf(visits[state] * regrets.Weigh(state, 0))) is var cost && cost < costs[state])
        {
            queue.Enqueue(state, costs[state] = cost);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void OfferSuccessors(int state, float cost)
    {
        for (var choice = graph.First[state]; choice < graph.End[state]; choice++)
        {
            var ofChoice = cost + CostOfStep + (regrets.Has(choice) ? CostOfRegret : 0);
            for (var branch = graph.BranchStart[choice]; branch < graph.BranchStart[choice + 1]; branch++)
            {
                var target = graph.Target[branch];
                Offer(target, ofChoice + CostOf(Math.Min(1, graph.Probability[branch] * regrets.Weigh(target, state))));
            }
        }
    }
}
