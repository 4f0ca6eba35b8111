using Mdp.Core;
using Mdp.Solvers;

namespace Mdp.Search;

/// <summary>
/// Where an objective's own values give a learner no slope to follow, another objective on the same states and choices does.
/// A guide decides only what is tried. Trees are certified on the objective itself.
/// </summary>
internal static class Guides
{
    /// <summary>Above this, doubles tell a probability from 1 with too few digits.</summary>
    private const double NearlySure = 0.999;

    public static Guide For(Solution optimum, Tolerance tolerance, SolverOptions options, StageContext context)
    {
        var (space, goal) = (optimum.Space, optimum.Space.Goal);
        var (ending, isInfinite) = (new EndingGuides(optimum, options, context), double.IsPositiveInfinity(optimum.Value.Lower));
        if (space.Objective.Deadline is { } deadline)
        {
            return ending.ForDeadline(deadline, tolerance);
        }

        if (goal.IsTotal && goal.Maximise == isInfinite)
        {
            return isInfinite ? ending.ForInfiniteTotal() : ending.ForLeastTotal();
        }

        if (goal.Maximise && isInfinite)
        {
            // A reward is infinite exactly where the target may be missed.
            var missing = new Goal(Direction.Min, new ReachProbability());
            return new Guide(Solve(space.With(space.Graph.View(withRewards: false), space.Objective.For(missing))), WorstValue: 1);
        }

        if (goal.IsReward || tolerance.AimsAtError || tolerance.Broken is not { Value: 0 or > NearlySure } bound)
        {
            return new Guide(optimum, null);
        }

        var (guide, limit) = bound.Value == 0 ? (optimum, 0) : (Solve(Complement(space)), 1 - bound.Value);
        if (limit > 0 || !guide.Space.Goal.Maximise)
        {
            return new Guide(guide, limit);
        }

        // Any value above 0 will do. Estimates leave out what is negligible, so they must not count on the last of it.
        guide = Solve(guide.Space.With(TowardsSuccess(guide), guide.Space.Objective));
        return new Guide(guide, guide.Value.Lower / 1000);

        Solution Solve(StateSpace other) => Solver.Solve(other, options with { DecidesBound = false }, context.Quiet);
    }

    /// <summary>The same runs, with success and failure swapped.</summary>
    private static StateSpace Complement(StateSpace space)
    {
        var graph = space.Graph.View(withRewards: false);
        graph.Status = Array.ConvertAll(graph.Status[..graph.StateCount], status => status switch
        {
            StateStatus.Success => StateStatus.Failure,
            StateStatus.Failure => StateStatus.Success,
            _ => status,
        });
        Payoff payoff = space.Goal.Stay == 0 ? new SafetyProbability() : new ReachProbability();
        return space.With(graph, space.Objective.For(new Goal(space.Goal.Maximise ? Direction.Min : Direction.Max, payoff)));
    }

    /// <summary>
    /// Whether a value is above 0 depends on the edges alone. So their probabilities are replaced by ones under which success is likely:
    /// each choice gives nearly all to its successors that are nearest to a state of value 1.
    /// </summary>
    private static SparseMdp TowardsSuccess(Solution solution)
    {
        var (graph, distance) = (solution.Space.Graph.View(withRewards: false), DistancesToSuccess(solution));
        var astray = 0.5 / (1 + Math.Min(distance[0], graph.StateCount));
        graph.Probability = new double[graph.BranchCount];
        for (var choice = 0; choice < graph.ChoiceCount; choice++)
        {
            var distances = Array.ConvertAll(graph.TargetsOf(choice).ToArray(), target => distance[target]);
            var nearest = distances.Min();
            var weights = Array.ConvertAll(distances, own => own == nearest ? 1 : astray / distances.Length);
            var total = weights.Sum();
            Array.ConvertAll(weights, weight => weight / total).CopyTo(graph.Probability, graph.BranchStart[choice]);
        }

        return graph;
    }

    private static int[] DistancesToSuccess(Solution solution)
    {
        var (graph, predecessors) = (solution.Space.Graph, new Predecessors());
        predecessors.Build(graph);
        int[] distance = [.. Enumerable.Range(0, graph.StateCount).Select(state => solution.ValueOf(state).Lower == 1 ? 0 : int.MaxValue)];
        var queue = new Queue<int>(Enumerable.Range(0, graph.StateCount).Where(state => distance[state] == 0));
        while (queue.TryDequeue(out var state))
        {
            foreach (var choice in predecessors.Of(state))
            {
                if (predecessors.OwnerOf(choice) is var source && distance[source] == int.MaxValue)
                {
                    distance[source] = distance[state] + 1;
                    queue.Enqueue(source);
                }
            }
        }

        return distance;
    }
}

/// <summary>A solution to steer by.</summary>
/// <param name="Solution">The solution.</param>
/// <param name="WorstValue">
/// The worst value in it with which a tree seems to pass. Null where it is the optimum itself, and the tolerance says.
/// </param>
internal sealed record Guide(Solution Solution, double? WorstValue);
