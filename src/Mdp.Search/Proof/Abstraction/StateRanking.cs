using System.Runtime.CompilerServices;
using Mdp.Core;

namespace Mdp.Search;

/// <summary>
/// The relevant states, the likeliest first. A state counts by its visits under nearly optimal play, or by its likeliest path if that is more:
/// a tree may send every run down one of many paths that tie. The order comes from Dijkstra's algorithm, with costs in bits of probability.
/// </summary>
internal sealed class StateRanking
{
    /// <summary>A long path falls behind even if it is sure, and so does one through a suboptimal choice.</summary>
    private const float CostOfStep = 0.03f;
    private const float CostOfSuboptimalChoice = 1;

    /// <summary>How often nearly optimal play takes a suboptimal choice, for each time that it takes an optimal one.</summary>
    private const double WeightOfSuboptimalChoice = 0.1;

    /// <summary>Visits on a cycle are counted for this many pushes, or until one moves less than this share of what the first did.</summary>
    private const int MostPushes = 16;
    private const double LeastShareMoved = 0.01;

    private const int StatesBetweenPolls = 1 << 12;

    private readonly SparseMdp graph;
    private readonly RelevantStates relevant;
    private readonly double[] visits;

    /// <summary>For each state, the least cost so far. That of a ranked state is minus infinity, which no offer beats.</summary>
    private readonly float[] costs;
    private readonly PriorityQueue<int, float> queue = new();
    private readonly List<int> ranked = [];

    /// <summary>Whether values depend on a memory that the states leave out. No state is ranked then, and every one is relevant.</summary>
    private readonly bool lacksMemory;

    public StateRanking(Solution optimum, Budget budget)
    {
        graph = optimum.Space.Graph;
        lacksMemory = optimum.Space.OmittedMemory is not null;
        var components = new StrongComponents();
        components.Reset(graph.StateCount);
        if (lacksMemory || !components.Search(graph.Edges, 0, budget))
        {
            components.Reset(graph.StateCount);
        }

        relevant = new RelevantStates(optimum, components);
        visits = new double[graph.StateCount];
        costs = LargePages.Filled(graph.StateCount, float.PositiveInfinity);
        CountVisits(components, budget);
        Offer(0, 0);
    }

    /// <summary>No more states than this are ranked.</summary>
    public int Count => relevant.Count;

    public bool IsRelevant(int state) => lacksMemory || relevant.Contains(state);

    /// <summary>The first states, or all if there are fewer. Each but the initial state follows one that leads to it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public List<int> Likeliest(int count, Budget budget)
    {
        while (ranked.Count < count && !MustStop() && queue.TryDequeue(out var state, out var cost))
        {
            if (cost == costs[state] && FitsPartialMdp(state))
            {
                ranked.Add(state);
                costs[state] = float.NegativeInfinity;
                OfferSuccessors(state, cost);
            }
        }

        return ranked[..Math.Min(count, ranked.Count)];

        bool MustStop() => (ranked.Count + 1) % StatesBetweenPolls == 0 && budget.IsSpent;
    }

    private static float CostOf(double chance) => -(float)Math.Log2(Math.Max(chance, ReducedMdp.LeastProbability));

    /// <summary>Its choices must fit a bit mask, and products of its probabilities must not underflow.</summary>
    private bool FitsPartialMdp(int state)
    {
        var probabilities = graph.Probability.AsSpan(graph.BranchStart[graph.First[state]]..graph.BranchStart[graph.End[state]]);
        return graph.ChoicesOf(state) <= PossiblePlay.MostChoices && !probabilities.ContainsAnyInRange(0, ReducedMdp.LeastProbability);
    }

    private void CountVisits(StrongComponents components, Budget budget)
    {
        var waiting = new double[graph.StateCount];
        waiting[0] = 1;
        for (var component = components.Count - 1; component >= 0; component--)
        {
            var first = Push(components[component], waiting);
            var moved = components[component].Length > 1 ? first : 0;
            for (var pushes = 1; pushes < MostPushes && moved > LeastShareMoved * first && !budget.IsSpent; pushes++)
            {
                moved = Push(components[component], waiting);
            }
        }
    }

    /// <summary>Moves the probability that waits in some states one step on, and returns how much that was.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double Push(ReadOnlySpan<int> states, double[] waiting)
    {
        var moved = 0.0;
        for (var i = states.Length - 1; i >= 0; i--)
        {
            var state = states[i];
            var mass = waiting[state];
            if (mass < ReducedMdp.LeastProbability || !relevant.Contains(state))
            {
                continue;
            }

            waiting[state] = 0;
            visits[state] += mass;
            moved += mass;
            var totalWeight = 0.0;
            for (var choice = graph.First[state]; choice < graph.End[state]; choice++)
            {
                totalWeight += WeightOf(choice);
            }

            for (var choice = graph.First[state]; choice < graph.End[state]; choice++)
            {
                var own = mass * WeightOf(choice) / totalWeight;
                for (var branch = graph.BranchStart[choice]; branch < graph.BranchStart[choice + 1]; branch++)
                {
                    waiting[graph.Target[branch]] += own * graph.Probability[branch];
                }
            }
        }

        return moved;
    }

    private double WeightOf(int choice) => relevant.IsSuboptimal(choice) ? WeightOfSuboptimalChoice : 1;

    private void Offer(int state, float costOfPath)
    {
        if (!relevant.Contains(state))
        {
            return;
        }

        var cost = Math.Min(costOfPath, CostOf(visits[state] * relevant.RelativeRisk(state, 0)));
        if (cost < costs[state])
        {
            costs[state] = cost;
            queue.Enqueue(state, cost);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void OfferSuccessors(int state, float cost)
    {
        for (var choice = graph.First[state]; choice < graph.End[state]; choice++)
        {
            var costOfChoice = cost + CostOfStep + (relevant.IsSuboptimal(choice) ? CostOfSuboptimalChoice : 0);
            for (var branch = graph.BranchStart[choice]; branch < graph.BranchStart[choice + 1]; branch++)
            {
                var target = graph.Target[branch];
                Offer(target, costOfChoice + CostOf(Math.Min(1, graph.Probability[branch] * relevant.RelativeRisk(target, state))));
            }
        }
    }
}
