using Mdp.Core;
using Mdp.Solvers;

namespace Mdp.Explain;

/// <summary>
/// The explored MDP cut down to what a strategy can change. Each choice has a regret, the optimal value that it gives away, and a
/// strategy loses the expected sum of its regrets, plus the stake of any run that it traps. States from which nothing can be lost
/// are left out, and most states without a decision are bypassed. Nodes are numbered so that edges go forwards, except inside a block.
/// Node 0 is the initial state, unless the arena is empty.
/// </summary>
internal sealed partial class Arena
{
    private Arena(SparseMdp graph, Goal goal, int nodes, double optimum) =>
        (Graph, Goal, Optimum, StateOf, BlockStart, BlockEnd, Stake, Trapped) =
            (graph, goal, optimum, new int[nodes], new int[nodes], new int[nodes], new double[nodes], new double[nodes]);

    /// <summary>The choices' rewards are their regrets. Probability that the branches lack leaves the arena, or is a self-loop.</summary>
    public SparseMdp Graph { get; }

    public Goal Goal { get; }

    /// <summary>The value that losses are measured from.</summary>
    public double Optimum { get; }

    /// <summary>A stand-in for an infinite regret.</summary>
    public double Ruin => 16 * (Optimum > 0 ? Optimum : 1);

    public int[] StateOf { get; }

    /// <summary>The first node of the node's block, which is its strong component.</summary>
    public int[] BlockStart { get; }

    /// <summary>The first node after the node's block.</summary>
    public int[] BlockEnd { get; }

    /// <summary>About the most that a run can lose from a node on.</summary>
    public double[] Stake { get; }

    /// <summary>What a run loses if it never gets away from a node's surroundings.</summary>
    public double[] Trapped { get; }

    /// <summary>For each choice, the probability that it leaves its node.</summary>
    public double[] Away { get; private set; } = [];

    /// <summary>For each choice, the probability that it leaves the arena.</summary>
    public double[] Out { get; private set; } = [];

    public int[] KindOf { get; private set; } = [];

    public int Count => StateOf.Length;

    /// <summary>Null if the budget ran out. Regrets of at most <paramref name="tolerance"/> times the value count as none.</summary>
    public static Arena? Build(Solution solution, double tolerance, Budget budget)
    {
        var (graph, goal, values) = (solution.Space.Graph, solution.Space.Objective.Goal, solution.Values);
        if (goal.Maximise && double.IsInfinity(solution.Value.Lower))
        {
            // A reward is infinite exactly where the target may be missed, and that probability has a slope to follow.
            (graph, goal) = (graph.WithoutRewards(), new Goal(Maximise: false, Stay: 0));
            values = new IntervalSolver(goal, budget).Solve(graph, tolerance);
        }

        return budget.IsSpent ? null : new Builder(solution.Space, graph, goal, values, tolerance).Build(budget);
    }

    public int ChoicesOf(int node) => Graph.End[node] - Graph.First[node];
}
