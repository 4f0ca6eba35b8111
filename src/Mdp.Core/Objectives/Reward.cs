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
    /// No state or step earns less. Without it, nothing is known of a value until the whole model is explored, and a discounted, cumulative or
    /// instantaneous reward explores it twice.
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
        ? Discounted(discount, ComplementOf(discount), steps: null)
        : throw new ArgumentOutOfRangeException(nameof(discount), discount, "A discount is above 0 and below 1.");

    /// <summary>The expected sum over the first steps: <c>R [ C&lt;=k ]</c>. Rewards may be negative.</summary>
    public Quantity Cumulative(int steps) => Ask($"C<={Numbers.Whole(steps)}", new CumulativeReward(Signed, steps), steps);

    /// <summary>The expected reward of the state after some steps: <c>R [ I=k ]</c>. It may be negative.</summary>
    public Quantity Instantaneous(int steps) => Ask($"I={Numbers.Whole(steps)}", new InstantaneousReward(Signed), steps);

    /// <summary>
    /// The expected sum over the whole run: <c>R [ C ]</c>. It is infinite if a run may go on earning for ever.
    /// Rewards may be negative, and may have both signs if under every strategy runs surely stop earning.
    /// </summary>
    public Quantity Total() => Ask("C", new TotalReward(Signed), null);

    /// <summary>The expected reward per step in the long run: <c>R [ S ]</c>. Rewards may be negative.</summary>
    public Quantity LongRunAverage() => Ask("S", new LongRunAverage(Signed), null);

    /// <summary>
    /// The expected sum until a co-safe formula is satisfied, as in <c>R [ F target ]</c>. If that may never be, it is infinite,
    /// with the sign of the rewards. They may have both signs only if every strategy surely satisfies the formula.
    /// </summary>
    /// <exception cref="UnsupportedInputException">The formula is not co-safe, or has a bound.</exception>
    public Quantity Until(PathFormula formula)
    {
        ArgumentNullException.ThrowIfNull(formula);
        if (formula.Node.Nodes().Any(node => !node.Steps.IsEverything || node.Gathered is not null))
        {
            throw new UnsupportedInputException("a bound in the path formula of a reward is not supported; C<=k sums the first k steps");
        }

        var payoff = new RewardUntilTarget(Signed.OfStep, IsSigned: !(Structure.Least >= 0));
        return formula.Node.IsCoSafe
            ? new Quantity(Objective.Over(formula.Node, payoff, Structure.Owner))
            : throw new UnsupportedInputException("a reward over a path formula that is not co-safe is not supported");
    }

    /// <summary>The discounted sum, of the first steps if <paramref name="steps"/> is given.</summary>
    /// <param name="discount">The discount.</param>
    /// <param name="complement">1 less the discount as it is written.</param>
    /// <param name="steps">How many steps are summed.</param>
    internal Quantity Discounted(double discount, double complement, int? steps)
    {
        var limit = steps is { } count ? $"<={Numbers.Whole(count)}" : "";
        return Ask($"C{limit}discount={Numbers.Exact(discount)}", new DiscountedReward(Signed, discount, complement, steps), steps);
    }

    /// <summary>In decimals, where the discount is one, so that 0.999999 keeps its digits.</summary>
    private static double ComplementOf(double discount) => (double)(decimal)discount == discount ? (double)(1 - (decimal)discount) : 1 - discount;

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
