using Mdp.Core;

namespace Mdp.Solvers;

/// <summary>What a strategy achieves. Ever larger parts of its chain are solved, until the answer has its precision.</summary>
internal sealed class ChainEvaluator(StateSpace space, Strategy strategy, SolverOptions options, StageContext context)
{
    private const long FirstPart = 20_000;
    private const int Growth = 6;

    /// <summary>A part that would take one state in this many takes all, since a state costs far less in order than from the queue.</summary>
    private const int WholeWithin = 8;

    /// <summary>A part that takes more sweeps than this is slow to solve.</summary>
    private const long SlowSweeps = 30;

    private readonly ChainBuilder builder = new(space, strategy, options, context.Budget);
    private readonly Accuracy accuracy = Accuracy.Of(options, space);
    private readonly Goal goal = space.Goal;

    /// <summary>The most states to follow, if there is a limit.</summary>
    public long? MaxFollowed { get; init; }

    /// <summary>The optimum, if known. No strategy does better, which bounds the states that are not followed.</summary>
    public Solution? Optimum { get; init; }

    public InducedChain Evaluate()
    {
        builder.Start(roots: 1);
        if (goal.IsLongRun)
        {
            return SolveLongRun();
        }

        if (builder.Space.OmittedMemory is not { } counter)
        {
            return SolveInParts();
        }

        Follow(part: null);
        var rounds = RoundSolver.For(counter, builder.Chain, goal, context.Budget, options.MaxWork);
        return Conclude(rounds.Solve(accuracy), rounds.IsClosed, rounds.Work);
    }

    /// <summary>The value depends on the chain's bottom components, so it is followed whole. Only a fair strategy is given one.</summary>
    private InducedChain SolveLongRun()
    {
        Follow(part: null);
        var solver = new LongRunSolver(builder.Space, builder.Origin, context.Budget) { MaxWork = options.MaxWork };
        var fairness = ChainFairness.Of(builder, context.Budget);
        return fairness.IsShown
            ? Conclude(accuracy.Solve(solver, builder.Chain), solver.IsClosed, solver.Work)
            : Conclude([goal.Unknown], isClosed: false, work: builder.Chain.BranchCount, fairness);
    }

    private InducedChain SolveInParts()
    {
        // A chain has no choices, so either direction gives its value. The one in which staying is best need not collapse end components.
        var direction = goal.Kind is ValueKind.Safety or ValueKind.ReachabilityReward ? Direction.Max : Direction.Min;
        var solver = new IntervalSolver(goal with { Direction = direction }, context.Budget)
        {
            Frontier = state => BoundOf(builder.Origin[state]),
            MaxWork = options.MaxWork,
        };

        // Any frontier leaves a reward without an upper bound, so its chain is followed whole.
        for (long? part = goal.IsReward ? null : FirstPart; ;)
        {
            var hasMore = Follow(part);
            var values = hasMore ? solver.Solve(builder.Chain, accuracy.Precision) : accuracy.Solve(solver, builder.Chain);
            if (!hasMore || context.Budget.IsSpent || !solver.HasWorkLeft || accuracy.IsMetBy(values[0], solver.IsClosed))
            {
                return Conclude(values, solver.IsClosed, solver.Work);
            }

            // Where runs wander and sweeps are slow, each larger part would cost much and tell little. The whole may have a quotient.
            var wanders = builder.Space.IsComplete && values[0].RelativeWidth > 1 && solver.Work > SlowSweeps * builder.Chain.BranchCount;
            part = wanders ? null : part * Growth;
        }
    }

    /// <summary>Follows the chain until it has this many states, or all of it. True if more could be followed.</summary>
    private bool Follow(long? part)
    {
        var stored = builder.Space.Count;
        var isNearlyWhole = part is null || part >= stored / WholeWithin;
        if (isNearlyWhole && builder.Space.IsComplete && (MaxFollowed is null || MaxFollowed >= stored))
        {
            builder.SwitchToOrder();
            part = null;
        }

        return MaxFollowed is { } most ? builder.Follow(Math.Min(part ?? most, most)) && builder.Followed < most : builder.Follow(part);
    }

    private Interval BoundOf(int state) => goal.NoBetterThan(Optimum?.ValueOf(state) ?? goal.Unknown);

    private InducedChain Conclude(Interval[] values, bool isClosed, long work, ChainFairness? fairness = null)
    {
        values[0] = fairness is { IsShown: false } ? values[0] : values[0].Meet(BoundOf(0));
        var value = goal.Report(values[0]);
        context.Log($"The strategy achieves {value}, from {builder.Followed} states");
        var explored = (builder.Space as Exploration)?.Freeze() ?? builder.Space;
        return new InducedChain(explored, builder.Strategy, builder.Chain, builder.Origin, values)
        {
            IsClosed = isClosed,
            Work = work,
            Unfairness = fairness?.Complaint,
            SilentStates = builder.SilentStates,
            Stop = context.StopOf(accuracy.IsAnsweredBy(value, explored.Verdict(value, isClosed, builder.Chain)), explored),
        };
    }
}
