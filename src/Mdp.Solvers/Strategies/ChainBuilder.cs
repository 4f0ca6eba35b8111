using System.Runtime.CompilerServices;
using Mdp.Core;

namespace Mdp.Solvers;

/// <summary>
/// Builds the Markov chain that a strategy induces, likeliest states first. A frozen space is only read, and is copied once a new state
/// must be explored.
/// </summary>
internal sealed class ChainBuilder
{
    private const int StatesPerPoll = 32;

    /// <summary>Room for a chain of more states than this is made at once.</summary>
    private const int LeastReservedStates = 20_000;

    /// <summary>Where states have more branches than this, fewer new ones are explored.</summary>
    private const long BranchesPerState = 12;

    private readonly LikeliestFirst queue = new();
    private readonly Budget budget;
    private readonly long maxExplored;
    private readonly long maxBranches;
    private IPolicy policy;
    private int[] origin = [];
    private int[] played = [];

    /// <summary>For each state of the space, 1 more than its number in the chain; 0 if it has none.</summary>
    private int[] numberOf = [];

    /// <summary>Once the whole chain is wanted, the next state by number. That order is kinder to the cache than the queue's.</summary>
    private int? nextInOrder;

    /// <summary>The silent states of the policies that were replaced when the space was copied.</summary>
    private int earlierSilentStates;

    public ChainBuilder(StateSpace space, Strategy strategy, SolverOptions options, Budget budget)
    {
        ArgumentNullException.ThrowIfNull(strategy);
        Ownership.Require(strategy.Owner, space.Model, "the strategy");
        space.RequireStates();
        Space = space;
        this.budget = budget;
        Chain = new SparseMdp(space.Graph.HasRewards) { Cost = space.Graph.Cost is null ? null : [] };

        // A new state would have the user's rewards, and not the converted ones.
        var newStates = space.Goal.Conversion is null ? options.MaxNewStates : 0;
        maxExplored = (long)space.ExploredCount + newStates;
        maxBranches = space.Graph.BranchCount + ChoiceWriter.MostBranches + (BranchesPerState * newStates);

        Strategy = Strategy.Uniform;
        policy = Strategy.PolicyOn(space);
        var known = strategy.Values is { } values ? FromValues(values, options.Precision, mayExplore: newStates > 0) : strategy;
        IsStrategyKnown = known is not null;
        Strategy = known ?? Strategy;
        policy = Strategy.PolicyOn(Space);
    }

    /// <summary>The space, with the states that were explored for the chain.</summary>
    public StateSpace Space { get; private set; }

    /// <summary>The strategy. One that was given by values stands here as its choices.</summary>
    public Strategy Strategy { get; }

    /// <summary>One choice in each open state. A state that was not followed is unexplored.</summary>
    public SparseMdp Chain { get; }

    /// <summary>For each state of the chain, its number in the space.</summary>
    public int[] Origin => origin;

    public int Followed { get; private set; }

    /// <summary>The states with a decision that the strategy said nothing about.</summary>
    public int SilentStates => earlierSilentStates + ((policy as SuppliedPolicy)?.SilentStates ?? 0);

    /// <summary>False for a strategy from values whose model could not be built. No state is then followed.</summary>
    private bool IsStrategyKnown { get; }

    /// <summary>Starts the chain at the first states of the space, which keep their numbers.</summary>
    public void Start(int roots)
    {
        for (var root = 0; root < roots; root++)
        {
            var number = Number(root);
            if (IsStrategyKnown)
            {
                queue.Offer(number, 0);
            }
        }
    }

    /// <summary>The whole chain from each of the space's roots.</summary>
    public SparseMdp FromAllRoots()
    {
        Start(Space.Roots);
        Follow(states: null);
        return Chain;
    }

    /// <summary>The choices that the strategy plays in a state of the space that was followed.</summary>
    public int[] ChoicesIn(int state) => Play.In(Space.Graph, state, policy, ref played).ToArray();

    /// <summary>From now on, states are followed in the order of their numbers.</summary>
    public void SwitchToOrder()
    {
        nextInOrder = IsStrategyKnown ? 0 : null;
        if (Space.Count > LeastReservedStates)
        {
            // Pages that are never written cost nothing, while growing touches fresh ones.
            Chain.MakeRoom(Space.Count, Space.Count, Space.Graph.BranchCount);
            Arrays.Grow(ref origin, Space.Count);
        }
    }

    /// <summary>Goes on until this many states are followed, or all. False once nothing is left that can be followed.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool Follow(long? states)
    {
        while (states is null || Followed < states)
        {
            if (!TryTake(out var number, out var cost) || (Followed % StatesPerPoll == StatesPerPoll - 1 && budget.IsSpent))
            {
                return false;
            }

            var state = origin[number];
            if (Space.Graph.Status[state] == StateStatus.Unexplored && !TryExplore(state))
            {
                continue;
            }

            Followed++;
            Chain.Status[number] = Space.Graph.Status[state];
            if (Chain.Status[number] == StateStatus.Open)
            {
                Mix(number, Play.In(Space.Graph, state, policy, ref played), cost);
            }
        }

        return true;
    }

    /// <summary>A strategy from values depends on the end components, so it exists only on the whole model. Null if that cannot be built.</summary>
    private Strategy? FromValues(StateValue values, double tolerance, bool mayExplore)
    {
        if (Space.Goal.IsLongRun)
        {
            throw new UnsupportedInputException("a strategy from values is not supported for general LTL, fairness or a long-run average: "
                + "values do not say how to stay in an end component");
        }

        if (!Space.IsComplete && mayExplore)
        {
            new BreadthFirstExplorer(Growing(), budget).Run();
        }

        return Space.IsComplete ? LiberalChoices.FromValues(Space, values, tolerance, budget) : null;
    }

    private Exploration Growing()
    {
        if (Space is not Exploration growing)
        {
            earlierSilentStates = SilentStates;
            Space = growing = new Exploration(Space, budget);
            policy = Strategy.PolicyOn(Space);
        }

        return growing;
    }

    private bool TryExplore(int state) =>
        Space.ExploredCount < maxExplored && Space.Graph.BranchCount < maxBranches && Space.Limit == StopReason.Done && Growing().Explore(state);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool TryTake(out int number, out int cost)
    {
        if (nextInOrder is not { } next)
        {
            return queue.TryTake(out number, out cost);
        }

        cost = 0;
        number = next;
        while (number < Chain.StateCount && Chain.Status[number] != StateStatus.Unexplored)
        {
            number++;
        }

        nextInOrder = number + 1;
        return number < Chain.StateCount;
    }

    /// <summary>Gives a state of the chain its one choice, the even mixture of those that are played.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Mix(int number, ReadOnlySpan<int> choices, int cost)
    {
        var graph = Space.Graph;
        var reward = 0.0;
        Chain.Open(number);
        foreach (var choice in choices)
        {
            reward += graph.RewardOf(choice);
            for (var branch = graph.BranchStart[choice]; branch < graph.BranchStart[choice + 1]; branch++)
            {
                var target = Number(graph.Target[branch]);
                var probability = double.MaxNative(graph.Probability[branch] / choices.Length, double.Epsilon);
                Chain.AddBranch(target, probability);
                if (nextInOrder is null)
                {
                    queue.Offer(target, cost + LikeliestFirst.CostOf(probability));
                }
            }

            if (Chain.Cost is not null)
            {
                Chain.SetLastCosts(graph.Cost.AsSpan(graph.BranchStart[choice]..graph.BranchStart[choice + 1]));
            }
        }

        if (!choices.IsEmpty)
        {
            // Dividing last keeps a reward of 1 exact.
            Chain.EndChoice(number, reward / choices.Length);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int Number(int state)
    {
        if (state >= numberOf.Length)
        {
            Array.Resize(ref numberOf, Math.Max(Space.Count, numberOf.Length * 2));
        }

        if (numberOf[state] == 0)
        {
            Arrays.Grow(ref origin, Chain.StateCount + 1);
            origin[Chain.StateCount] = state;
            numberOf[state] = Chain.StateCount + 1;
            Chain.GrowStates(numberOf[state]);
        }

        return numberOf[state] - 1;
    }
}
