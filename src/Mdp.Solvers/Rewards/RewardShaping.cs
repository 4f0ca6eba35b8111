using Mdp.Core;

namespace Mdp.Solvers;

/// <summary>
/// Makes rewards of both signs non-negative by a potential (Ng, Harada and Russell, 1999). Let φ(s) be twice the most that any strategy
/// expects to lose to negative rewards from s. Then r + φ(s) - Σ p φ(t) is never negative, and along a run that ends these sum to the rewards
/// plus φ at the start. So every strategy's value rises by the same offset. The rewards are negated first if that makes the offset smaller.
/// </summary>
/// <param name="space">An explored space.</param>
/// <param name="reached">The states that runs reach. None is on the frontier.</param>
/// <param name="rewards">Their choices' rewards, and 0 for all other choices.</param>
/// <param name="budget">When it runs out, nothing is known of the values.</param>
internal sealed class RewardShaping(StateSpace space, int[] reached, double[] rewards, Budget budget)
{
    private const double Coarse = 0.01;

    /// <summary>Once would do, but could leave a value near 0 with nothing but rounding in it. Later stages measure losses against values.</summary>
    private const double LossesInPotential = 2;

    /// <summary>An error up to this share of a shaped reward is counted as relative. That costs the same however long the runs are.</summary>
    private const double MaxRelativeError = 1e-10;

    private readonly SparseMdp graph = space.Graph;

    /// <exception cref="UnsupportedInputException">A run may never end.</exception>
    public StateSpace Convert()
    {
        var isRunning = space.Goal.IsTotal ? StatesThatCanEarn() : StatesBeforeTarget();
        RequireEnd(isRunning);
        var isNegated = InRoots(GreatestLoss(sign: -1, Coarse)) < InRoots(GreatestLoss(sign: 1, Coarse));
        var sign = isNegated ? -1 : 1;
        var potential = Array.ConvertAll(GreatestLoss(sign, Accuracy.Finest), loss => LossesInPotential * loss);
        if (budget.WasSpent || !reached.All(state => double.IsFinite(potential[state])))
        {
            return space.WithRewards(Array.ConvertAll(rewards, Math.Abs), RewardConversion.Unknown);
        }

        var shaped = new double[graph.ChoiceCount];
        var errors = new double[graph.ChoiceCount];
        foreach (var state in reached.Where(state => isRunning[state]))
        {
            for (var choice = graph.First[state]; choice < graph.End[state]; choice++)
            {
                // Where choices tie, rounding may leave a result just below 0. What is cut off counts as an error.
                var after = new Bellman(graph).OverBranches(choice, new Expectation(potential)).Sum;
                var computed = (sign * rewards[choice]) + potential[state] - after;
                var sizes = Math.Abs(rewards[choice]) + potential[state] + after + space.CancelledReward;
                shaped[choice] = Math.Max(computed, 0);
                errors[choice] = shaped[choice] - computed + (sizes * Rounding.OfStep(graph.TargetsOf(choice).Length)) + Rounding.Underflow;
            }
        }

        var relativeError = TakeOutRelativeErrors(errors, shaped) + Rounding.OfOffset;
        return space.WithRewards(shaped, new RewardConversion(Offsets(potential, errors)) { IsNegated = isNegated, RelativeError = relativeError });
    }

    /// <summary>Clears the errors that are a small share of their rewards, and returns the greatest such share.</summary>
    private static double TakeOutRelativeErrors(double[] errors, double[] shaped)
    {
        var greatest = 0.0;
        for (var choice = 0; choice < errors.Length; choice++)
        {
            if (errors[choice] > 0 && errors[choice] <= MaxRelativeError * shaped[choice])
            {
                greatest = Math.Max(greatest, errors[choice] / shaped[choice]);
                errors[choice] = 0;
            }
        }

        return greatest;
    }

    /// <summary>The potential, give or take the most that the errors can add up to under any strategy.</summary>
    private Interval[] Offsets(double[] potential, double[] errors)
    {
        var summed = GreatestTotal(errors, Coarse);
        var offsets = LargePages.Filled(graph.StateCount, Goal.AnyNumber);
        foreach (var state in reached)
        {
            var error = summed[state] + (potential[state] * Rounding.OfOffset);
            offsets[state] = new Interval(potential[state] - error, potential[state] + error);
        }

        return offsets;
    }

    private double InRoots(double[] values) => values.Take(space.Roots).Max();

    private double[] GreatestLoss(int sign, double precision) =>
        GreatestTotal(Array.ConvertAll(rewards, reward => Math.Max(0, -sign * reward)), precision);

    /// <summary>For each state, an upper bound on the greatest expected total of some other rewards.</summary>
    private double[] GreatestTotal(double[] earned, double precision)
    {
        var other = graph.View(withRewards: true);
        other.Reward = earned;
        var goal = new Goal(Direction.Max, new TotalReward(Reward.Steps.Structure));
        var values = new IntervalSolver(goal, budget) { SolvesAllStates = true }.Solve(other, precision);
        return [.. Enumerable.Range(0, graph.StateCount).Select(state => state < values.Length ? values[state].Upper : goal.Top)];
    }

    private bool[] StatesBeforeTarget()
    {
        var isBefore = new bool[graph.StateCount];
        Array.ForEach(reached, state => isBefore[state] = graph.Status[state] != StateStatus.Success);
        return isBefore;
    }

    /// <summary>For a total reward, a run has ended once no reward but 0 is within its reach.</summary>
    private bool[] StatesThatCanEarn()
    {
        var towardsReward = LargePages.Filled(graph.StateCount, Predecessors.NoChoice);
        var isReached = new bool[graph.ChoiceCount];
        foreach (var state in reached)
        {
            for (var choice = graph.First[state]; choice < graph.End[state]; choice++)
            {
                isReached[choice] = true;
                towardsReward[state] = rewards[choice] != 0 ? choice : towardsReward[state];
            }
        }

        Predecessors.In(graph).Attract(isReached, towardsReward);
        return Array.ConvertAll(towardsReward, choice => choice != Predecessors.NoChoice);
    }

    /// <summary>Refuses the rewards if some strategy can keep a run among these states for ever.</summary>
    private void RequireEnd(bool[] isRunning)
    {
        var isInside = new bool[graph.ChoiceCount];
        foreach (var state in reached.Where(state => isRunning[state]))
        {
            isInside.AsSpan(graph.First[state]..graph.End[state]).Fill(true);
        }

        var components = new EndComponents();
        if (!components.Find(graph, Predecessors.In(graph), isInside, budget))
        {
            return;
        }

        var trapped = reached.Where(state => isRunning[state] && (components[state] >= 0 || graph.ChoicesOf(state) == 0)).ToList();
        if (trapped.Count > 0)
        {
            throw Refusal(trapped.Min());
        }
    }

    private UnsupportedInputException Refusal(int trapped)
    {
        var endless = space.Goal.IsTotal ? "may never stop earning" : "may never reach the target";
        var state = Variable.Describe(space.Layout.Variables, space.ValuesOf(trapped));
        return new($"rewards of both signs are supported only where every run surely ends, but a run {endless} from the state {state}, "
            + "and its sum has no one meaning. Ask for a discounted or a cumulative reward, or for gains and costs apart");
    }
}
