using System.Runtime.CompilerServices;
using Mdp.Core;

namespace Mdp.Search;

/// <summary>
/// A solved MDP reduced to the states in which something can be lost. A choice's reward is its regret: the optimal value that it gives away.
/// A strategy loses the expected sum of its regrets, plus the value of each run that it keeps in an end component for ever.
/// Where nothing can be lost at all, there is no node.
/// </summary>
internal sealed class RegretMdp : ReducedMdp
{
    private RegretMdp(ReducedMdp reduced, StateSpace space, Regrets regrets, StrongComponents components)
        : base(reduced)
    {
        Goal = space.Goal;
        Optimum = regrets.ValueOf(0);
        MostLoss = Array.ConvertAll(StateOf, state => Finite(Math.Abs(regrets.ValueOf(state) - Goal.Worst)));
        LossIfTrapped = Array.ConvertAll(StateOf, state => Goal.StayingIsBest ? 0 : Finite(Math.Abs(regrets.ValueOf(state) - Goal.StayValue)));
        MostChoices = Enumerable.Range(0, Count).Select(ChoicesOf).DefaultIfEmpty().Max();
        BlockStart = new int[Count];
        BlockEnd = new int[Count];
        MarkBlocks(components);
        SetRegrets(space.Graph, regrets);
    }

    public Goal Goal { get; }

    /// <summary>The value that losses are measured from.</summary>
    public double Optimum { get; }

    /// <summary>A stand-in for an infinite regret.</summary>
    public double InfiniteLoss => 16 * (Optimum > 0 ? Optimum : 1);

    /// <summary>For each node, the first node of its block. A block is the nodes of one strongly connected component.</summary>
    public int[] BlockStart { get; }

    /// <summary>For each node, the first node after its block.</summary>
    public int[] BlockEnd { get; }

    /// <summary>For each node, about the most that a run can lose from there on.</summary>
    public double[] MostLoss { get; }

    /// <summary>For each node, what a run loses if it stays in an end component with it for ever.</summary>
    public double[] LossIfTrapped { get; }

    /// <summary>The number of nodes that lie on a cycle with others.</summary>
    public int OnCycles { get; private set; }

    /// <summary>The most choices that a node has.</summary>
    public int MostChoices { get; }

    /// <summary>The regret MDP of a problem's surrogate. Null if the budget ran out.</summary>
    public static RegretMdp? Build(TreeProblem problem, Budget budget) =>
        Build(problem.Surrogate.Solution, problem.SolverOptions.StatePrecision!.Value / 10, budget);

    /// <summary>Null if the budget ran out. Regrets of at most <paramref name="tolerance"/> times the value count as none.</summary>
    public static RegretMdp? Build(Solution solution, double tolerance, Budget budget)
    {
        var components = new StrongComponents();
        components.Reset(solution.Space.Graph.StateCount);
        if (budget.IsSpent || !components.Search(solution.Space.Graph.Edges, 0, budget))
        {
            return null;
        }

        var regrets = new Regrets(solution, tolerance);
        return regrets.StatesAtRisk(components, budget) is { } states && Of(solution.Space, states, budget) is { } reduced
            ? new RegretMdp(reduced, solution.Space, regrets, components)
            : null;
    }

    private double Finite(double loss) => double.IsFinite(loss) ? loss : InfiniteLoss;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void MarkBlocks(StrongComponents components)
    {
        for (int start = 0, end = 0; start < Count; start = end)
        {
            while (end < Count && components.ComponentOf(StateOf[end]) == components.ComponentOf(StateOf[start]))
            {
                end++;
            }

            BlockStart.AsSpan(start..end).Fill(start);
            BlockEnd.AsSpan(start..end).Fill(end);
            OnCycles += end - start > 1 ? end - start : 0;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SetRegrets(SparseMdp whole, Regrets regrets)
    {
        for (var node = 0; node < Count; node++)
        {
            var state = StateOf[node];
            var best = regrets.BestIn(state);
            for (var index = 0; index < ChoicesOf(node); index++)
            {
                Graph.Reward[Graph.First[node] + index] = Finite(regrets.Of(state, whole.First[state] + index, best));
            }
        }
    }
}
