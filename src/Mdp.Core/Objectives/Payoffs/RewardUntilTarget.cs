namespace Mdp.Core;

/// <summary>The sum of the rewards on the way to the target, and infinity for never getting there.</summary>
internal sealed record RewardUntilTarget(ChoiceReward OfChoice) : Payoff
{
    public override double Top => double.PositiveInfinity;

    public override double Stay => double.PositiveInfinity;

    public override double OnSuccess => 0;

    public override double OnFailure => double.PositiveInfinity;

    public override ChoiceReward Reward => OfChoice;

    public override string Noun => "expected reward";
}
