using Mdp.Core;

namespace Mdp.Solvers;

/// <summary>
/// Bounds the optimal value of every state that the initial one reaches, by a <see cref="TopologicalPass"/>.
/// A large graph on which sweeps are slow is solved as its <see cref="Quotient"/>, where that is much smaller.
/// </summary>
/// <param name="goal">What is optimised.</param>
/// <param name="budget">When it runs out, the bounds are wider, and still true.</param>
internal sealed class IntervalSolver(Goal goal, Budget budget)
{
    /// <summary>However little work is allowed, a component gets this many sweeps.</summary>
    public const int LeastSweeps = 32;

    private const int LeastMergedStates = 10_000;

    /// <summary>What is known of unexplored states, where that is more than nothing.</summary>
    public Func<int, Interval>? Frontier { get; init; }

    /// <summary>Whether the states that the initial one does not reach are solved too.</summary>
    public bool SolvesAllStates { get; init; }

    /// <summary>About the most branches that all solves together may visit, if there is a limit. Intervals then stay wider.</summary>
    public long? MaxWork { get; init; }

    /// <summary>False once half of <see cref="MaxWork"/> is gone, so that another solve is of no use.</summary>
    public bool HasWorkLeft => !(Work > MaxWork / 2);

    /// <summary>Whether the last solve met no unexplored state and was not cut short.</summary>
    public bool IsClosed { get; private set; }

    /// <summary>Branches visited, over all solves.</summary>
    public long Work { get; private set; }

    /// <summary>Each state's value. After a stop the array may be shorter than the graph: nothing is known of the rest.</summary>
    public Interval[] Solve(SparseMdp graph, double precision) =>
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
