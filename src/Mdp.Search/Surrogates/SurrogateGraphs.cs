using Mdp.Core;

namespace Mdp.Search;

/// <summary>Changed copies of a graph. Each keeps the numbers of the states and choices, so a strategy on it is one on the original.</summary>
internal static class SurrogateGraphs
{
    private const int Unreachable = int.MaxValue;

    /// <summary>The same runs without rewards, with success and failure swapped.</summary>
    public static SparseMdp Complement(SparseMdp graph)
    {
        var complement = graph.View(withRewards: false);
        complement.Status = Array.ConvertAll(graph.Status[..graph.StateCount], status => status switch
        {
            StateStatus.Success => StateStatus.Failure,
            StateStatus.Failure => StateStatus.Success,
            _ => status,
        });
        return complement;
    }

    /// <summary>
    /// The same edges without rewards, where each choice gives nearly all its probability to those of its successors that are nearest to a target.
    /// A strategy that follows a shortest path then gets there at least half of the time. The graph's own probabilities are not read.
    /// </summary>
    public static SparseMdp LeadingTo(SparseMdp graph, Func<int, bool> isTarget)
    {
        var distance = DistancesTo(graph, isTarget);
        var chanceOfStraying = 0.5 / (1 + Math.Min(distance[0], graph.StateCount));
        var leading = graph.View(withRewards: false);
        leading.Probability = new double[graph.BranchCount];
        for (var choice = 0; choice < graph.ChoiceCount; choice++)
        {
            var distances = Array.ConvertAll(graph.TargetsOf(choice).ToArray(), target => distance[target]);
            var nearest = distances.Min();
            var weights = Array.ConvertAll(distances, own => own == nearest ? 1 : chanceOfStraying / distances.Length);
            var total = weights.Sum();
            Array.ConvertAll(weights, weight => weight / total).CopyTo(leading.Probability, graph.BranchStart[choice]);
        }

        return leading;
    }

    /// <summary>The same graph, where each branch may lead to an end state instead.</summary>
    /// <param name="graph">The graph.</param>
    /// <param name="endState">A state in which runs end.</param>
    /// <param name="chanceOf">The chance of that, given a choice and one of its branches.</param>
    public static SparseMdp Ending(SparseMdp graph, int endState, Func<int, int, double> chanceOf)
    {
        var ending = graph.View(withRewards: true);
        ending.BranchStart = new int[graph.ChoiceCount + 1];
        ending.Target = new int[graph.BranchCount + graph.ChoiceCount];
        ending.Probability = new double[graph.BranchCount + graph.ChoiceCount];
        ending.BranchCount = 0;
        ending.Cost = null;
        for (var choice = 0; choice < graph.ChoiceCount; choice++)
        {
            var ends = 0.0;
            for (var branch = graph.BranchStart[choice]; branch < graph.BranchStart[choice + 1]; branch++)
            {
                var chance = chanceOf(choice, branch);
                ending.AddBranch(graph.Target[branch], graph.Probability[branch] * (1 - chance));
                ends += graph.Probability[branch] * chance;
            }

            if (ends > 0)
            {
                ending.AddBranch(endState, ends);
            }

            ending.BranchStart[choice + 1] = ending.BranchCount;
        }

        return ending;
    }

    /// <summary>For each state the fewest steps to a target, by breadth-first search backwards.</summary>
    private static int[] DistancesTo(SparseMdp graph, Func<int, bool> isTarget)
    {
        var predecessors = new Predecessors();
        predecessors.Build(graph);
        int[] distance = [.. Enumerable.Range(0, graph.StateCount).Select(state => isTarget(state) ? 0 : Unreachable)];
        var queue = new Queue<int>(Enumerable.Range(0, graph.StateCount).Where(state => distance[state] == 0));
        while (queue.TryDequeue(out var state))
        {
            foreach (var choice in predecessors.Of(state))
            {
                var source = predecessors.OwnerOf(choice);
                if (distance[source] == Unreachable)
                {
                    distance[source] = distance[state] + 1;
                    queue.Enqueue(source);
                }
            }
        }

        return distance;
    }
}
