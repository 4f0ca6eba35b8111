using System.Runtime.CompilerServices;
using Mdp.Core;

namespace Mdp.Search;

/// <summary>Builds a <see cref="PartialMdp"/>: reduces the space, and adds up what each choice gains on its way to the next node.</summary>
/// <param name="optimum">The space and its bounds.</param>
/// <param name="states">The initial state, and then others that it reaches among themselves. A state's index here is its place.</param>
internal sealed class PartialMdpBuilder(Solution optimum, List<int> states)
{
    private const int Outside = -1;

    private readonly SparseMdp graph = optimum.Space.Graph;
    private readonly Utility utility = new(optimum.Space.Goal);
    private readonly int[] placeOf = LargePages.Filled(optimum.Space.Graph.StateCount, Outside);

    /// <summary>For each place, what a run gains from there to the next node. In a node that is nothing.</summary>
    private readonly Gain[] gainFrom = new Gain[states.Count];

    /// <summary>Null if the budget ran out.</summary>
    public PartialMdp? Build(Feature[] features, Budget budget)
    {
        for (var place = 0; place < states.Count; place++)
        {
            placeOf[states[place]] = place;
        }

        var order = SuccessorsFirst();
        if (ReducedMdp.Of(optimum.Space, order, budget) is not { } reduced)
        {
            return null;
        }

        foreach (var eliminated in order.Except(reduced.StateOf))
        {
            var gain = GainOf(graph.First[eliminated]);
            gainFrom[placeOf[eliminated]] = gain with { Utility = utility.RoundUp(gain.Utility) };
        }

        // A Bellman step divides one sum by another, and each may be off by as much.
        var margin = 2 * SetRewards(reduced);
        return new PartialMdp(reduced, optimum.Space, features)
        {
            Utility = new Utility(optimum.Space.Goal, margin),
            OptimumBounds = Array.ConvertAll(reduced.StateOf, UpperBoundOf),
        };
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int[] SuccessorsFirst()
    {
        var edges = new SparseMdp(hasRewards: false);
        edges.GrowStates(states.Count);
        for (var place = 0; place < states.Count; place++)
        {
            edges.Open(place);
            for (var branch = graph.BranchStart[graph.First[states[place]]]; branch < graph.BranchStart[graph.End[states[place]]]; branch++)
            {
                if (placeOf[graph.Target[branch]] is not Outside and var target)
                {
                    edges.AddBranch(target, 1);
                }
            }

            edges.EndChoice(place);
        }

        var components = new StrongComponents();
        components.Reset(states.Count);
        components.Search(edges.Edges, 0);
        return Array.ConvertAll(components.Order.ToArray(), place => states[place]);
    }

    /// <summary>Gives each choice its gain. Returns the greatest relative error of a sum over all the choices and branches of a node.</summary>
    private double SetRewards(ReducedMdp reduced)
    {
        var nodes = reduced.Graph;
        var greatestError = 0.0;
        for (var node = 0; node < reduced.Count; node++)
        {
            var branches = nodes.BranchStart[nodes.End[node]] - nodes.BranchStart[nodes.First[node]];
            var errorOfSum = Rounding.OfOperations(branches + (2L * reduced.ChoicesOf(node)));
            for (var index = 0; index < reduced.ChoicesOf(node); index++)
            {
                var gain = GainOf(graph.First[reduced.StateOf[node]] + index);
                nodes.Reward[nodes.First[node] + index] = gain.Utility;
                greatestError = Math.Max(greatestError, gain.Error + errorOfSum);
            }
        }

        return greatestError;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Gain GainOf(int choice)
    {
        var sum = utility.RoundUp(utility.Of(graph.RewardOf(choice)));
        var errorAhead = 0.0;
        for (var branch = graph.BranchStart[choice]; branch < graph.BranchStart[choice + 1]; branch++)
        {
            var target = graph.Target[branch];
            var ahead = placeOf[target] == Outside ? new Gain(UpperBoundOf(target), 0) : gainFrom[placeOf[target]];
            sum += graph.Probability[branch] * ahead.Utility;
            errorAhead = Math.Max(errorAhead, ahead.Error);
        }

        return new Gain(sum, errorAhead + Rounding.OfStep(graph.TargetsOf(choice).Length));
    }

    private double UpperBoundOf(int state) => utility.UpperBound(optimum.ValueOf(state).Meet(optimum.Space.Goal.ValueOf(graph.Status[state])));

    /// <param name="Utility">The rewards on the way, and the bounds of the states outside at which it ends.</param>
    /// <param name="Error">The relative error of that, and of the probabilities with which the way ends at each node.</param>
    private readonly record struct Gain(double Utility, double Error);
}
