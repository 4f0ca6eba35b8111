using Mdp.Core;
using Mdp.Solvers;

namespace Mdp.Search;

/// <summary>Picks the <see cref="Surrogate"/> for an objective, and solves it. All values here are a solver's, and so not negative.</summary>
/// <param name="optimum">The solution of the user's objective.</param>
/// <param name="tolerance">What a tree has to achieve.</param>
/// <param name="worstPassingValue">The worst value of the user's objective that the search is to accept.</param>
/// <param name="options">How finely to solve.</param>
/// <param name="context">The limits.</param>
internal sealed class SurrogateSelector(Solution optimum, Tolerance tolerance, double worstPassingValue, SolverOptions options, StageContext context)
{
    /// <summary>Above this, doubles tell a probability from 1 with too few digits.</summary>
    private const double NearlyOne = 0.999;

    /// <summary>The chance of ending the run, for a choice that a good strategy takes for ever.</summary>
    private const double EndsRarely = 0.01;

    /// <summary>A longer horizon hardly changes which choices earn most, and makes the surrogate slow to solve.</summary>
    private const int LongestRewardHorizon = 2000;

    private readonly StateSpace space = optimum.Space;
    private readonly SparseMdp graph = optimum.Space.Graph;
    private readonly Goal goal = optimum.Space.Goal;

    public Surrogate Select()
    {
        if (space.OmittedMemory is { } counter)
        {
            return ForOmittedCounter(counter);
        }

        if (goal.IsLongRun)
        {
            return optimum is { IsClosed: true, Destinations: { } destinations }
                ? new LongRunSurrogates(optimum, destinations, options, context).For(worstPassingValue)
                : OptimumItself() with { IsQualitative = true };
        }

        var isInfinite = double.IsPositiveInfinity(optimum.ValueOf(0).Lower);
        return goal.Kind switch
        {
            ValueKind.TotalReward when goal.Maximise && isInfinite => ForInfiniteTotal(),
            ValueKind.TotalReward when !goal.Maximise && !isInfinite => ForLeastTotal(),
            ValueKind.ReachabilityReward when goal.Maximise && isInfinite => ForInfiniteReward(),
            ValueKind.Reachability or ValueKind.Safety when !tolerance.AimsAtError => ForBound(tolerance.BoundToShow!.Value),
            _ => OptimumItself(),
        };
    }

    public Surrogate OptimumItself() => Within(optimum, worstPassingValue);

    /// <summary>A bound at or near 1 is turned into one at or near 0, on the opposite event.</summary>
    private Surrogate ForBound(double bound)
    {
        if (bound is > 0 and <= NearlyOne)
        {
            return OptimumItself();
        }

        var solution = bound == 0 ? optimum : SolveOppositeEvent();
        var limit = bound == 0 ? 0 : 1 - bound;
        return limit == 0 && solution.Space.Goal.Maximise ? ForPositiveProbability(solution) : Within(solution, limit);
    }

    /// <summary>A reward until a target is infinite exactly where the target is missed with a positive probability.</summary>
    private Surrogate ForInfiniteReward() =>
        ForPositiveProbability(Solve(SurrogateGraphs.Complement(graph), new Goal(Direction.Max, new SafetyProbability())));

    /// <summary>Whether a greatest probability is above 0 depends on the edges alone, so they get probabilities that make success likely.</summary>
    private Surrogate ForPositiveProbability(Solution solved)
    {
        var likely = SurrogateGraphs.LeadingTo(solved.Space.Graph, state => solved.ValueOf(state).Lower == 1);
        var solution = Solve(solved.Space.With(likely, solved.Space.Objective));

        // Any value above 0 will do. But estimates leave out what is negligible, so they must not count on the last of it.
        return new Surrogate(solution, solution.ValueOf(0).Lower / 1000) { IsQualitative = true };
    }

    /// <summary>
    /// A total reward is infinite exactly where a run may stay in an end component that earns. So runs are led to the earning choices of
    /// end components, and each of those rarely reaches the surrogate's target. Only a tree that keeps taking them gets there often.
    /// </summary>
    private Surrogate ForInfiniteTotal()
    {
        var isInEndComponent = Enumerable.Repeat(true, graph.ChoiceCount).ToArray();
        var predecessors = new Predecessors();
        predecessors.Build(graph);
        new EndComponents().Find(graph, predecessors, isInEndComponent, context.Budget);

        var likely = SurrogateGraphs.LeadingTo(graph, state => Enumerable.Range(graph.First[state], graph.ChoicesOf(state)).Any(EarnsForEver));
        var ending = SurrogateGraphs.Ending(likely, space.EndState!.Value, (choice, _) => EarnsForEver(choice) ? EndsRarely : 0);
        var solution = Solve(ending, new Goal(Direction.Max, new ReachProbability()));
        return new Surrogate(solution, solution.ValueOf(0).Lower / 2) { IsQualitative = true };

        bool EarnsForEver(int choice) => isInEndComponent[choice] && graph.Reward[choice] > 0;
    }

    /// <summary>The least total reward is the least reward until a run stays for free, which here ends it sooner or later.</summary>
    private Surrogate ForLeastTotal()
    {
        var ending = SurrogateGraphs.Ending(graph, space.EndState!.Value, (choice, _) => IsFree(choice) ? EndsRarely : 0);
        return Within(Solve(ending, new Goal(Direction.Min, new RewardUntilTarget(space.Objective.Reward!))), worstPassingValue);

        bool IsFree(int choice) => graph.Reward[choice] == 0 && graph.TargetsOf(choice).ToArray().All(target => optimum.ValueOf(target).Upper == 0);
    }

    /// <summary>A limit on a counter that the states leave out becomes a discount: each unit that is spent may end the run.</summary>
    private Surrogate ForOmittedCounter(Counter counter)
    {
        var end = space.EndState!.Value;
        var chancePerUnit = 1.0 / (goal.IsReward ? Math.Min(counter.Limit, LongestRewardHorizon) : counter.Limit);
        var ending = SurrogateGraphs.Ending(graph, end, (_, branch) => 1 - Math.Pow(1 - chancePerUnit, counter.CostOf(graph.Cost, branch)));
        ending.Status = [.. graph.Status];
        ending.Status[end] = goal.Payoff.AtMiss;
        var solution = Solve(ending, new Goal(goal.Direction, goal.IsReward ? new RewardUntilTarget(goal.Payoff.Reward!) : goal.Payoff));

        var share = ShareOfTimeToLose(LiberalStrategy.From(solution, options, context.Quiet).Strategy, counter);
        return new Surrogate(solution, goal.Pessimistic(solution.ValueOf(0)) * (goal.Maximise ? 1 - share : 1 + share));
    }

    /// <summary>
    /// To lose a share of a discounted value is about to lose the same share of the time. So what a tree may lose follows from what
    /// a slightly lower limit costs the discounted objective's own strategy.
    /// </summary>
    private double ShareOfTimeToLose(Strategy strategy, Counter counter)
    {
        const double TrialShare = 0.01;
        const double LeastShareOfRoom = 0.1;
        const double Caution = 0.9;

        var achieved = ValueOf(strategy, counter);
        var lossPerShare = achieved;
        if (!goal.IsReward)
        {
            var withLessTime = ValueOf(strategy, counter.WithLimit((int)(counter.Limit * (1 - TrialShare))));
            lossPerShare = Math.Max(achieved, Math.Abs(achieved - withLessTime) / TrialShare);
        }

        var worst = goal.ToSolved(tolerance.WorstValue());
        var roomOfStrategy = goal.Maximise ? achieved - worst : worst - achieved;
        var roomOfOptimum = Math.Abs(goal.Optimistic(optimum.ValueOf(0)) - worst);
        return lossPerShare > 0 ? Caution * Math.Max(roomOfStrategy, LeastShareOfRoom * roomOfOptimum) / lossPerShare : 0;
    }

    private double ValueOf(Strategy strategy, Counter counter)
    {
        var unsolved = new Solution(space.With(graph, space.Objective.Omitting(counter)), [goal.Unknown], isClosed: false);
        var chain = Solver.Evaluate(unsolved, strategy, options with { DecidesBound = false, MaxNewStates = 0 }, context.Quiet);
        return goal.Pessimistic(chain.Values[0]);
    }

    /// <summary>A solution with a limit. That a least value must be exactly 0 is a question about the graph.</summary>
    private Surrogate Within(Solution solution, double limit) =>
        new(solution, limit) { IsOptimum = solution == optimum, IsQualitative = limit == 0 && !solution.Space.Goal.Maximise };

    private Solution SolveOppositeEvent()
    {
        Payoff opposite = goal.Kind == ValueKind.Reachability ? new SafetyProbability() : new ReachProbability();
        return Solve(SurrogateGraphs.Complement(graph), new Goal(goal.Maximise ? Direction.Min : Direction.Max, opposite));
    }

    private Solution Solve(SparseMdp changed, Goal other) => Solve(space.With(changed, space.Objective.For(other)));

    private Solution Solve(StateSpace changed) => Solver.Solve(changed, options with { DecidesBound = false }, context.Quiet);
}
