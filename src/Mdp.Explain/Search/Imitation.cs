using System.Runtime.InteropServices;
using Mdp.Core;
using Mdp.Learning;

namespace Mdp.Explain;

/// <summary>
/// Trees that are large but good, for the search to shrink. As in DAgger (Ross et al., 2011), each round learns from the decisions that
/// the trees so far have met, weighted by what they can lose. One optimal choice in a state is enough, and it is the one that the last tree liked.
/// </summary>
internal sealed class Imitation
{
    private const int MostDecisions = 30_000;

    private readonly Workshop workshop;
    private readonly Arena arena;
    private readonly StateSpace space;
    private readonly bool[] progresses;
    private readonly double[] met;
    private readonly double[] liking;
    private Sketch last = Sketch.Leaf(true);
    private int rounds;

    public Imitation(Workshop workshop, StateSpace space)
    {
        (this.workshop, arena, this.space) = (workshop, workshop.Arena, space);
        (progresses, met, liking) = (Progressing(arena), new double[arena.Count], new double[space.Kinds.Count]);
    }

    /// <summary>Rows times columns learnt from so far.</summary>
    public long Work { get; private set; }

    public Sketch Next(double offset, Budget budget)
    {
        Meet(repaired: true);
        if (rounds++ > 0)
        {
            Meet(repaired: false);
        }

        var (features, graph) = (workshop.Features, arena.Graph);
        var stakes = new double[arena.Count];
        Array.Clear(liking);
        for (var node = 0; node < arena.Count; node++)
        {
            for (var choice = graph.First[node]; met[node] > 0 && choice < graph.End[node]; choice++)
            {
                stakes[node] = Math.Max(stakes[node], met[node] * Harm(node, choice));
                liking[arena.KindOf[choice]] -= met[node] * Harm(node, choice);
            }
        }

        var table = new SampleTable(Enumerable.Range(0, features.ColumnCount).Select(column => new Variable(features.NameOf(column))));
        var (values, total) = (new int[features.ColumnCount], stakes.Sum());
        foreach (var (node, boost) in Sampling.Systematic([.. stakes.Select(Math.Sqrt)], MostDecisions * (1 + (rounds / 6)), offset))
        {
            var ranks = features.RanksOf(node);
            for (var column = 0; column < values.Length; column++)
            {
                values[column] = features.ValuesOf(column)[ranks[column]];
            }

            var favourite = Favourite(node);
            for (var choice = graph.First[node]; choice < graph.End[node]; choice++)
            {
                if ((choice == favourite ? stakes[node] : met[node] * Harm(node, choice)) * boost / total is > 0 and var weight)
                {
                    table.Add(values, choice == favourite, weight, space.Kinds[arena.KindOf[choice]]);
                }
            }
        }

        last = features.ToSketch(Id3.Learn(table, total > 0 ? workshop.Allowed * rounds / total / (50 * Math.Pow(2, rounds)) : 0, budget));
        Work += (10L * arena.Count) + ((long)table.Count * (4 + features.ColumnCount) * (20 + (2 * Math.Min(last.Depth, 20))));
        return last;
    }

    /// <summary>The choices without regret. Where a run must not stay for ever, only those that lead nearer to the way out of their block.</summary>
    private static bool[] Progressing(Arena arena)
    {
        var (graph, distance, queue, predecessors) = (arena.Graph, new int[arena.Count], new Queue<int>(), new Predecessors());
        var result = new bool[graph.ChoiceCount];
        predecessors.Build(graph);
        for (var choice = 0; choice < result.Length; choice++)
        {
            var (node, leaves) = (predecessors.OwnerOf(choice), arena.Out[choice] > 0);
            foreach (var target in graph.TargetsOf(choice))
            {
                leaves |= target >= arena.BlockEnd[node];
            }

            Reach(choice, leaves || arena.Trapped[node] == 0 ? 1 : 0);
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

    /// <summary>A choice's regret. One that only waits does little harm, but a tree must not prefer it to progress.</summary>
    private double Harm(int node, int choice) =>
        arena.Graph.Reward[choice] > 0 || progresses[choice] ? arena.Graph.Reward[choice] : 1e-4 * arena.Trapped[node];

    private int Favourite(int node)
    {
        var (best, score) = (-1, (false, double.NegativeInfinity));
        for (var choice = arena.Graph.First[node]; choice < arena.Graph.End[node]; choice++)
        {
            var own = (workshop.Features.IsGood(last, workshop.Features.RanksOf(node), arena.KindOf[choice]), liking[arena.KindOf[choice]]);
            (best, score) = progresses[choice] && own.CompareTo(score) > 0 ? (choice, own) : (best, score);
        }

        return best;
    }

    private void Meet(bool repaired)
    {
        var (estimator, visits) = (workshop.Estimator(0), new List<(int Node, double Visits)>());
        estimator.Chain.Repair = repaired ? progresses : null;
        estimator.Estimate(last, visits: visits);
        estimator.Chain.Repair = null;
        foreach (var (node, weight) in CollectionsMarshal.AsSpan(visits))
        {
            met[node] += Math.Min(weight, 1000) / 2;
        }
    }
}
