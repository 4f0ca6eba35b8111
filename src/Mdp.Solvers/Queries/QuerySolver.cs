using Mdp.Core;

namespace Mdp.Solvers;

/// <summary>Solves the queries of one question in many states at once, and those nested in them first.</summary>
/// <param name="model">The model.</param>
/// <param name="states">Its states.</param>
/// <param name="options">How finely.</param>
/// <param name="context">The limits.</param>
internal sealed class QuerySolver(IModel model, QueryStates states, SolverOptions options, StageContext context)
{
    private readonly Dictionary<Objective, QueryValues> everywhere = new(ReferenceEqualityComparer.Instance);

    /// <summary>The fairness that every query assumes, if any.</summary>
    public FairnessAssumption? Fairness { get; init; }

    /// <summary>The most states that were stored at once.</summary>
    public int States { get; private set; }

    /// <summary>The limit that cut something short, if any did.</summary>
    public StopReason Limit { get => context.Budget.WasSpent ? context.Budget.Reason : field; private set; }

    /// <summary>Whether values were computed with or compared, so that finer ones may give a better answer.</summary>
    public bool DidArithmetic { get; set; }

    public ReachableStates Initial => Noted(states.Initial);

    public ReachableStates Reachable => Noted(states.Reachable);

    /// <summary>Makes a formula readable in all reachable states.</summary>
    public StateBounds Read(StateFormula formula) => Combine(formula, [.. formula.Parts.Select(Everywhere)]);

    /// <summary>Makes a formula readable where its parts are solved.</summary>
    public StateBounds Combine(StateFormula formula, IReadOnlyList<QueryValues> parts)
    {
        DidArithmetic |= !formula.IsOneQuery && formula.Parts.Any(part => !part.IsClaim);
        return formula.Combine([.. parts.Select(part => part.Answer)]);
    }

    /// <summary>A query's values in some states, under a strategy or else at their optimum.</summary>
    public QueryValues Solve(Objective query, IEnumerable<int[]> roots, Strategy? strategy)
    {
        query.RequireFit(model);
        if (query.Filter is { } filter)
        {
            var answer = new FilterSolver(this, filter, strategy).Solve(options.Precision);
            var bounds = filter.IsBoolean ? StateFormula.BoundsOf(answer.Holds) : answer.Value;
            return new QueryValues(query, query.Goal, _ => bounds, new SolvedQuery(_ => bounds));
        }

        query = query.Assuming(Fairness);
        if (query.Nested is not { } nested)
        {
            return SolvePlain(query, roots, strategy);
        }

        // A formula is monotone in its atoms, so taking the undecided ones as false, and then as true, covers every case.
        var isAnyUndecided = false;
        var asFalse = SolveWith(undecided: false);
        return isAnyUndecided ? asFalse.Join(SolveWith(undecided: true)) : asFalse;

        QueryValues SolveWith(bool undecided) =>
            SolvePlain(query.With(nested((atom, isNegated) => Test(Read(atom), isNegated, undecided))), roots, strategy);

        StatePredicate Test(StateBounds atom, bool isNegated, bool undecided) => state =>
        {
            if (StateFormula.TruthOf(atom(state)) is { } truth)
            {
                return truth != isNegated;
            }

            isAnyUndecided = true;
            return undecided;
        };
    }

    private QueryValues Everywhere(Objective query)
    {
        if (!everywhere.TryGetValue(query, out var values))
        {
            everywhere[query] = values = Solve(query, Reachable.All, strategy: null);
        }

        return values;
    }

    private QueryValues SolvePlain(Objective query, IEnumerable<int[]> roots, Strategy? strategy)
    {
        if (strategy is null && roots.Take(2).ToList() is [var only])
        {
            // For one state any engine will do, and may need far fewer states.
            var single = Solver.Solve(model, query.StartingIn(only), options, context.Quiet);
            Note(single.Space);
            if (!NeedsWholeGraph(single))
            {
                return QueryValues.InOneState(query, single, only);
            }
        }

        var solution = Solver.SolveFrom(model, query, roots, strategy, options, context);
        Note(solution.Space);
        return QueryValues.InRoots(query, solution);
    }

    /// <summary>Only the whole graph tells whether a probability is exactly 0 or 1. That is left until nothing finer can be tried.</summary>
    private bool NeedsWholeGraph(Solution solution) => options.Precision == Interval.FinestWidth
        && solution is { IsClosed: false, Space.Objective.Bound: null, Space.Goal.IsReward: false, Value: { Lower: 0 } or { Upper: 1 } }
        && solution.Value.Width > 0
        && Limit == StopReason.Done;

    private ReachableStates Noted(ReachableStates explored)
    {
        Note(explored.Space);
        return explored;
    }

    private void Note(StateSpace space)
    {
        States = Math.Max(States, space.ModelStates);
        if (space.Limit != StopReason.Done)
        {
            Limit = space.Limit;
        }
    }
}
