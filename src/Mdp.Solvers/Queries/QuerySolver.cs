using Mdp.Core;

namespace Mdp.Solvers;

/// <summary>Solves queries in many states at once, and those nested in them first.</summary>
/// <param name="model">The model.</param>
/// <param name="initial">Its initial states.</param>
/// <param name="options">How finely.</param>
/// <param name="context">The limits.</param>
internal sealed class QuerySolver(IModel model, IEnumerable<int[]> initial, SolverOptions options, StageContext context)
{
    private readonly Dictionary<Objective, QueryValues> everywhere = [];
    private ReachableStates? reachable;

    public IModel Model => model;

    public SolverOptions Options => options;

    /// <summary>The most states that were stored at once.</summary>
    public int States { get; private set; }

    /// <summary>The limit that cut something short, if any did.</summary>
    public StopReason Limit { get => context.Budget.WasSpent ? context.Budget.Reason : field; private set; }

    public ReachableStates Reachable => reachable ??= Noted(new ReachableStates(model, initial, context.Budget));

    /// <summary>The initial states, as far as the limits allow.</summary>
    public ReachableStates Initial => field ??= Noted(new ReachableStates(model, initial, context.Budget, mostStates: 0));

    /// <summary>Makes a formula readable in all reachable states.</summary>
    public StateBounds Read(StateFormula formula) => formula.Combine([.. formula.Parts.Select(part => Everywhere(part).Answer)]);

    /// <summary>A query's values in some states, under a strategy or else at their optimum.</summary>
    public QueryValues Solve(Objective query, IEnumerable<int[]> states, Strategy? strategy)
    {
        query.RequireFit(model);
        if (query.Filter is { } filter)
        {
            var answer = new FilterSolver(this, filter, strategy).Solve();
            var bounds = filter.IsBoolean ? StateFormula.BoundsOf(answer.Holds) : answer.Value;
            return new QueryValues(query, _ => bounds, _ => bounds);
        }

        if (query.Nested is not { } nested)
        {
            return SolvePlain(query, states, strategy);
        }

        // A formula is monotone in its atoms, so taking the undecided ones as false, and then as true, covers every case.
        var isUndecided = false;
        var sure = SolvePlain(query.With(nested((atom, isNegated) => Test(atom, isNegated, otherwise: false))), states, strategy);
        return isUndecided
            ? sure.Join(SolvePlain(query.With(nested((atom, isNegated) => Test(atom, isNegated, otherwise: true))), states, strategy))
            : sure;

        StatePredicate Test(StateFormula atom, bool isNegated, bool otherwise)
        {
            var bounds = Read(atom);
            return state =>
            {
                var truth = StateFormula.TruthOf(bounds(state));
                if (truth is null)
                {
                    isUndecided = true;
                }

                return truth is null ? otherwise : truth != isNegated;
            };
        }
    }

    private QueryValues Everywhere(Objective query) => everywhere.GetValueOrDefault(query) ?? (everywhere[query] = Solve(query, Reachable.All, null));

    private QueryValues SolvePlain(Objective query, IEnumerable<int[]> states, Strategy? strategy)
    {
        query = RewardShift.Settle(model, query, states, context.Budget);
        if (strategy is null && states.Take(2).Count() == 1)
        {
            var single = Solver.Solve(model, query.StartingIn(states), options with { Coverage = Coverage.InitialState }, context.Quiet);
            Note(single.Space);
            var (value, holds) = (single.Value, StateFormula.BoundsOf(single.Holds));
            var (own, unknown) = (states.First(), query.Goal.Report(query.Goal.Unknown));
            return new QueryValues(query, Value,
                query.Bound is null ? Value : state => state.SequenceEqual(own) ? holds : StateFormula.BoundsOf(null));

            Interval Value(ReadOnlySpan<int> state) => state.SequenceEqual(own) ? value : unknown;
        }

        var space = Explore(strategy is null ? query.WithoutHorizon() : query, states);
        var solved = strategy is null
            ? space
            : space.With(new ChainEvaluator(space, strategy, options with { MaxNewStates = 0 }, context).FromAllRoots(), query);
        var solution = new Optimiser(model, solved.Objective, options, context).InRoots(solved);
        return QueryValues.Of(
            new Solution(space, solution.Values[..Math.Min(space.Roots, solution.Values.Length)], solution.IsClosed)) with
        { Objective = query };
    }

    private StateSpace Explore(Objective query, IEnumerable<int[]> states)
    {
        var exploration = new Exploration(model, query, context.Budget, roots: states);
        new BreadthFirstExplorer(exploration, context.Budget).RunAsFarAsNeeded();
        Note(exploration);
        return exploration.Freeze();
    }

    private ReachableStates Noted(ReachableStates states)
    {
        Note(states.Space);
        return states;
    }

    private void Note(StateSpace space) =>
        (States, Limit) = (Math.Max(States, space.ModelStates), space.Limit == StopReason.Done ? Limit : space.Limit);
}
