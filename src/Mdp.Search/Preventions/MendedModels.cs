using Mdp.Core;
using Mdp.Solvers;

namespace Mdp.Search;

/// <summary>A restriction, and what the model that obeys it achieves.</summary>
/// <param name="Restriction">The restriction.</param>
/// <param name="Value">Bounds on the optimum of the mended model.</param>
/// <param name="Holds">Whether the bound holds there.</param>
/// <param name="Deadlocks">The states before the run's end that it leaves with no choice.</param>
/// <param name="IsOpen">Whether more states or more work might still decide the bound, or narrow the value.</param>
/// <param name="Pairs">The pairs of a state and a choice that the mended model reaches before the run's end.</param>
internal sealed record MendTrial(Restriction Restriction, Interval Value, bool? Holds, int Deadlocks, bool IsOpen, int Pairs);

/// <summary>Solves the model under restrictions, with the sound solver, and counts the work of the whole search for preventions.</summary>
internal sealed class MendedModels
{
    private const double CoarsePrecision = 1e-3;

    private readonly StageContext context;
    private readonly long allowance;
    private Exploration? growing;
    private long spent;

    public MendedModels(StateSpace space, StageContext context)
    {
        (Space, this.context) = (space, context.Quiet);
        allowance = PreventionWork.Allowance(space);
        if (!space.IsComplete && space.Limit == StopReason.Done)
        {
            Space = growing = new Exploration(space, context.Budget);
            Explore(growing, States(), allowance / 4);
        }

        IEnumerable<int> States()
        {
            for (var state = 0; state < Space.Count; state++)
            {
                yield return state;
            }
        }
    }

    /// <summary>The states under the objective. It grows while a mended model is followed past its frontier.</summary>
    public StateSpace Space { get; }

    public Goal Goal => Space.Goal;

    /// <summary>Whether the search should stop proposing. The rest of the allowance is for certifying what it has.</summary>
    public bool IsWornOut => spent > allowance || context.Budget.IsSpent;

    /// <summary>Whether certifying has used up its share too.</summary>
    public bool IsSpent => spent > allowance + (allowance / 4) || context.Budget.IsSpent;

    public long Spent => spent;

    public void Spend(long work) => spent += work;

    /// <summary>All that the model reaches, whatever the objective, as far as that is affordable.</summary>
    public StateSpace WholeModel()
    {
        var whole = new Exploration(Space.Model, Objective.Eventually(_ => false), context.Budget,
            roots: [Space.ValuesOf(0)[..Space.Model.Variables.Count]]);
        var most = Math.Max(allowance / 4, Space.IsComplete ? Math.Min(allowance, 3 * Work.Exploring(Space.Graph.BranchCount)) : 0);
        Explore(whole, Enumerable.Range(0, int.MaxValue).TakeWhile(state => state < whole.Count), most);
        return whole.Freeze();
    }

    public RestrictedGraph Without(Func<int, int, bool> isRemoved, bool keepsAllStates = false)
    {
        var restricted = new RestrictedGraph(Space.Graph, isRemoved, keepsAllStates);
        Spend(Work.Restricting(Space.Graph.StateCount, restricted.Graph.BranchCount));
        return restricted;
    }

    /// <summary>The values of all states, for the objective's direction or for the opposite one.</summary>
    public Solution SolveAll(SparseMdp graph, bool isOpposite = false)
    {
        var objective = !isOpposite ? Space.Objective : Space.Objective.For(Goal with { Direction = Goal.Maximise ? Direction.Min : Direction.Max });
        return Solve(graph, objective, new SolverOptions { DecidesBound = false, MaxWork = allowance / (isOpposite ? 6 : 16) });
    }

    /// <summary>A coarse look at a restriction, on the states that are explored.</summary>
    public MendTrial Try(Restriction restriction) => Solve(restriction, CoarsePrecision, allowance / 16);

    /// <summary>Solves a restriction finely, and follows the mended model past the frontier while that is affordable.</summary>
    public MendTrial Certify(Restriction restriction, double precision)
    {
        for (var most = spent + (allowance / 16); growing is not null && spent < most && !context.Budget.IsSpent;)
        {
            var (isRemoved, graph) = (restriction.On(Space), Space.Graph);
            var waiting = Without(isRemoved).Reached.FindAll(state => graph.Status[state] == StateStatus.Unexplored);
            if (waiting.Count == 0 || !Explore(growing, Followed(waiting, isRemoved), most - spent))
            {
                break;
            }
        }

        return Solve(restriction, precision, allowance / 2);
    }

    /// <summary>Some states, and then the unexplored ones that each leads to once it is explored.</summary>
    private IEnumerable<int> Followed(List<int> waiting, Func<int, int, bool> isRemoved)
    {
        var (graph, queued) = (Space.Graph, waiting.ToHashSet());
        for (var next = 0; next < waiting.Count; next++)
        {
            var state = waiting[next];
            yield return state;
            for (var choice = graph.First[state]; choice < graph.End[state]; choice++)
            {
                waiting.AddRange(isRemoved(state, choice) ? [] : graph.TargetsOf(choice).ToArray()
                    .Where(target => graph.Status[target] == StateStatus.Unexplored && queued.Add(target)));
            }
        }
    }

    /// <summary>False if a limit stopped it.</summary>
    private bool Explore(Exploration exploration, IEnumerable<int> states, long most)
    {
        var before = exploration.Graph.BranchCount + exploration.ExploredCount;

        // The explanation did not need these states, so a fault of the model in one must not cost the explanation.
        var isDone = states.All(state => WorkSoFar() < most && !context.Budget.IsSpent && exploration.TryExplore(state));
        Spend(WorkSoFar());
        return isDone;

        long WorkSoFar() =>
            Work.Exploring(exploration.Graph.BranchCount + exploration.ExploredCount - before) * (Space.Model is IRecordModel ? 4 : 1);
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
        Spend(solution.Work);
        return solution;
    }
}
