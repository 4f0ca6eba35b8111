using Mdp.Core;

namespace Mdp.Solvers;

/// <summary>
/// Answers any objective on one model: also filters, nested queries, and those with several initial states. Objectives that need no memory share
/// one state space, unless that is large. Not thread-safe.
/// </summary>
public sealed class ModelChecker
{
    /// <summary>On a larger model each objective is solved by itself, since it may need far fewer states.</summary>
    private const int MostSharedStates = 5_000_000;

    /// <summary>Where arithmetic on queries has lost the precision, they are solved again this much more finely.</summary>
    private const double Refinement = 1e-3;

    private readonly IModel model;
    private readonly SolverOptions options;
    private readonly StageContext context;
    private readonly Lazy<ReachableStates?> shared;
    private QueryStates? fromInitialStates;

    /// <summary>A checker whose answers all count against the limits of one context.</summary>
    public ModelChecker(IModel model, SolverOptions? options = null, StageContext? context = null)
    {
        this.model = model ?? throw new ArgumentNullException(nameof(model));
        this.options = (options ?? new()) with { Coverage = Coverage.InitialState };
        this.context = context ?? new();
        shared = new(ExploreShared);
    }

    /// <summary>The answer at the optimum or, in all but nested queries, under a strategy.</summary>
    /// <exception cref="InputException">The model or the objective is wrong.</exception>
    public Answer Check(Objective objective, Strategy? strategy = null)
    {
        ArgumentNullException.ThrowIfNull(objective);
        objective.RequireFit(model);
        if (!objective.IsDirect(model))
        {
            return CheckAsFilter(objective, strategy);
        }

        if (strategy is not null)
        {
            var chain = Solver.Evaluate(model, objective, strategy, options, context);
            return new Answer(chain.Value, chain.Holds, chain.Space.ModelStates, chain.Stop) { Focus = objective };
        }

        var optimum = Solver.SolveOn(model, objective, SharedSpaceUnder, options, context);
        return new Answer(optimum.Value, optimum.Holds, optimum.Space.ModelStates, optimum.Stop) { Focus = objective };
    }

    private Answer CheckAsFilter(Objective objective, Strategy? strategy)
    {
        var filter = objective.Filter ?? Filter.OverInitialStates(StateFormula.Of(objective));
        var states = objective.Starts is null ? fromInitialStates ??= StatesOf(objective) : StatesOf(objective);
        for (var precision = options.Precision; ; precision = Math.Max(precision * Refinement, Interval.FinestWidth))
        {
            var queries = new QuerySolver(model, states, options with { Precision = precision }, context) { Fairness = objective.Fairness };
            var answer = new FilterSolver(queries, filter, strategy).Solve(options.Precision);
            if (answer.Stop != StopReason.NumericLimit || !queries.DidArithmetic || precision == Interval.FinestWidth)
            {
                return answer;
            }
        }
    }

    private QueryStates StatesOf(Objective objective) => new(model, objective.InitialStatesOf(model), context.Budget);

    /// <summary>A host's predicates are called only while exploring, which checks that they are functions of the state.</summary>
    private StateSpace? SharedSpaceUnder(Objective objective) =>
        objective.Starts is null && objective.IsCompiled ? shared.Value?.Under(objective) : null;

    private ReachableStates? ExploreShared()
    {
        try
        {
            var states = new ReachableStates(model, ReachableStates.Anywhere.InitialStatesOf(model), context.Budget, MostSharedStates);
            return states.IsComplete ? states : null;
        }
        catch (InputException)
        {
            // The fault may lie beyond the targets. An objective that meets it reports it.
            return null;
        }
    }
}
