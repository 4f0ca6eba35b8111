using Mdp.Core;

namespace Mdp.Solvers;

/// <summary>
/// Bounds the optimal value of every state that the initial one reaches, by a <see cref="TopologicalPass"/>.
/// A large graph on which sweeps are slow is solved as its <see cref="Quotient"/>, where that is much smaller.
/// </summary>
/// <param name="goal">What is optimised.</param>
/// <param name="budget">When it runs out, the bounds are wider, and still true.</param>
internal sealed class IntervalSolver(Goal goal, Budget budget) : GraphSolver
{
    /// <summary>However little work is allowed, a component gets this many sweeps.</summary>
    public const int LeastSweeps = 32;

    private const int LeastMergedStates = 10_000;

    private readonly Goal goal = goal.IsLongRun ? throw new ArgumentException("A long-run goal has no targets yet.", nameof(goal)) : goal;

    /// <summary>What is known of unexplored states, where that is more than nothing.</summary>
    public Func<int, Interval>? Frontier { get; init; }

    public override Interval[] Solve(SparseMdp graph, double precision) =>
        Solve(graph, precision, graph.StateCount >= LeastMergedStates ? new Lazy<Quotient?>(() => Quotient.Of(graph, budget)) : null);

    private Interval[] Solve(SparseMdp graph, double precision, Lazy<Quotient?>? quotient)
    {
        var pass = new TopologicalPass(graph, goal, precision, budget)
        {
            Frontier = Frontier,
            MaxSweeps = MaxWork is { } most ? Math.Max(LeastSweeps, (most - Work) / (graph.BranchCount + 1)) : null,
            Quotient = quotient,
        };
        var isFinished = !budget.IsSpent && pass.Run(roots: SolvesAllStates ? graph.StateCount : 1);
        Work += pass.Work;
        IsClosed = isFinished && !pass.HasMetFrontier;
        if (isFinished)
        {
            return pass.Values;
        }

        if (pass.Merged is { } merged && !budget.IsSpent)
        {
            var values = merged.Lift(Solve(merged.Graph, precision, quotient: null), goal.Unknown);
            Work += (long)Quotient.CostInSweeps * graph.BranchCount;
            return values;
        }

        pass.Values[0] = pass.Values[0].Meet(new Salvage(graph, goal, pass.Values, Frontier).Solve(precision));
        return pass.Values;
    }
}
