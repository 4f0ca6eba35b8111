using Mdp.Core;

namespace Mdp.Solvers;

/// <summary>
/// Bounds on the optimum of an objective, and on the value of a strategy. Every interval holds its true value, also after a stop.
/// Bad input throws <see cref="InputException"/>. An objective that speaks of several states is solved from its <see cref="Answer.Focus"/>.
/// </summary>
public static class Solver
{
    /// <summary>Lets <see cref="ValueIteration"/> and <see cref="Brtdp"/> take turns. The first to finish wins.</summary>
    public static Solution Solve(IModel model, Objective objective, SolverOptions? options = null, StageContext? context = null) =>
        Start(model, objective, options ?? new(), context ?? new()).Automatic();

    /// <summary>Explores every reachable state, then solves.</summary>
    public static Solution ValueIteration(IModel model, Objective objective, SolverOptions? options = null, StageContext? context = null) =>
        Start(model, objective, options ?? new(), context ?? new()).ValueIteration();

    /// <summary>Explores only the states that matter to the answer. For probabilities only.</summary>
    public static Solution Brtdp(IModel model, Objective objective, SolverOptions? options = null, StageContext? context = null) =>
        Start(model, objective, options ?? new(), context ?? new()).Brtdp();

    /// <summary>Solves states that are explored already, as when a solution is wanted more finely. Of a frontier, nothing is assumed.</summary>
    public static Solution Solve(StateSpace space, SolverOptions? options = null, StageContext? context = null)
    {
        ArgumentNullException.ThrowIfNull(space);
        return new Optimiser(space.Model, space.Objective, options ?? new(), context ?? new()).Explored(space);
    }

    /// <summary>Bounds what a strategy achieves. Only the states that it is likely to reach are explored.</summary>
    public static InducedChain Evaluate(IModel model, Objective objective, Strategy strategy, SolverOptions? options = null,
        StageContext? context = null)
    {
        (options, context) = (options ?? new(), context ?? new());
        objective = Direct(model, objective, strategy, options, context);
        if (!(options.MayOmitCounter || objective.IsMemoryOptional) || objective.Countable is not { IsLong: true } deadline)
        {
            return Under(objective, options);
        }

        if (deadline.Reward is null)
        {
            return Under(objective.CountedTo(deadline), options);
        }

        // Runs may gather few of the amounts that a bound on a reward allows, and the product is then the quicker way.
        var few = options with { MaxNewStates = Math.Min(options.MaxNewStates, Optimiser.ModestStates / 10) };
        if (Under(objective, few) is var modest && (modest.Stop == StopReason.Done || context.Budget.IsSpent))
        {
            return modest;
        }

        var counted = Under(objective.CountedTo(deadline), options with { MaxNewStates = Math.Min(options.MaxNewStates, Optimiser.ModestStates) });
        if (counted.IsClosed || context.Budget.IsSpent)
        {
            return counted.Value.Width <= modest.Value.Width ? counted : modest;
        }

        return Under(objective, options);

        InducedChain Under(Objective asked, SolverOptions limits) =>
            new ChainEvaluator(new Exploration(model, asked, context.Budget), strategy, limits, context).Evaluate();
    }

    /// <summary>
    /// Bounds what a strategy achieves, starting from a solution's states. No strategy beats the optimum, which narrows the bounds.
    /// </summary>
    public static InducedChain Evaluate(Solution optimum, Strategy strategy, SolverOptions? options = null, StageContext? context = null)
    {
        ArgumentNullException.ThrowIfNull(optimum);
        return new ChainEvaluator(optimum.Space, strategy, options ?? new(), context ?? new()) { Optimum = optimum }.Evaluate();
    }

    /// <summary>
    /// Narrows the bounds of a tree's chain that was too large to solve, by simulation. They then hold only with a
    /// <see cref="InducedChain.Confidence"/>. A chain that is closed, a reward, and a strategy that is no tree are returned as they are.
    /// </summary>
    public static InducedChain Simulate(InducedChain chain, SimulationOptions? options = null, StageContext? context = null)
    {
        ArgumentNullException.ThrowIfNull(chain);
        var canHelp = !chain.IsClosed && !chain.Space.Goal.IsReward && chain.Strategy.Tree is not null;
        return canHelp ? new Simulator(chain, options ?? new(), context ?? new()).Run() : chain;
    }

    private static Optimiser Start(IModel model, Objective objective, SolverOptions options, StageContext context) =>
        new(model, Direct(model, objective, null, options, context), options, context);

    private static Objective Direct(IModel model, Objective objective, Strategy? strategy, SolverOptions options, StageContext context)
    {
        ArgumentNullException.ThrowIfNull(model);
        ArgumentNullException.ThrowIfNull(objective);
        if (!objective.IsDirect(model))
        {
            var answer = new ModelChecker(model, options, context).Check(objective, strategy);
            objective = answer.Focus ?? throw new UnsupportedInputException(answer.Obstacle!);
        }

        return RewardShift.Settle(model, objective, objective.InitialStatesOf(model), context.Budget);
    }
}
