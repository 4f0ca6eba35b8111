using Mdp.Core;

namespace Mdp.Solvers;

/// <summary>
/// Solves a goal whose value depends on the end component in which a run stays. It finds what staying is worth in each,
/// and the rest is reachability: see <see cref="DestinationGraph"/>.
/// </summary>
/// <param name="space">The states, and the goal.</param>
/// <param name="origin">Where the graph is a strategy's chain: for each of its states, the number in the space. Fairness is then not checked.</param>
/// <param name="budget">When it runs out, the bounds are wider, and still true.</param>
internal sealed class LongRunSolver(StateSpace space, int[]? origin, Budget budget) : GraphSolver
{
    /// <summary>What finding the end components costs for each branch.</summary>
    private const long WorkPerBranch = 12;

    private readonly Goal goal = space.Goal;

    public override Interval[] Solve(SparseMdp graph, double precision)
    {
        IsClosed = false;
        if (FindDestinations(graph, precision / 4) is not { } found || budget.IsSpent)
        {
            return [goal.Unknown];
        }

        // The value grows with what each destination is worth.
        Destinations = new Destinations(graph, found);
        var reduction = new DestinationGraph(graph, Destinations, goal);
        var solver = new IntervalSolver(reduction.Goal, budget) { SolvesAllStates = SolvesAllStates, MaxWork = MaxWork };
        var lower = solver.Solve(reduction.Build(worth => worth.Lower), precision / 4);
        IsClosed = solver.IsClosed;
        var upper = found.TrueForAll(own => own.Value.Width == 0) ? lower : solver.Solve(reduction.Build(worth => worth.Upper), precision / 4);
        IsClosed &= solver.IsClosed;
        Work += solver.Work;

        // Beyond a frontier an average may be greater than any that was found.
        var isBounded = IsClosed || goal.Top == 1;
        var values = new Interval[Math.Min(graph.StateCount, Math.Min(lower.Length, upper.Length))];
        for (var state = 0; state < values.Length; state++)
        {
            values[state] = new Interval(lower[state].Lower * reduction.Scale, isBounded ? upper[state].Upper * reduction.Scale : goal.Top);
        }

        return values;
    }

    /// <summary>Null if the budget ran out.</summary>
    private List<Destination>? FindDestinations(SparseMdp graph, double precision)
    {
        Work += WorkPerBranch * graph.BranchCount;
        if (EndComponent.AllOf(graph, budget) is not { } maximal)
        {
            return null;
        }

        if (goal.Payoff is AcceptanceProbability payoff)
        {
            var parties = origin is null ? Parties.In(space) : null;
            return new AcceptingComponents(graph, state => AcceptanceProbability.MarksOf(space, origin?[state] ?? state), parties, budget)
                .Within(maximal, payoff.FavouredBy(goal))?.ConvertAll(component => new Destination(component, Interval.Point(goal.Best)));
        }

        var meter = new Meter(MaxWork ?? long.MaxValue, budget);
        List<Destination> found = [.. maximal.SelectMany(component => GainSolver.DestinationsIn(graph, component, goal, precision, meter, budget))];
        Work += meter.Work;
        return found;
    }
}
