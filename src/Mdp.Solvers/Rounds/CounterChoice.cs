using Mdp.Core;

namespace Mdp.Solvers;

/// <summary>
/// The one place that chooses whether a counter is stored in the states, as any other memory is, or is left to a <see cref="RoundSolver"/>.
/// It can be left out only if it is the objective's only memory, has an upper bound alone, and no strategy needs to see it.
/// </summary>
internal sealed class CounterChoice(IModel model, Objective objective, SolverOptions options, Budget budget)
{
    /// <summary>From this limit on, leaving the counter out is worth a strategy that cannot see it.</summary>
    private const int LeastLongLimit = 200;

    /// <summary>About how many branches the rounds visit in the time that one state of the product takes.</summary>
    private const int BranchesPerState = 400;

    /// <summary>A strategy's chain with a reward counter is followed this far before the rounds are tried.</summary>
    private const int FewChainStates = ModestSpace.MaxStates / 10;

    private readonly Counter? counter = objective.Memories switch
    {
        [StepCounter { Bounds: (0, not null) } steps] => steps,
        [RewardCounter { Bounds: (0, not null) } reward] when !objective.Goal.IsReward => reward,
        _ => null,
    };

    private Exploration? bare;
    private BreadthFirstExplorer? bareExplorer;
    private bool hasGivenUp;

    private bool IsValueOnly => options.Coverage == Coverage.InitialState;

    private bool MayHideFromStrategies => (objective.IsMemoryOptional || options.MayOmitCounter) && counter?.Limit >= LeastLongLimit;

    /// <summary>The objective to explore where only values are wanted. Steps are always counted faster than they are stored.</summary>
    public static Objective ForValues(Objective objective) =>
        objective.Memories is [StepCounter { Bounds: (0, not null) } steps] ? objective.Omitting(steps) : objective;

    /// <summary>Where a strategy is wanted: the model without the counter, if that is allowed, and only so is the model of modest size.</summary>
    public Exploration? ForStrategies()
    {
        if (IsValueOnly || !MayHideFromStrategies || ModestSpace.Explore(model, objective.Omitting(counter!), budget) is not { } space)
        {
            return null;
        }

        var mostInProduct = (long)space.Count * counter!.Limit;
        var isProductModest = mostInProduct <= ModestSpace.MaxStates || ModestSpace.Explore(model, objective, budget) is not null;
        return !isProductModest && Fits(space) ? space : null;
    }

    /// <summary>
    /// Where only the value is wanted, runs may gather few of the amounts that a bound on a reward allows, and the product is then quicker.
    /// So this is asked while the product grows. It explores the model without the counter as far, and returns that
    /// once the product has cost a good part of what the rounds will.
    /// </summary>
    public Exploration? InsteadOf(Exploration product)
    {
        if (!IsValueOnly || counter is not RewardCounter || hasGivenUp)
        {
            return null;
        }

        bare ??= new Exploration(model, objective.Omitting(counter), budget);
        bareExplorer ??= new BreadthFirstExplorer(bare, budget);
        bareExplorer.Run(product.ExploredCount);
        var costOfRounds = (counter.Limit + 1.0) * bare.Graph.BranchCount / BranchesPerState;
        if (!bare.IsComplete || (product.Limit == StopReason.Done && product.Count < costOfRounds))
        {
            return null;
        }

        hasGivenUp = !Fits(bare);
        return hasGivenUp ? null : bare;
    }

    /// <summary>A strategy's chain, with or without the counter.</summary>
    /// <param name="evaluate">Evaluates the strategy on an objective's states, within the limits of some options.</param>
    public InducedChain Evaluate(Func<Objective, SolverOptions, InducedChain> evaluate)
    {
        if (!MayHideFromStrategies)
        {
            return evaluate(objective, options);
        }

        if (counter is StepCounter)
        {
            return evaluate(objective.Omitting(counter), options);
        }

        var stored = evaluate(objective, Within(FewChainStates));
        if (stored.Stop == StopReason.Done || budget.IsSpent)
        {
            return stored;
        }

        var counted = evaluate(objective.Omitting(counter!), Within(ModestSpace.MaxStates));
        if (counted.IsClosed || budget.IsSpent)
        {
            return counted.Value.Width <= stored.Value.Width ? counted : stored;
        }

        return evaluate(objective, options);
    }

    private SolverOptions Within(int states) => options with { MaxNewStates = Math.Min(options.MaxNewStates, states) };

    private bool Fits(StateSpace space) => RoundSolver.For(counter!, space.Graph, space.Goal, budget).Fits;
}
