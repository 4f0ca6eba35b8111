using System.Runtime.CompilerServices;
using Mdp.Core;

namespace Mdp.Search;

/// <summary>Sets of choices that each achieve the optimum, for a tree to imitate. Some take a far smaller tree than others.</summary>
internal sealed class Routes(RegretMdp mdp)
{
    private const int MostSweeps = 30;

    /// <summary>Choices whose hazard ahead is within this factor of the least count as equally safe.</summary>
    private const double Tie = 1.01;

    private readonly Lazy<bool[]> progressing = new(() => FindProgressing(mdp));

    /// <summary>The choices without regret. Where a run must not stay for ever, only those that lead nearer to the way out of their block.</summary>
    public bool[] Progressing => progressing.Value;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static bool[] FindProgressing(RegretMdp mdp)
    {
        var (graph, distance, queue, predecessors) = (mdp.Graph, new int[mdp.Count], new Queue<int>(), new Predecessors());
        var result = new bool[graph.ChoiceCount];
        predecessors.Build(graph);
        for (var choice = 0; choice < result.Length; choice++)
        {
            var (node, leaves) = (predecessors.OwnerOf(choice), mdp.LeavesMdp[choice] > 0);
            foreach (var target in graph.TargetsOf(choice))
            {
                leaves |= target >= mdp.BlockEnd[node];
            }

            Reach(choice, leaves || mdp.LossIfTrapped[node] == 0 ? 1 : 0);
        }

        while (queue.TryDequeue(out var node))
        {
            foreach (var choice in predecessors.Of(node))
            {
                Reach(choice, distance[node] + 1);
            }
        }

        for (var choice = 0; choice < result.Length; choice++)
        {
            result[choice] |= distance[predecessors.OwnerOf(choice)] == 0;
        }

        return result;

        void Reach(int choice, int steps)
        {
            var node = predecessors.OwnerOf(choice);
            if (steps > 0 && graph.Reward[choice] == 0 && (distance[node] == 0 || distance[node] == steps))
            {
                if (distance[node] == 0)
                {
                    queue.Enqueue(node);
                }

                (distance[node], result[choice]) = (steps, true);
            }
        }
    }

    /// <summary>Those of the progressing choices after which a run meets least hazard, and so leaves a tree least to get right.</summary>
    /// <param name="power">
    /// A node's hazard is the mean regret of its choices to this power. With 0, each node where a choice can lose counts alike.
    /// </param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool[] Safest(double power)
    {
        var (graph, route, ahead) = (mdp.Graph, Progressing.ToArray(), new double[mdp.Count]);
        var hazards = Enumerable.Range(0, mdp.Count).Select(Hazard).ToArray();
        for (var (sweep, changed) = (0, true); changed && sweep < MostSweeps; sweep++)
        {
            changed = false;
            for (var node = mdp.Count - 1; node >= 0; node--)
            {
                var now = hazards[node] + LeastAfter(node);
                (changed, ahead[node]) = (changed || now != ahead[node], now);
            }
        }

        for (var node = 0; node < mdp.Count; node++)
        {
            var least = LeastAfter(node);
            for (var choice = graph.First[node]; choice < graph.End[node]; choice++)
            {
                route[choice] &= After(choice) <= least * Tie;
            }
        }

        return route;

        double Hazard(int node) =>
            Enumerable.Range(graph.First[node], mdp.ChoicesOf(node)).Average(choice => graph.Reward[choice]) is > 0 and var mean
                ? Math.Pow(mean, power)
                : 0;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        double LeastAfter(int node)
        {
            var least = double.PositiveInfinity;
            for (var choice = graph.First[node]; choice < graph.End[node]; choice++)
            {
                least = route[choice] ? Math.Min(least, After(choice)) : least;
            }

            return double.IsFinite(least) ? least : 0;
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        double After(int choice)
        {
            var sum = 0.0;
            for (var branch = graph.BranchStart[choice]; branch < graph.BranchStart[choice + 1]; branch++)
            {
                sum += graph.Probability[branch] * ahead[graph.Target[branch]];
            }

            return sum;
        }
    }
}
