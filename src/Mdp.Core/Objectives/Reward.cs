namespace Mdp.Core;

/// <summary>What a model's steps earn, and the quantities that sum it up. A state with no choice goes on earning its own reward. Immutable.</summary>
public sealed class Reward
{
    internal Reward(RewardStructure structure) => Structure = structure;

    /// <summary>1 for each step.</summary>
    public static Reward Steps => Of(_ => 1, name: "steps", least: 0);

    internal RewardStructure Structure { get; }

    private RewardStructure Signed => Structure with { MayBeNegative = true };

    /// <summary>A step earns the reward of the state that it leaves, plus that of its choice.</summary>
    /// <param name="ofState">What a state earns.</param>
    /// <param name="ofChoice">What a choice adds to that.</param>
    /// <param name="name">The name of the variable that a bound on this reward adds to the state.</param>
    /// <param name="least">
    /// No state or step earns less. Without it, the model is explored once more to find out, where negative rewards are allowed.
    /// </param>
    public static Reward Of(StateValue? ofState = null, ChoiceReward? ofChoice = null, string name = "reward", double least = double.NegativeInfinity)
    {
        ArgumentException.ThrowIfNullOrEmpty(name);
        return least < double.PositiveInfinity
            ? new(new Given(name, ofState, ofChoice, least))
            : throw new ArgumentOutOfRangeException(nameof(least));
    }

    /// <summary>
    /// The expected sum in which each step counts <paramref name="discount"/> times the one before: <c>R [ Cdiscount=0.99 ]</c>. Rewards may be
    /// negative.
    /// </summary>
    public Quantity Discounted(double discount) => discount is > 0 and < 1
        ? Ask($"Cdiscount={Numbers.Exact(discount)}", new DiscountedReward(Signed, discount), null)
        : throw new ArgumentOutOfRangeException(nameof(discount), discount, "A discount is above 0 and below 1.");

    /// <summary>The expected sum over the first steps: <c>R [ C&lt;=k ]</c>. Rewards may be negative.</summary>
    public Quantity Cumulative(int steps) => Ask($"C<={Numbers.Whole(steps)}", new CumulativeReward(Signed, steps), steps);

    /// <summary>The expected reward of the state after some steps: <c>R [ I=k ]</c>. It may be negative.</summary>
    public Quantity Instantaneous(int steps) => Ask($"I={Numbers.Whole(steps)}", new InstantaneousReward(Signed), steps);

    /// <summary>The expected sum over the whole run: <c>R [ C ]</c>. It is infinite if a run may go on earning for ever.</summary>
    public Quantity Total() => Ask("C", new TotalReward(Structure), null);

    /// <summary>The expected sum until a co-safe formula is satisfied, as in <c>R [ F target ]</c>. It is infinite if that may never be.</summary>
    /// <exception cref="UnsupportedInputException">The formula is not co-safe, or has a bound.</exception>
    public Quantity Until(PathFormula formula)
    {
        ArgumentNullException.ThrowIfNull(formula);
        if (formula.Node.Nodes().Any(node => !node.Steps.IsEverything || node.Gathered is not null))
        {
            throw new UnsupportedInputException("a bound in the path formula of a reward is not supported; C<=k sums the first k steps");
        }

        return formula.Node.IsCoSafe
            ? new Quantity(Objective.Over(formula.Node, new RewardUntilTarget(Structure.OfStep), Structure.Owner))
            : throw new UnsupportedInputException("a reward over a path formula that is not co-safe is not supported");
    }

    private Quantity Ask(string text, Payoff payoff, int? steps)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(steps ?? 0, nameof(steps));
        return new Quantity(Objective.Earning(text, payoff, steps, Structure.Owner));
    }

    private sealed record Given(string Name, StateValue? OnStates, ChoiceReward? OnChoices, double Limit) : RewardStructure(Name)
    {
        public override double Least => Limit;

        public override double OfState(ReadOnlySpan<int> state) => OnStates?.Invoke(state) ?? 0;

        public override double OfChoice(ReadOnlySpan<int> state, int kind) => OfState(state) + (OnChoices?.Invoke(state, kind) ?? 0);
    }
}
