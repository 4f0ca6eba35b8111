namespace Mdp.Core;

/// <summary>
/// A reward whose value is sure to be finite, so that it may be negative. Every step's reward is raised by one amount.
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

    public override bool MayBeNegative => true;

    public override bool KeepsSigns => false;

    public override ChoiceReward Reward => Shift switch
    {
        null or 0 => Earned,
        double.PositiveInfinity => (_, _) => 1,
        _ => Raised,
    };

    /// <summary>What a step earns before it is raised.</summary>
    public virtual double Earned(ReadOnlySpan<int> state, int kind) => Structure.OfStep(state, kind);

    public sealed override double OffsetAfter(int steps) => Shift > 0 && RaisedSteps(steps) > 0 ? Shift.Value * RaisedSteps(steps) : 0;

    /// <summary>How many raised rewards a run is still expected to earn.</summary>
    protected abstract double RaisedSteps(int taken);

    /// <summary>The least reward may come out just below 0, since the shift is rounded.</summary>
    private double Raised(ReadOnlySpan<int> state, int kind)
    {
        var raised = Earned(state, kind) + Shift!.Value;
        return raised < 0 && raised > -Rounding.InputUlps * Rounding.Ulp * Shift ? 0 : raised;
    }
}
