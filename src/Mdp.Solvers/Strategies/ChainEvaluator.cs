using System.Runtime.CompilerServices;
using Mdp.Core;

namespace Mdp.Solvers;

/// <summary>
/// What a strategy achieves. Its chain is followed likeliest states first, and only as far as the answer needs.
/// A frozen space is only read, and is copied once a new state must be explored.
/// </summary>
internal sealed class ChainEvaluator
{
    private const int FirstRound = 20_000;
    private const long SlowSweeps = 30;

    /// <summary>A round that would take one state in this many takes all, since a state costs far less in order than from the queue.</summary>
    private const int WholeWithin = 8;

    /// <summary>Where states have more branches than this, fewer new ones are explored.</summary>
    private const long BranchesPerState = 12;

    private readonly SparseMdp chain;
    private readonly LikeliestFirst queue = new();
    private readonly SolverOptions options;
    private readonly StageContext context;
    private readonly Goal goal;
    private readonly long mostExplored;
    private readonly long mostBranches;
    private StateSpace space;
    private Strategy strategy;
    private IPolicy policy = null!;
    private int[] numberOf = [];
    private int[] origin = [];
    private int[] played = [];
    private int followed;

    /// <summary>
    /// Once the whole chain is wanted, the next state in the order of their numbers, which is kinder to the cache than the queue's.
    /// </summary>
    private int? nextInOrder;
    private int silentStates;

    public ChainEvaluator(StateSpace space, Strategy strategy, SolverOptions options, StageContext context)
    {
        ArgumentNullException.ThrowIfNull(strategy);
        Ownership.Require(strategy.Owner, space.Model, "the strategy");
        space.RequireStates();
        (this.space, this.strategy, this.options, this.context, goal) = (space, strategy, options, context, space.Goal);
        (chain, mostExplored) = (new SparseMdp(space.Graph.HasRewards), (long)space.ExploredCount + options.MaxNewStates);
        chain.Cost = space.Objective.Deadline?.Reward is null ? null : [];
        mostBranches = space.Graph.BranchCount + ChoiceWriter.MostBranches + (BranchesPerState * options.MaxNewStates);
    }

    /// <summary>The most states to follow.</summary>
    public int MostFollowed { get; init; } = int.MaxValue;

    /// <summary>The optimum, if known. No strategy does better, which bounds the states that are not followed.</summary>
    public Solution? Optimum { get; init; }

    private int SilentStates => silentStates + ((policy as SuppliedPolicy)?.SilentStates ?? 0);

    public InducedChain Evaluate()
    {
        var accuracy = Accuracy.Of(options, space.Objective);
        var direction = goal.Stay != 0 ? Direction.Max : Direction.Min;
        var solver = new IntervalSolver(goal with { Direction = direction }, context.Budget)
        {
            Frontier = state => Bound(origin[state]),
            MostWork = options.MaxWork,
        };
        var initial = Number(0);
        var isKnown = TryMakePolicy();
        if (isKnown)
        {
            queue.Offer(initial, 0);
        }

        for (long round = goal.IsReward || space.Objective.Deadline is not null ? int.MaxValue : FirstRound; ; round *= 6)
        {
            if (isKnown && round >= space.Count / WholeWithin && MostFollowed >= space.Count && space.IsComplete)
            {
                round = int.MaxValue;
                FollowInOrder();
            }

            var more = Follow((int)Math.Min(round, MostFollowed)) && followed < MostFollowed;
            var layered = space.Objective.Deadline is { } deadline
                ? DeadlineSolver.For(deadline, chain, goal, context.Budget, options.MaxWork)
                : null;
            var values = layered?.Solve(accuracy)
                ?? (more ? solver.Solve(chain, accuracy.Precision) : accuracy.Solve(solver, chain));
            var isClosed = layered?.IsClosed ?? solver.IsClosed;
            if (!more || context.Budget.IsSpent || solver.IsWornOut || accuracy.IsMetBy(values[0], isClosed))
            {
                values[0] = values[0].Meet(Bound(0));
                context.Log($"The strategy achieves {goal.Report(values[0])}, from {followed} states");
                return new InducedChain((space as Exploration)?.Freeze() ?? space, strategy, chain, origin, values)
                {
                    IsClosed = isClosed,
                    Work = layered?.Work ?? solver.Work,
                    SilentStates = SilentStates,
                    Stop = context.StopOf(accuracy.IsAnsweredBy(values[0], isClosed), space),
                };
            }

            // Where runs wander and sweeps are slow, each larger part would cost much and tell little. The whole may have a quotient.
            var wanders = space.IsComplete && values[0].RelativeWidth > 1 && solver.Work > SlowSweeps * chain.BranchCount;
            round = wanders ? int.MaxValue : round;
        }
    }

    /// <summary>The whole chain from each of the space's roots, which keep their numbers. The space must be explored already.</summary>
    public SparseMdp FromAllRoots()
    {
        var isKnown = TryMakePolicy();
        for (var root = 0; root < space.Roots; root++)
        {
            if (Number(root) is var number && isKnown)
            {
                queue.Offer(number, 0);
            }
        }

        Follow(int.MaxValue);
        return chain;
    }

    /// <summary>
    /// A strategy from values depends on the end components, so it exists only on the whole model. False if that could not be built:
    /// nothing is then known of the strategy.
    /// </summary>
    private bool TryMakePolicy()
    {
        policy = Strategy.Uniform.PolicyOn(space);
        if (strategy.Values is { } values)
        {
            strategy = Strategy.Uniform;
            if (!space.IsComplete && options.MaxNewStates > 0)
            {
                new BreadthFirstExplorer(Growing(), context.Budget).Run();
            }

            if (!space.IsComplete || LiberalChoices.FromValues(space, values, options.Precision, context.Budget) is not { } choices)
            {
                return false;
            }

            strategy = choices.ToStrategy();
        }

        policy = strategy.PolicyOn(space);
        return true;
    }

    private Interval Bound(int state) => goal.NoBetterThan(Optimum?.ValueOf(state) ?? goal.Unknown);

    private Exploration Growing()
    {
        if (space is not Exploration growing)
        {
            (space, silentStates) = (growing = new Exploration(space, context.Budget), SilentStates);
            policy = strategy.PolicyOn(space);
        }

        return growing;
    }

    private bool TryExplore(int state) =>
        space.ExploredCount < mostExplored && space.Graph.BranchCount < mostBranches && space.Limit == StopReason.Done && Growing().Explore(state);

    /// <summary>Room for the largest chain is made at once. Pages that are never written cost nothing, while growing touches fresh ones.</summary>
    private void FollowInOrder()
    {
        nextInOrder = 0;
        if (space.Count > FirstRound)
        {
            chain.MakeRoom(space.Count, space.Count, space.Graph.BranchCount);
            Arrays.Grow(ref origin, space.Count);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool TryTake(out int number, out int cost)
    {
        if (nextInOrder is not { } next)
        {
            return queue.TryTake(out number, out cost);
        }

        (number, cost) = (next, 0);
        while (number < chain.StateCount && chain.Status[number] != StateStatus.Unexplored)
        {
            number++;
        }

        nextInOrder = number + 1;
        return number < chain.StateCount;
    }

    /// <summary>False once nothing is left that can be followed.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool Follow(int states)
    {
        while (followed < states)
        {
            if (!TryTake(out var number, out var cost) || ((followed & 31) == 31 && context.Budget.IsSpent))
            {
                return false;
            }

            var state = origin[number];
            if (space.Graph.Status[state] == StateStatus.Unexplored && !TryExplore(state))
            {
                continue;
            }

            followed++;
            chain.Status[number] = space.Graph.Status[state];
            if (chain.Status[number] == StateStatus.Open)
            {
                Mix(number, Play.In(space.Graph, state, policy, ref played), cost);
            }
        }

        return true;
    }

    /// <summary>Gives a state of the chain its one choice, the even mixture of those that are played.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Mix(int number, ReadOnlySpan<int> choices, int cost)
    {
        var (graph, reward) = (space.Graph, 0.0);
        chain.Open(number);
        foreach (var choice in choices)
        {
            reward += graph.RewardOf(choice) / choices.Length;
            for (var branch = graph.BranchStart[choice]; branch < graph.BranchStart[choice + 1]; branch++)
            {
                var (target, probability) =
                    (Number(graph.Target[branch]), double.MaxNative(graph.Probability[branch] / choices.Length, double.Epsilon));
                chain.AddBranch(target, probability);
                if (nextInOrder is null)
                {
                    queue.Offer(target, cost + LikeliestFirst.CostOf(probability));
                }
            }

            if (chain.Cost is not null)
            {
                chain.SetLastCosts(graph.Cost.AsSpan(graph.BranchStart[choice]..graph.BranchStart[choice + 1]));
            }
        }

        if (!choices.IsEmpty)
        {
            chain.EndChoice(number, reward);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int Number(int state)
    {
        if (state >= numberOf.Length)
        {
            Array.Resize(ref numberOf, Math.Max(space.Count, numberOf.Length * 2));
        }

        if (numberOf[state] == 0)
        {
            Arrays.Grow(ref origin, chain.StateCount + 1);
            origin[chain.StateCount] = state;
            chain.GrowStates(numberOf[state] = chain.StateCount + 1);
        }

        return numberOf[state] - 1;
    }
}
