using Mdp.Core;

namespace Mdp.Solvers;

/// <summary>The engines, each from a model to bounds on the optimum.</summary>
internal sealed class Optimiser(IModel model, Objective objective, SolverOptions options, StageContext context)
{
    private const int SmallModel = 25_000;
    private const long EvenWork = 250_000;
    private const long Hope = 100;
    public const int ModestStates = 3_000_000;
    private const int ModestBranches = 15_000_000;
    private const int RandomPlayStates = 150_000;

    /// <summary>
    /// How many times the states' precision may be left open of random play's value. Ties are told this much finer than a tree's error.
    /// </summary>
    private const double OpenShare = 1e4;

    private readonly Accuracy accuracy = Accuracy.Of(options, objective ?? throw new ArgumentNullException(nameof(objective)));
    private readonly Budget budget = context.Budget;

    private bool IsValueOnly => options.Coverage == Coverage.InitialState;

    /// <summary>Where no strategy is taken from the solution, a step bound needs no step counter in the states.</summary>
    private Objective ToExplore => IsValueOnly ? objective.WithoutHorizon() : objective;

    public Solution ValueIteration()
    {
        if (WithoutCounterIfLarge() is { } layered)
        {
            return Conclude(layered);
        }
        var space = NewSpace(passesEndStates: ToExplore.Memories.Count == 0);
        new BreadthFirstExplorer(space, budget).Run();
        return Conclude(Cover(Solve(space), mayBuildWhole: false));
    }

    public Solution Brtdp() => objective.Goal.IsReward
        ? throw new UnsupportedInputException("the engine brtdp does not support a reward objective; use vi or auto")
        : Conclude(Cover(Finish(NewBrtdp()), mayBuildWhole: false));

    public Solution Automatic() => Conclude(WithoutCounterIfLarge() ?? Cover(TakeTurns(), mayBuildWhole: true));

    public Solution Explored(StateSpace space) => Conclude(Iterate(space));

    /// <summary>Bounds in each of a space's roots.</summary>
    public Solution InRoots(StateSpace space) => Iterate(space, space.Roots);

    private static Solution Narrower(Solution a, Solution b) => a.Value.Width <= b.Value.Width ? a : b;

    /// <summary>
    /// How much BRTDP may have done by now: as much as building the whole model at first, and then a quarter of that. It gets more while its bounds
    /// are closing fast enough, or while a wide frontier shows that the whole model is many times larger still.
    /// </summary>
    private static double WorkOwed(Brtdp brtdp, Exploration whole)
    {
        // Building the whole model is sure to cost this much, since every stored state has to be explored.
        var growth = (double)whole.Count / whole.ExploredCount;
        var work = whole.ExplorationWork * growth;
        if (brtdp.IsClosing && brtdp.ExpectedWork < Hope * work)
        {
            return 3 * work;
        }

        var share = whole.Count < ModestStates ? 0.25 : Math.Clamp(4 * (growth - 1.25), 0.25, 2);
        return Math.Max(share * work, Math.Min(work, EvenWork + (work / 4)));
    }

    private static Solution Finish(Brtdp brtdp)
    {
        while (!brtdp.Advance())
        {
        }

        return brtdp.Finish();
    }

    /// <summary>
    /// A small model is simply built. On a larger one the two engines take turns, by counted work, and the first to finish wins.
    /// If the whole model does not fit, BRTDP goes on alone.
    /// </summary>
    private Solution TakeTurns()
    {
        var space = NewSpace(passesEndStates: ToExplore.Memories.Count == 0);
        new BreadthFirstExplorer(space, budget).Run(SmallModel);
        if (space.IsComplete || budget.IsSpent)
        {
            return Solve(space);
        }

        space = NewSpace();
        var explorer = new BreadthFirstExplorer(space, budget);
        if (objective.Goal.IsReward)
        {
            explorer.RunAsFarAsNeeded();
            return Solve(space);
        }

        var (brtdp, rounds) = (NewBrtdp(), IsValueOnly ? RewardRounds.For(model, objective, budget) : null);
        for (long turn = 4 * SmallModel; ; turn += turn / 2)
        {
            explorer.Run((int)Math.Min(turn, int.MaxValue));
            if (space.IsComplete)
            {
                return Solve(space);
            }

            if (budget.IsSpent)
            {
                return Narrower(Solve(space), brtdp.Finish());
            }

            if (rounds?.Advance(space, accuracy) is { } byRounds)
            {
                return byRounds;
            }

            if (space.Limit != StopReason.Done)
            {
                (space, explorer) = (null, null);
                return Finish(brtdp);
            }

            while (brtdp.Work < WorkOwed(brtdp, space))
            {
                if (brtdp.Advance())
                {
                    if (brtdp.Limit == StopReason.Done)
                    {
                        return brtdp.Finish();
                    }

                    explorer.Run();
                    return Narrower(Solve(space), brtdp.Finish());
                }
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

        var coarsely = new SolverOptions { Precision = 1e-3, DecidesBound = false };
        var random = new ChainEvaluator(optimum.Space, Strategy.Uniform, coarsely, context.Quiet) { MostFollowed = RandomPlayStates }.Evaluate();
        if (mayBuildWhole && random.Value.Width > OpenShare * accuracy.Finely * optimum.Value.Upper && WholeIfModest() is { IsClosed: true } whole)
        {
            return whole;
        }

        var solver = new IntervalSolver(objective.Goal, budget);
        var values = solver.Solve(random.Space.Graph, accuracy.Finely);
        values[0] = values[0].Meet(optimum.Values[0]);
        return new Solution(random.Space, values, solver.IsClosed);
    }

    /// <summary>Solves the whole model, but for what lies past its end states. Null if exploring that takes more than about a second.</summary>
    private Solution? WholeIfModest() => ExploreIfModest(ToExplore) is { } space ? Solve(space) : null;

    /// <summary>Solves without the counter of steps or of a reward, if that is allowed, and the model is modest only so.</summary>
    private Solution? WithoutCounterIfLarge()
    {
        if (!(options.MayOmitCounter || objective.IsMemoryOptional) || IsValueOnly || objective.Countable is not { IsLong: true } deadline
            || ExploreIfModest(objective.CountedTo(deadline)) is not { } bare)
        {
            return null;
        }

        var isProductModest = (long)bare.Count * deadline.Most <= ModestStates || ExploreIfModest(objective) is not null;
        return !isProductModest && DeadlineSolver.For(deadline, bare.Graph, bare.Goal, budget).Fits ? Solve(bare) : null;
    }

    private Exploration? ExploreIfModest(Objective asked)
    {
        var space = new Exploration(model, asked, budget);
        var explorer = new BreadthFirstExplorer(space, budget);
        for (var turn = SmallModel; !space.IsComplete; turn += turn / 4)
        {
            if (space.Count > ModestStates || space.Graph.BranchCount > ModestBranches || space.Limit != StopReason.Done || budget.IsSpent)
            {
                return null;
            }

            explorer.Run(turn);
        }

        return space;
    }

    private Exploration NewSpace(bool passesEndStates = false) => new(model, ToExplore, budget, passesEndStates);

    private Brtdp NewBrtdp() => new(new Exploration(model, objective, budget), accuracy, context.Seed, budget);

    private Solution Solve(Exploration explored)
    {
        budget.Observer?.Invoke(explored.Count, objective.Goal.Report(objective.Goal.Unknown));
        return Iterate(explored.Freeze(keepsStates: !IsValueOnly));
    }

    private Solution Iterate(StateSpace space, int roots = 1)
    {
        if (space.Objective.Deadline is { } deadline)
        {
            var layered = DeadlineSolver.For(deadline, space.Graph, objective.Goal, budget, options.MaxWork);
            return new Solution(space, layered.Solve(accuracy, roots), layered.IsClosed) { Work = layered.Work };
        }

        var needsAll = options.Coverage == Coverage.StoredStates || roots > 1;
        var solver = new IntervalSolver(objective.Goal, budget) { SolvesAllStates = needsAll, MostWork = options.MaxWork };
        return new Solution(space, accuracy.Solve(solver, space.Graph, roots), solver.IsClosed) { Work = solver.Work };
    }

    private Solution Conclude(Solution solution)
    {
        context.Log($"The optimum is {solution.Value}, from {solution.Space.Count} states");
        var stop = context.StopOf(accuracy.IsAnsweredBy(solution.Values[0], solution.IsClosed), solution.Space);
        return new Solution(solution.Space, solution.Values, solution.IsClosed) { Stop = stop, Work = solution.Work };
    }
}
