using Mdp.Core;
using Mdp.Solvers;

namespace Mdp.Search;

/// <summary>A restriction, and what the model that obeys it achieves.</summary>
/// <param name="Restriction">The restriction.</param>
/// <param name="Value">Bounds on the optimum of the mended model, as they are reported.</param>
/// <param name="Holds">Whether the bound holds there.</param>
/// <param name="Deadlocks">The states before the run's end that it leaves with no choice.</param>
/// <param name="IsOpen">Whether more states or more work might still decide the bound, or narrow the value.</param>
/// <param name="Pairs">The pairs of a state and a choice that the mended model reaches before the run's end.</param>
internal sealed record MendTrial(Restriction Restriction, Interval Value, bool? Holds, int Deadlocks, bool IsOpen, int Pairs);

/// <summary>Solves the model under restrictions, with the sound solver.</summary>
internal sealed class RestrictionSolver
{
    private const double CoarsePrecision = 1e-3;

    private readonly StageContext context;

    /// <summary>The space, if it has a frontier that may still be explored.</summary>
    private readonly Exploration? growing;

    public RestrictionSolver(StateSpace space, StageContext context)
    {
        this.context = context.Quiet;
        Budget = new PreventionBudget(space, context.Budget);
        growing = !space.IsComplete && space.Limit == StopReason.Done ? new Exploration(space, context.Budget) : null;
        Space = growing ?? space;
        if (growing is not null)
        {
            Explore(growing, InOrder(growing), Budget.ForExploring);
        }
    }

    /// <summary>The states under the objective. It grows while a mended model is followed past its frontier.</summary>
    public StateSpace Space { get; }

    public PreventionBudget Budget { get; private set; }

    /// <summary>The places that a change can go. Finding what their guards can read is costly, so all stages of a search share them.</summary>
    public List<SitePairs> Sites => field ??= SitePairs.Of(this);

    /// <summary>Gives the next stage of a search an allowance of its own.</summary>
    public RestrictionSolver ForNextStage()
    {
        Budget = new PreventionBudget(Space, context.Budget);
        return this;
    }

    /// <summary>All that the model reaches, whatever the objective, as far as that is affordable.</summary>
    public StateSpace WholeModel()
    {
        var initial = Space.ValuesOf(0)[..Space.Model.Variables.Count];
        var whole = new Exploration(Space.Model, Objective.Eventually(_ => false), context.Budget, roots: [initial]);
        Explore(whole, InOrder(whole), Budget.ForWholeModel(Space));
        return whole.Freeze();
    }

    public RestrictedGraph Without(ChoiceRemoval isRemoved, bool keepsAllStates = false)
    {
        var restricted = new RestrictedGraph(Space.Graph, isRemoved, keepsAllStates, Space.Roots);
        Budget.Spend(Work.Restricting(Space.Graph.StateCount, restricted.Graph.BranchCount));
        return restricted;
    }

    /// <summary>The values of all states under the strategy that provokes the fault best.</summary>
    public Solution SolveWorst(SparseMdp graph) =>
        Solve(graph, Space.Objective, new SolverOptions { DecidesBound = false, MaxWork = Budget.ForTrial });

    /// <summary>The values of all states under the strategy that avoids the fault best.</summary>
    public Solution SolveSafest()
    {
        var opposite = Space.Goal with { Direction = Space.Goal.Maximise ? Direction.Min : Direction.Max };
        return Solve(Space.Graph, Space.Objective.For(opposite), new SolverOptions { DecidesBound = false, MaxWork = Budget.ForSafestStrategy });
    }

    /// <summary>Solves a restriction coarsely, on the states that are explored.</summary>
    public MendTrial Try(Restriction restriction) => Solve(restriction, CoarsePrecision, Budget.ForTrial);

    /// <summary>Solves a restriction finely, and follows the mended model past the frontier while that is affordable.</summary>
    public MendTrial Certify(Restriction restriction, double precision)
    {
        var end = Budget.Spent + Budget.ForTrial;
        while (growing is not null && Budget.Spent < end && !context.Budget.IsSpent)
        {
            var isRemoved = restriction.On(Space);
            var frontier = Without(isRemoved).Reached.FindAll(state => Space.Graph.Status[state] == StateStatus.Unexplored);
            if (frontier.Count == 0 || !Explore(growing, ReachedFrom(frontier, isRemoved), end - Budget.Spent))
            {
                break;
            }
        }

        return Solve(restriction, precision, Budget.ForCertificate);
    }

    /// <summary>Each state of a space that grows meanwhile.</summary>
    private static IEnumerable<int> InOrder(StateSpace space)
    {
        for (var state = 0; state < space.Count; state++)
        {
            yield return state;
        }
    }

    /// <summary>Some states, and then the unexplored ones that each leads to once it is explored.</summary>
    private IEnumerable<int> ReachedFrom(List<int> frontier, ChoiceRemoval isRemoved)
    {
        var graph = Space.Graph;
        var queued = frontier.ToHashSet();
        for (var next = 0; next < frontier.Count; next++)
        {
            var state = frontier[next];
            yield return state;
            for (var choice = graph.First[state]; choice < graph.End[state]; choice++)
            {
                var targets = isRemoved(state, choice) ? [] : graph.TargetsOf(choice).ToArray();
                frontier.AddRange(targets.Where(target => graph.Status[target] == StateStatus.Unexplored && queued.Add(target)));
            }
        }
    }

    /// <summary>False if a limit stopped it. The explanation did not need these states, so a fault of the model in one only stops it too.</summary>
    private bool Explore(Exploration exploration, IEnumerable<int> states, long mostWork)
    {
        var before = Size();
        var isDone = states.All(state => WorkSoFar() < mostWork && !context.Budget.IsSpent && exploration.TryExplore(state));
        Budget.Spend(WorkSoFar());
        return isDone;

        long Size() => (long)exploration.Graph.BranchCount + exploration.ExploredCount;

        long WorkSoFar() => Budget.OnThisModel(Work.Exploring(Size() - before));
    }

    private MendTrial Solve(Restriction restriction, double precision, long mostWork)
    {
        var restricted = Without(restriction.On(Space));
        var options = new SolverOptions { Precision = precision, Coverage = Coverage.InitialState, MaxWork = mostWork };
        var solution = Solve(restricted.Graph, Space.Objective, options);
        var isOpen = !solution.IsClosed || solution.Holds is null;
        return new MendTrial(restriction, solution.Value, solution.Holds, restricted.Deadlocks, isOpen, restricted.Graph.ChoiceCount);
    }

    private Solution Solve(SparseMdp graph, Objective objective, SolverOptions options)
    {
        var solution = Solver.Solve(Space.With(graph, objective), options, context);
        Budget.Spend(solution.Work);
        return solution;
    }
}
