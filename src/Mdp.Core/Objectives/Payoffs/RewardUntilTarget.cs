namespace Mdp.Core;

/// <summary>The sum of the rewards on the way to the target, and infinity for never getting there.</summary>
internal sealed record RewardUntilTarget(ChoiceReward OfChoice) : Payoff
{
    public override ValueKind Kind => ValueKind.ReachabilityReward;

    public override ChoiceReward Reward => OfChoice;

    public override string Noun => "expected reward";
}
