using Mdp.Core;

namespace Mdp.Solvers;

/// <summary>
/// Solvers take no negative rewards. A reward until a target, or in total, is explored with its signs, and converted here.
/// If no reward that a run can earn is positive, all are negated and so is the direction. Both signs go to <see cref="RewardShaping"/>.
/// </summary>
internal static class SignedRewards
{
    /// <summary>Whether a space holds a negative reward, also as a part of a chain's mean.</summary>
    public static bool AreIn(StateSpace space) =>
        space.Goal.Payoff.KeepsSigns && (space.CancelledReward > 0 || Has(space.Graph, reward => reward < 0));

    /// <summary>The same problem with no negative reward. The space's goal then converts its values back.</summary>
    /// <exception cref="UnsupportedInputException">The rewards have both signs, and a run may never end.</exception>
    public static StateSpace Convert(StateSpace space, Budget budget)
    {
        var graph = space.Graph;
        if (!space.Goal.Payoff.KeepsSigns || space.Goal.Conversion is not null || (space.IsComplete && !AreIn(space)))
        {
            return space;
        }

        // States past the targets may be stored too. What they earn does not count.
        var reached = ReachedFromRoots(space);
        var rewards = new double[graph.ChoiceCount];
        foreach (var state in reached)
        {
            graph.Reward.AsSpan(graph.First[state]..graph.End[state]).CopyTo(rewards.AsSpan(graph.First[state]));
        }

        if (reached.Any(state => graph.Status[state] == StateStatus.Unexplored))
        {
            return space.WithRewards(Array.ConvertAll(rewards, Math.Abs), RewardConversion.Unknown);
        }

        var hasNegative = Array.Exists(rewards, reward => reward < 0);
        if (space.CancelledReward > 0 || (hasNegative && Array.Exists(rewards, reward => reward > 0)))
        {
            return new RewardShaping(space, reached, rewards, budget).Convert();
        }

        var offsets = LargePages.Filled(graph.StateCount, Goal.AnyNumber);
        Array.ForEach(reached, state => offsets[state] = Interval.Point(0));
        return space.WithRewards(Array.ConvertAll(rewards, Math.Abs), new RewardConversion(offsets) { IsNegated = hasNegative });
    }

    /// <summary>
    /// Evaluates a strategy on the states that it reaches, where those settle the matter. If it meets a negative reward, or misses the target
    /// with no reward to give that a sign, the whole model decides, as it does for the optimum.
    /// </summary>
    public static InducedChain Evaluate(Exploration space, Strategy strategy, SolverOptions options, StageContext context)
    {
        if (strategy.Values is null)
        {
            var chain = new ChainBuilder(space, strategy, options, context.Budget).FromAllRoots();
            var isClosed = !chain.Status.AsSpan(0, chain.StateCount).Contains(StateStatus.Unexplored);
            if (isClosed && !AreIn(space) && (Has(chain, reward => reward > 0) || IsFinite(chain, space.Goal, context.Budget)))
            {
                return new ChainEvaluator(space, strategy, options, context).Evaluate();
            }
        }

        new BreadthFirstExplorer(space, context.Budget).Run(options.MaxNewStates);
        return new ChainEvaluator(Convert(space.Freeze(), context.Budget), strategy, options, context).Evaluate();
    }

    private static bool IsFinite(SparseMdp chain, Goal goal, Budget budget) =>
        double.IsFinite(new IntervalSolver(goal, budget).Solve(chain, precision: 0.1)[0].Upper);

    private static bool Has(SparseMdp graph, Predicate<double> isWanted) => Array.FindIndex(graph.Reward, 0, graph.ChoiceCount, isWanted) >= 0;

    private static int[] ReachedFromRoots(StateSpace space)
    {
        var components = new StrongComponents();
        components.Find(space.Graph, space.Roots);
        return components.Order.ToArray();
    }
}
