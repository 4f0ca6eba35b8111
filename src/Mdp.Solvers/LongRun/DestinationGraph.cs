using Mdp.Core;

namespace Mdp.Solvers;

/// <summary>
/// A long-run goal as reachability, after Ashok et al. (CAV 2017). Each state of a destination gets one more choice, to stay there,
/// which succeeds with a probability in proportion to what staying is worth. To stay anywhere else is as bad as can be.
/// States keep their numbers, and so do the places of their choices. The choice to stay is the last.
/// </summary>
internal sealed class DestinationGraph(SparseMdp graph, Destinations destinations, Goal asked)
{
    /// <summary>The goal on the new graph.</summary>
    public Goal Goal { get; } = new(asked.Direction, asked.Maximise ? new ReachProbability() : new SafetyProbability());

    /// <summary>The value that a probability of 1 stands for. It is a power of two, so that scaling rounds nothing.</summary>
    public double Scale { get; } = asked.Top == 1
        ? 1
        : Math.ScaleB(2, Math.ILogB(destinations.All.Select(destination => destination.Value.Upper).Append(1).Max()));

    private int Won => graph.StateCount;

    private int Lost => graph.StateCount + 1;

    /// <param name="end">Picks the end of a destination's interval that is taken for its worth.</param>
    public SparseMdp Build(Func<Interval, double> end)
    {
        var reduced = new SparseMdp(hasRewards: false);
        reduced.GrowStates(graph.StateCount + 2);
        graph.Status.AsSpan(0, graph.StateCount).CopyTo(reduced.Status);
        reduced.Status[Won] = StateStatus.Success;
        reduced.Status[Lost] = StateStatus.Failure;

        var closed = destinations.All.Where(destination => destination.Component.IsClosedIn(graph)).ToHashSet(ReferenceEqualityComparer.Instance);
        for (var state = 0; state < graph.StateCount; state++)
        {
            if (destinations.Of(state) is not { } destination)
            {
                CopyChoices(state, reduced);
                continue;
            }

            // No other choice can do better where there is no way out, or where staying is perfect.
            var chance = ChanceOf(end(destination.Value));
            if (chance == Goal.Best || closed.Contains(destination))
            {
                reduced.Open(state);
            }
            else
            {
                CopyChoices(state, reduced);
            }

            AddStaying(state, chance, reduced);
        }

        return reduced;
    }

    /// <summary>A worth that is not 0 stays so.</summary>
    private double ChanceOf(double worth) => worth == 0 ? 0 : Math.Max(worth / Scale, double.Epsilon);

    private void CopyChoices(int state, SparseMdp reduced)
    {
        if (graph.Status[state] != StateStatus.Open)
        {
            return;
        }

        reduced.Open(state);
        for (var choice = graph.First[state]; choice < graph.End[state]; choice++)
        {
            for (var branch = graph.BranchStart[choice]; branch < graph.BranchStart[choice + 1]; branch++)
            {
                reduced.AddBranch(graph.Target[branch], graph.Probability[branch]);
            }

            reduced.EndChoice(state);
        }
    }

    private void AddStaying(int state, double chance, SparseMdp reduced)
    {
        if (chance > 0)
        {
            reduced.AddBranch(Won, chance);
        }

        if (chance < 1)
        {
            reduced.AddBranch(Lost, 1 - chance);
        }

        reduced.EndChoice(state);
    }
}
