using Mdp.Core;

namespace Mdp.Solvers;

/// <summary>After a stop: a quick solve of the unsolved states nearest to the initial one, with all that is known as their frontier.</summary>
/// <param name="graph">The MDP.</param>
/// <param name="goal">What is optimised.</param>
/// <param name="known">The values that were found before the stop.</param>
/// <param name="frontier">What is known of unexplored states, where that is more than nothing.</param>
internal sealed class Salvage(SparseMdp graph, Goal goal, Interval[] known, Func<int, Interval>? frontier)
{
    private const int MaxStates = 150_000;
    private static readonly TimeSpan MaxTime = TimeSpan.FromSeconds(0.3);

    private readonly SparseMdp near = new(graph.HasRewards);
    private readonly List<int> origin = [];
    private readonly Dictionary<int, int> numberOf = [];

    /// <summary>Bounds on the value of the initial state.</summary>
    public Interval Solve(double precision)
    {
        Number(0);
        for (var next = 0; next < origin.Count && origin.Count < MaxStates; next++)
        {
            if (graph.Status[origin[next]] == StateStatus.Open && Known(origin[next]) == goal.Unknown)
            {
                Copy(next);
            }
        }

        var pass = new TopologicalPass(near, goal, precision, new Budget(MaxTime))
        {
            Frontier = state => Known(origin[state]),
            MaxSweeps = IntervalSolver.LeastSweeps,
        };
        pass.Run(roots: 1);
        return pass.Values[0];
    }

    private void Copy(int number)
    {
        var state = origin[number];
        near.Open(number);
        for (var choice = graph.First[state]; choice < graph.End[state]; choice++)
        {
            for (var branch = graph.BranchStart[choice]; branch < graph.BranchStart[choice + 1]; branch++)
            {
                near.AddBranch(Number(graph.Target[branch]), graph.Probability[branch]);
            }

            near.EndChoice(number, graph.RewardOf(choice));
        }
    }

    private int Number(int state)
    {
        if (numberOf.TryAdd(state, origin.Count))
        {
            origin.Add(state);
            near.GrowStates(origin.Count);
        }

        return numberOf[state];
    }

    private Interval Known(int state) => graph.Status[state] switch
    {
        StateStatus.Open => state < known.Length ? known[state] : goal.Unknown,
        StateStatus.Unexplored when frontier is not null => frontier(state),
        var status => goal.ValueOf(status),
    };
}
