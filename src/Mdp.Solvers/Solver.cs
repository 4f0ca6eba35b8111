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

    /// <summary>Explores only the states that matter to the answer. For probabilities that finite runs decide.</summary>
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
        options ??= new();
        context ??= new();
        objective = Direct(model, objective, strategy, options, context);
        var chain = new CounterChoice(model, objective, options, context.Budget).Evaluate((asked, limits) =>
        {
            var space = new Exploration(model, asked, context.Budget);
            return asked.Goal.Payoff.KeepsSigns
                ? SignedRewards.Evaluate(space, strategy, limits, context)
                : new ChainEvaluator(space, strategy, limits, context).Evaluate();
        });
        InducedChain.RequireFair(chain.Unfairness);
        return chain;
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
    /// <see cref="InducedChain.Confidence"/>. A chain that is closed, a reward, a formula that no finite run decides,
    /// and a strategy that is no tree are returned as they are.
    /// </summary>
    public static InducedChain Simulate(InducedChain chain, SimulationOptions? options = null, StageContext? context = null)
    {
        ArgumentNullException.ThrowIfNull(chain);
        var canHelp = !chain.IsClosed && chain.Space.Goal.CanBeSampled && chain.Strategy.Tree is not null;
        return canHelp ? new Simulator(chain, options ?? new(), context ?? new()).Run() : chain;
    }

    /// <summary>The optimum in the initial state, on states that are explored already if they can serve.</summary>
    /// <param name="model">The model.</param>
    /// <param name="objective">A direct objective.</param>
    /// <param name="explored">The states under an objective without memory; null if they cannot serve it.</param>
    /// <param name="options">How finely.</param>
    /// <param name="context">The limits.</param>
    internal static Solution SolveOn(IModel model, Objective objective, Func<Objective, StateSpace?> explored, SolverOptions options,
        StageContext context)
    {
        objective = Direct(model, objective, null, options, context);
        return CounterChoice.ForValues(objective) is { Memories: [] } bare && explored(bare) is { } space
            ? Solve(space, options, context)
            : Solve(model, objective, options, context);
    }

    /// <summary>The values in several states at once, under a strategy or else at their optimum. Only those states get bounds.</summary>
    internal static Solution SolveFrom(IModel model, Objective query, IEnumerable<int[]> roots, Strategy? strategy, SolverOptions options,
        StageContext context)
    {
        var budget = context.Budget;
        query = RewardShift.Settle(model, query, roots, budget);
        var exploration = new Exploration(model, strategy is null ? CounterChoice.ForValues(query) : query, budget, roots: roots);
        new BreadthFirstExplorer(exploration, budget).RunAsFarAsNeeded();
        var space = SignedRewards.Convert(exploration.Freeze(), budget);
        var builder = strategy is null ? null : new ChainBuilder(space, strategy, options with { MaxNewStates = 0 }, budget);
        var played = builder is null ? space : space.With(builder.FromAllRoots(), space.Objective);
        if (builder is not null && ChainFairness.Of(builder, budget) is { IsShown: false } fairness)
        {
            InducedChain.RequireFair(fairness.Complaint);
            return new Solution(space, [space.Goal.Unknown], isClosed: false);
        }

        var solved = new Optimiser(model, space.Objective, options, context).InRoots(played, builder?.Origin);
        return new Solution(space, solved.Values[..Math.Min(space.Roots, solved.Values.Length)], solved.IsClosed);
    }

    private static Optimiser Start(IModel model, Objective objective, SolverOptions options, StageContext context) =>
        new(model, Direct(model, objective, null, options, context), options, context);

    /// <summary>The objective as the engines take it: it speaks of one state, and its rewards are raised if they need to be.</summary>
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
