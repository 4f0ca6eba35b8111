using Mdp.Core;

namespace Mdp.Solvers;

/// <summary>The engines, each from a model to bounds on the optimum.</summary>
internal sealed class Optimiser(IModel model, Objective objective, SolverOptions options, StageContext context)
{
    /// <summary>Random play is followed through at most this many states beyond those of BRTDP.</summary>
    private const int RandomPlayStates = 150_000;

    /// <summary>Ties are told this much finer than a tree's error, so random play's value may stay open by this many times their precision.</summary>
    private const double ErrorPerTie = 1e4;

    private readonly CounterChoice counterChoice = new(model, objective, options, context.Budget);
    private readonly Budget budget = context.Budget;

    private bool IsValueOnly => options.Coverage == Coverage.InitialState;

    private Objective ToExplore => IsValueOnly ? CounterChoice.ForValues(objective) : objective;

    public Solution ValueIteration()
    {
        if (counterChoice.ForStrategies() is { } withoutCounter)
        {
            return Conclude(Solve(withoutCounter));
        }

        var space = NewSpaceOfAllStates();
        new BreadthFirstExplorer(space, budget).Run();
        return Conclude(Cover(Solve(space), mayBuildWhole: false));
    }

    public Solution Brtdp() => objective.Goal switch
    {
        { IsReward: true } => throw new UnsupportedInputException("the engine brtdp does not support a reward objective; use vi or auto"),
        { IsLongRun: true } => throw new UnsupportedInputException("the engine brtdp does not support general LTL or fairness; use vi or auto"),
        _ => Conclude(Cover(NewBrtdp().RunToEnd(), mayBuildWhole: false)),
    };

    /// <summary>End components are known only once all their states are, so a long-run goal needs the whole model.</summary>
    public Solution Automatic() => objective.Goal.IsLongRun
        ? ValueIteration()
        : Conclude(counterChoice.ForStrategies() is { } withoutCounter ? Solve(withoutCounter) : Cover(BuildOrSample(), mayBuildWhole: true));

    public Solution Explored(StateSpace space) => Conclude(Iterate(space));

    /// <summary>Bounds in each of a space's roots.</summary>
    /// <param name="space">The space.</param>
    /// <param name="origin">Where its graph is a strategy's chain: for each state of that, the number in the space.</param>
    public Solution InRoots(StateSpace space, int[]? origin) => Iterate(space, space.Roots, origin);

    private static Solution Narrower(Solution a, Solution b) => a.Value.Width <= b.Value.Width ? a : b;

    /// <summary>A small model is simply built, and so is one with a reward. On any other, building it takes turns with BRTDP.</summary>
    private Solution BuildOrSample()
    {
        var space = NewSpaceOfAllStates();
        new BreadthFirstExplorer(space, budget).Run(ModestSpace.SmallStates);
        if (space.IsComplete || budget.IsSpent)
        {
            return Solve(space);
        }

        if (objective.Goal.IsReward)
        {
            space = new Exploration(model, ToExplore, budget);
            new BreadthFirstExplorer(space, budget).RunAsFarAsNeeded();
            return Solve(space);
        }

        // If the whole model does not fit, its states are let go, and BRTDP goes on alone.
        var brtdp = NewBrtdp();
        return TakeTurns(brtdp) ?? brtdp.RunToEnd();
    }

    /// <summary>The two engines take turns by counted work, and the first to finish wins. Null if the whole model does not fit.</summary>
    private Solution? TakeTurns(Brtdp brtdp)
    {
        var space = new Exploration(model, ToExplore, budget);
        var explorer = new BreadthFirstExplorer(space, budget)
        {
            StopsAtTarget = IsValueOnly && options.DecidesBound && objective.IsDecidedByOneRun && space.OmittedMemory is not RewardCounter,
        };
        for (var states = 4L * ModestSpace.SmallStates; ; states += states / 2)
        {
            explorer.Run(states);

            // A first target that is too late for a step bound ends the work too: all that runs can reach in time is explored.
            if (space.IsComplete || (explorer.IsAtTarget && space.Limit == StopReason.Done))
            {
                return Solve(space);
            }

            if (budget.IsSpent)
            {
                return Narrower(Solve(space), brtdp.Finish());
            }

            if (counterChoice.InsteadOf(space) is { } withoutCounter)
            {
                return Solve(withoutCounter);
            }

            if (space.Limit != StopReason.Done)
            {
                return null;
            }

            while (brtdp.Work < BrtdpShare.WorkOwed(brtdp, space))
            {
                if (!brtdp.Advance())
                {
                    continue;
                }

                if (brtdp.Limit == StopReason.Done)
                {
                    return brtdp.Finish();
                }

                explorer.Run();
                return Narrower(Solve(space), brtdp.Finish());
            }
        }
    }

    /// <summary>
    /// BRTDP explores what one good strategy needs. Where <see cref="Coverage.LikelyStates"/> asks for more, the states that random play is
    /// likely to meet are added. If random play gets beyond even those, a model of modest size is built whole.
    /// </summary>
    private Solution Cover(Solution optimum, bool mayBuildWhole)
    {
        if (options.Coverage != Coverage.LikelyStates || optimum.IsClosed || budget.IsSpent || optimum.Space.Limit != StopReason.Done)
        {
            return optimum;
        }

        var precision = Accuracy.Of(options, optimum.Space).OfStates;
        var coarsely = new SolverOptions { Precision = 1e-3, DecidesBound = false };
        var random = new ChainEvaluator(optimum.Space, Strategy.Uniform, coarsely, context.Quiet) { MaxFollowed = RandomPlayStates }.Evaluate();
        var getsBeyond = random.Value.Width > ErrorPerTie * precision * optimum.Value.Upper;
        if (mayBuildWhole && getsBeyond && ModestSpace.Explore(model, objective, budget) is { } modest && Solve(modest) is { IsClosed: true } whole)
        {
            return whole;
        }

        var solver = new IntervalSolver(random.Space.Goal, budget);
        var values = solver.Solve(random.Space.Graph, precision);
        values[0] = values[0].Meet(optimum.Values[0]);
        return new Solution(random.Space, values, solver.IsClosed);
    }

    /// <summary>Without memory, the states past the targets are stored too, so that the count of states is the model's own.</summary>
    private Exploration NewSpaceOfAllStates() => new(model, ToExplore, budget, passesEndStates: ToExplore.Memories.Count == 0);

    private Brtdp NewBrtdp()
    {
        var space = new Exploration(model, objective, budget);
        return new Brtdp(space, Accuracy.Of(options, space), context.Seed, budget);
    }

    /// <summary>
    /// The states are needed for a strategy, for their marks, to show the run that decides a bound, and to name one if its rewards are refused.
    /// </summary>
    private Solution Solve(Exploration explored)
    {
        budget.Observer?.Invoke(explored.Count, objective.Goal.Range);
        var hasDecidingRun = objective.IsDecidedByOneRun && IsValueOnly && explored.HasRunToTarget(explored.Graph);
        var keepsStates = !IsValueOnly || hasDecidingRun || objective.Goal.Kind == ValueKind.Acceptance || SignedRewards.AreIn(explored);
        return Iterate(explored.Freeze(keepsStates));
    }

    private Solution Iterate(StateSpace space, int roots = 1, int[]? origin = null)
    {
        space = SignedRewards.Convert(space, budget);
        var accuracy = Accuracy.Of(options, space);
        if (space.OmittedMemory is { } counter)
        {
            var rounds = RoundSolver.For(counter, space.Graph, space.Goal, budget, options.MaxWork);
            return new Solution(space, rounds.Solve(accuracy, roots), rounds.IsClosed) { Work = rounds.Work };
        }

        var solver = GraphSolver.For(space, budget, origin);
        solver.SolvesAllStates = options.Coverage == Coverage.StoredStates || roots > 1;
        solver.MaxWork = options.MaxWork;
        var values = accuracy.Solve(solver, space.Graph, roots);
        return new Solution(space, values, solver.IsClosed) { Work = solver.Work, Destinations = solver.Destinations };
    }

    private Solution Conclude(Solution solution)
    {
        var space = solution.Space;
        context.Log($"The optimum is {solution.Value}, from {space.Count} states");
        var stop = context.StopOf(Accuracy.Of(options, space).IsAnsweredBy(solution.Value, solution.Holds), space);
        return new Solution(space, solution.Values, solution.IsClosed) { Stop = stop, Work = solution.Work, Destinations = solution.Destinations };
    }
}
