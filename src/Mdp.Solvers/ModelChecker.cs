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

    private readonly IModel model;
    private readonly SolverOptions options;
    private readonly StageContext context;
    private readonly Lazy<ReachableStates?> shared;
    private QuerySolver? queries;

    /// <summary>A checker whose answers all count against the limits of one context.</summary>
    public ModelChecker(IModel model, SolverOptions? options = null, StageContext? context = null)
    {
        (this.model, this.context) = (model ?? throw new ArgumentNullException(nameof(model)), context ?? new());
        this.options = (options ?? new()) with { Coverage = Coverage.InitialState };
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
            var own = objective.Starts is null ? queries ??= NewQueries(objective) : NewQueries(objective);
            return new FilterSolver(own, objective.Filter ?? Filter.OverInitialStates(StateFormula.Of(objective)), strategy).Solve();
        }

        if (strategy is not null)
        {
            var chain = Solver.Evaluate(model, objective, strategy, options, context);
            return new Answer(chain.Value, chain.Holds, chain.Space.ModelStates, chain.Stop) { Focus = objective };
        }

        var settled = RewardShift.Settle(model, objective, objective.InitialStatesOf(model), context.Budget);
        var optimum = objective.Starts is null && settled.WithoutHorizon() is { Memories: [] } bare && shared.Value?.Under(bare) is { } space
            ? Solver.Solve(space, options, context)
            : Solver.Solve(model, settled, options, context);
        return new Answer(optimum.Value, optimum.Holds, optimum.Space.ModelStates, optimum.Stop) { Focus = objective };
    }

    private QuerySolver NewQueries(Objective objective) => new(model, objective.InitialStatesOf(model), options, context);

    private ReachableStates? ExploreShared()
    {
        try
        {
            var states = new ReachableStates(model, Objective.Eventually(_ => false).InitialStatesOf(model), context.Budget, MostSharedStates);
            return states.IsComplete ? states : null;
        }
        catch (InputException)
        {
            // The fault may lie beyond the targets. An objective that meets it reports it.
            return null;
        }
    }
}
