namespace Mdp.Core;

/// <summary>
/// A reward whose sum is sure to be finite, so that it may be negative. Every step's reward is raised by one amount, and all runs end.
/// </summary>
internal abstract record FiniteReward(RewardStructure Structure) : Payoff
{
    /// <summary>
    /// What is added to each reward. Null until a solver has settled it, and infinite if no limit on the rewards was found:
    /// nothing is then known of the value.
    /// </summary>
    public double? Shift { get; init; }

    public override ValueKind Kind => ValueKind.ReachabilityReward;

    public override StateStatus AtMiss => StateStatus.Success;

    public override bool HasTarget => false;

    public override ChoiceReward Reward => Shift switch
    {
        null or 0 => Earned,
        double.PositiveInfinity => (_, _) => 1,
        _ => Raised,
    };

    /// <summary>What a step earns before it is raised.</summary>
    public virtual double Earned(ReadOnlySpan<int> state, int kind) => Structure.OfStep(state, kind);

    public override bool MayBe(double bound) => double.IsFinite(bound);

    public sealed override double OffsetAfter(int steps) => Shift > 0 && RaisedSteps(steps) > 0 ? Shift.Value * RaisedSteps(steps) : 0;

    /// <summary>How many raised rewards a run is still expected to earn.</summary>
    protected abstract double RaisedSteps(int taken);

    private double Raised(ReadOnlySpan<int> state, int kind) =>
        Earned(state, kind) + Shift!.Value is var raised && raised < 0 && raised > -1e-15 * Shift ? 0 : raised;
}

/// <summary>
/// Each step counts <paramref name="Discount"/> times as much as the one before. That is the sum over a run that ends with the rest of the chance.
/// </summary>
internal sealed record DiscountedReward(RewardStructure Structure, double Discount) : FiniteReward(Structure)
{
    /// <summary>In decimals, where the discount is one, so that 0.999999 keeps its digits.</summary>
    public override double EndsPerStep { get; } = (double)(decimal)Discount == Discount ? (double)(1 - (decimal)Discount) : 1 - Discount;

    public override string Noun => "discounted reward";

    protected override double RaisedSteps(int taken) => 1 / EndsPerStep;
}

/// <summary>The sum of the rewards of the first steps.</summary>
internal sealed record CumulativeReward(RewardStructure Structure, int Steps) : FiniteReward(Structure)
{
    public override string Noun => "cumulative reward";

    protected override double RaisedSteps(int taken) => Steps - taken;
}

/// <summary>The reward of the state that a run is in after some steps.</summary>
internal sealed record InstantaneousReward(RewardStructure Structure) : FiniteReward(Structure)
{
    public override bool EarnsOnlyAtEnd => true;

    public override string Noun => "instantaneous reward";

    public override double Earned(ReadOnlySpan<int> state, int kind) => Structure.OfState(state);

    protected override double RaisedSteps(int taken) => 1;
}
