using Mdp.Core;
using Mdp.Solvers;

namespace Mdp.Search;

/// <summary>What a check of one claim on one model has shown.</summary>
/// <param name="Holds">Null if a limit left it open, or the model failed.</param>
/// <param name="Value">Bounds on the value.</param>
internal sealed record CheckedClaim(bool? Holds, Interval Value)
{
    /// <summary>The query that decides the claim, from the one state where it does.</summary>
    public Objective? Focus { get; init; }

    /// <summary>A run to that state, where it is not the only initial one.</summary>
    public IReadOnlyList<Core.Arrival> Approach { get; init; } = [];

    /// <summary>The run to the fault, where finding one was the check.</summary>
    public Trace? Run { get; init; }

    /// <summary>All that the model reaches, where the check came to explore just that.</summary>
    public StateSpace? Whole { get; init; }

    public int States { get; init; }

    public long Work { get; init; }
}

/// <summary>
/// Checks claims on mended models, with the sound solver. A mended model has states that the original was never meant for, so where it fails,
/// that only leaves the claim open.
/// </summary>
internal sealed class MendChecker(MendBudget budget, double precision, StageContext context)
{
    /// <summary>A strategy that is the host's code is asked its first questions many times over, in each check anew.</summary>
    private const long WorkToWatchStrategy = 300_000;

    private SolverOptions Options => new() { Precision = precision, MaxWork = budget.ForSolving };

    /// <summary>The general solve, for any objective.</summary>
    public static CheckedClaim Decide(IModel model, Objective claim, Strategy? strategy, SolverOptions options, StageContext context, int mostStates)
    {
        options = options with { Coverage = Coverage.InitialState };
        return context.Budget.Aside(Math.Min(context.Budget.MaxStates, mostStates), () =>
        {
            try
            {
                if (strategy is null && claim.IsDirect(model))
                {
                    var optimum = Solver.ValueIteration(model, claim, options, context.Quiet);
                    return new CheckedClaim(optimum.Holds, optimum.Value) { Focus = claim, States = optimum.Space.Count, Work = optimum.Work };
                }

                var answer = new ModelChecker(model, options, context.Quiet).Check(claim, strategy);
                return new CheckedClaim(answer.Holds, answer.Value) { Focus = answer.Focus, Approach = answer.Approach, States = answer.States };
            }
            catch (Exception failure) when (failure is not OutOfMemoryException)
            {
                return new CheckedClaim(null, Goal.AnyNumber);
            }
        });
    }

    /// <summary>The states of a model, breadth first from those in which a claim starts, up to where runs end.</summary>
    public static StateSpace Explore(IModel model, Objective claim, StatePredicate ends, int mostStates, Budget budget) =>
        budget.Aside(Math.Min(budget.MaxStates, mostStates), () =>
        {
            var space = new Exploration(model, Objective.Eventually(ends), budget, roots: claim.InitialStatesOf(model));
            var next = 0;
            while (next < space.Count && !budget.IsSpent && space.TryExplore(next))
            {
                next++;
            }

            return space.Freeze();
        });

    /// <summary>Checks a problem's own claim on a model that stands in for the problem's.</summary>
    public CheckedClaim Check(MendProblem problem, IModel model, int? mostStates = null)
    {
        var claim = problem.Objective;
        var states = mostStates ?? budget.StatesPerCheck;
        return problem.Strategy is null && claim.IsDirect(model) && claim.IsDecidedByOneRun
            ? Paid(DecideByRun(model, claim, states))
            : Check(claim, problem.Strategy, model, states);
    }

    public CheckedClaim Check(Objective claim, Strategy? strategy, IModel model, int mostStates)
    {
        budget.Spend(strategy is not null && HostCode.IsModel(model) ? WorkToWatchStrategy : 0);
        return Paid(Decide(model, claim, strategy, Options, context, mostStates));
    }

    /// <summary>The shortest run that pushes against a claim that is broken. Null if no one run does, or it lies too far.</summary>
    public Trace? RunToFault(MendProblem problem, IModel model, CheckedClaim broken)
    {
        if (broken.Run is not null || broken.Focus is not { } focus || problem.Strategy?.Values is not null
            || RunEnd.Favoured(focus, broken.Value) is not { } end)
        {
            return broken.Run;
        }

        try
        {
            var space = new Exploration(model, focus, context.Budget);
            var run = ShortestRun(space, problem.Strategy, end, budget.StatesPerCheck);
            budget.SpendOnStates(space.Count, isCertificate: false);
            return run is null ? null : Trace.Of(broken.Approach, space, run);
        }
        catch (InputException)
        {
            return null;
        }
    }

    /// <summary>Most candidates fail, and breadth-first search stops at their first run to the fault.</summary>
    private CheckedClaim DecideByRun(IModel model, Objective claim, int mostStates) => context.Budget.Aside(context.Budget.MaxStates, () =>
    {
        var space = new Exploration(model, claim, context.Budget);
        if (ShortestRun(space, strategy: null, RunEnd.AtTarget(claim.Goal.Payoff), mostStates) is { } run)
        {
            return new CheckedClaim(false, claim.Goal.Range) { Focus = claim, Run = Trace.Of([], space, run), States = space.Count };
        }

        if (!space.IsComplete)
        {
            return new CheckedClaim(null, claim.Goal.Range) { States = space.Count };
        }

        var solved = Solver.Solve(space.Freeze(), Options with { Coverage = Coverage.InitialState }, context);
        var isWhole = claim is { Memories: [], Allowed: null };
        return new CheckedClaim(solved.Holds, solved.Value) { Whole = isWhole ? solved.Space : null, States = space.Count, Work = solved.Work };
    });

    private FoundRun? ShortestRun(Exploration space, Strategy? strategy, RunEnd end, int mostStates)
    {
        var mayGrow = true;
        var search = new RunSearch(space, strategy?.PolicyOn(space), _ => new RunCost(0, 1, 0)) { Explore = Explore, Budget = context.Budget };
        return search.Find(end);

        bool Explore(int state) => mayGrow = mayGrow && space.Count < mostStates && space.TryExplore(state);
    }

    private CheckedClaim Paid(CheckedClaim trial)
    {
        budget.SpendOnStates(trial.States, isCertificate: trial.Holds == true);
        budget.SpendOnSolving(trial.Work);
        budget.WasShort |= trial.Holds is null && trial.States > 0;
        return trial;
    }
}
