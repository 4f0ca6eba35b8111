using Mdp.Core;

namespace Mdp.Search;

/// <summary>
/// The explored MDP cut down to what a strategy can change. Each choice has a regret, the optimal value that it gives away, and a
/// strategy loses the expected sum of its regrets, plus the value of any run that it traps. States from which nothing can be lost
/// are left out, and most states without a decision are bypassed. Nodes are numbered so that edges go forwards, except inside a block.
/// Node 0 is the initial state, unless the regret MDP is empty.
/// </summary>
internal sealed partial class RegretMdp
{
    private const int DearCycles = 300_000;
    private const long ManySweeps = 20;

    private RegretMdp(SparseMdp graph, Goal goal, int nodes, double optimum) =>
        (Graph, Goal, Optimum, StateOf, BlockStart, BlockEnd, MostLoss, LossIfTrapped) =
            (graph, goal, optimum, new int[nodes], new int[nodes], new int[nodes], new double[nodes], new double[nodes]);

    /// <summary>The choices' rewards are their regrets. Probability that the branches lack leaves the regret MDP, or is a self-loop.</summary>
    public SparseMdp Graph { get; }

    public Goal Goal { get; }

    /// <summary>The value that losses are measured from.</summary>
    public double Optimum { get; }

    /// <summary>A stand-in for an infinite regret.</summary>
    public double InfiniteLoss => 16 * (Optimum > 0 ? Optimum : 1);

    public int[] StateOf { get; }

    /// <summary>The first node of the node's block, which is its strong component.</summary>
    public int[] BlockStart { get; }

    /// <summary>The first node after the node's block.</summary>
    public int[] BlockEnd { get; }

    /// <summary>About the most that a run can lose from a node on.</summary>
    public double[] MostLoss { get; }

    /// <summary>What a run loses if it never gets away from a node's surroundings.</summary>
    public double[] LossIfTrapped { get; }

    /// <summary>For each choice, the probability that it leaves its node.</summary>
    public double[] LeavesNode { get; private set; } = [];

    /// <summary>For each choice, the probability that it leaves the regret MDP.</summary>
    public double[] LeavesMdp { get; private set; } = [];

    /// <summary>For each choice, the number of its kind in the state space.</summary>
    public int[] KindOf { get; private set; } = [];

    public int Count => StateOf.Length;

    /// <summary>The number of nodes that lie on a cycle with others.</summary>
    public int OnCycles { get; private set; }

    /// <summary>The most choices that a node has.</summary>
    public int MostChoices { get; private set; }

    /// <summary>Whether so many nodes lie on cycles that one estimate takes a good part of a second.</summary>
    public bool IsDear => OnCycles >= DearCycles;

    /// <summary>False where the regret MDP of a solution is hardly dear: it is too small, or was solved with few sweeps.</summary>
    public static bool MayBeDear(Solution solution) =>
        solution.Space.Count >= DearCycles && solution.Work > ManySweeps * solution.Space.Graph.BranchCount;

    /// <summary>Null if the budget ran out. Regrets of at most <paramref name="tolerance"/> times the value count as none.</summary>
    public static RegretMdp? Build(Solution solution, double tolerance, Budget budget) =>
        budget.IsSpent ? null : new Builder(solution.Space, solution.Space.Graph, solution.Space.Goal, solution.Values, tolerance).Build(budget);

    /// <summary>The regret MDP of a problem's surrogate. Null if the budget ran out.</summary>
    public static RegretMdp? Build(TreeProblem problem, Budget budget) =>
        Build(problem.Surrogate.Solution, problem.SolverOptions.StatePrecision!.Value / 10, budget);

    public int ChoicesOf(int node) => Graph.ChoicesOf(node);
}
