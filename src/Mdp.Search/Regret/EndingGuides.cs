using Mdp.Core;
using Mdp.Solvers;

namespace Mdp.Search;

/// <summary>
/// Guides in which some choices may end the run. That turns a question about staying for ever, or about a deadline, into one about getting somewhere.
/// </summary>
internal sealed class EndingGuides(Solution optimum, SolverOptions options, StageContext context)
{
    /// <summary>A longer horizon hardly changes which choices earn most, and makes the guide stiff.</summary>
    private const int LongestRewardHorizon = 2000;

    private const double Rarely = 0.01;

    private readonly StateSpace space = optimum.Space;
    private readonly SparseMdp graph = optimum.Space.Graph;

    /// <summary>
    /// A total reward is infinite where a run keeps to an end component that earns. So each earning choice in one may reach the end, and rarely does
    /// at once.
    /// </summary>
    public Guide ForInfiniteTotal()
    {
        var (isInternal, predecessors) = (Enumerable.Repeat(true, graph.ChoiceCount).ToArray(), new Predecessors());
        predecessors.Build(graph);
        new EndComponents().Find(graph, predecessors, isInternal, context.Budget);
        var guide = Solve(Ending((choice, _) => isInternal[choice] && graph.Reward[choice] > 0 ? Rarely : 0).View(withRewards: false),
            new ReachProbability());
        return new Guide(guide, guide.Value.Lower / 2);
    }

    /// <summary>The least total reward is the least reward until a run stays for free, which here ends it sooner or later.</summary>
    public Guide ForLeastTotal()
    {
        var ending = Ending((choice, _) => IsFree(choice) ? Rarely : 0);
        return new Guide(Solve(ending, new RewardUntilTarget(space.Objective.Reward!)), null);

        bool IsFree(int choice) => graph.Reward[choice] == 0 && graph.TargetsOf(choice).ToArray().All(target => optimum.ValueOf(target).Upper == 0);
    }

    /// <summary>
    /// Without a counter, a deadline becomes a chance to end with each unit that is spent. To lose a share of that value is about to lose the same
    /// share of the time, so what a tree may lose follows from what a slightly earlier deadline costs the guide's own strategy.
    /// </summary>
    public Guide ForDeadline(Deadline deadline, Tolerance tolerance)
    {
        const double Earlier = 0.01;
        var goal = space.Goal;
        var perUnit = 1.0 / (goal.IsReward ? Math.Min(deadline.Most, LongestRewardHorizon) : deadline.Most);
        var ending = Ending((_, branch) => 1 - Math.Pow(1 - perUnit, deadline.CostOf(graph.Cost, branch)));
        ending.Status = [.. graph.Status];
        ending.Status[space.EndState!.Value] = goal.Payoff.AtMiss;
        var guide = Solve(ending, goal.IsReward ? new RewardUntilTarget(goal.Payoff.Reward!) : goal.Payoff);

        var strategy = LiberalStrategy.From(guide, options, context.Quiet).Strategy;
        var (own, earlier) = (ValueOf(strategy, deadline), deadline with { Most = (int)(deadline.Most * (1 - Earlier)) });
        var perShare = goal.IsReward ? own : Math.Max(own, Math.Abs(own - ValueOf(strategy, earlier)) / Earlier);
        var worst = tolerance.WorstValue() + goal.Offset;
        var room = Math.Max(goal.Maximise ? own - worst : worst - own, Math.Abs(goal.Hoped(optimum.Values[0]) - worst) / 10);
        var share = perShare > 0 ? 0.9 * room / perShare : 0;
        return new Guide(guide, goal.Sure(guide.Value) * (goal.Maximise ? 1 - share : 1 + share));
    }

    private double ValueOf(Strategy strategy, Deadline deadline)
    {
        var unsolved = new Solution(space.With(graph, space.Objective.CountedTo(deadline)), [space.Goal.Unknown], isClosed: false);
        return space.Goal.Sure(Solver.Evaluate(unsolved, strategy, options with { DecidesBound = false, MaxNewStates = 0 }, context.Quiet).Values[0]);
    }

    private Solution Solve(SparseMdp ending, Payoff payoff) =>
        Solver.Solve(space.With(ending, space.Objective.For(new Goal(space.Goal.Direction, payoff))), options with { DecidesBound = false },
            context.Quiet);

    /// <summary>The same states and choices, where each branch of a choice ends the run with some chance.</summary>
    private SparseMdp Ending(Func<int, int, double> chanceOf)
    {
        var ending = graph.View(withRewards: true);
        (ending.BranchStart, ending.BranchCount, ending.Cost) = (new int[graph.ChoiceCount + 1], 0, null);
        (ending.Target, ending.Probability) = (new int[graph.BranchCount + graph.ChoiceCount], new double[graph.BranchCount + graph.ChoiceCount]);
        for (var choice = 0; choice < graph.ChoiceCount; choice++)
        {
            var ends = 0.0;
            for (var branch = graph.BranchStart[choice]; branch < graph.BranchStart[choice + 1]; branch++)
            {
                var chance = chanceOf(choice, branch);
                ending.AddBranch(graph.Target[branch], graph.Probability[branch] * (1 - chance));
                ends += graph.Probability[branch] * chance;
            }

            if (ends > 0)
            {
                ending.AddBranch(space.EndState!.Value, ends);
            }

            ending.BranchStart[choice + 1] = ending.BranchCount;
        }

        return ending;
    }
}
