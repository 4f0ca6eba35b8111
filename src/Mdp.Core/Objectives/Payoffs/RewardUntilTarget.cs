namespace Mdp.Core;

/// <summary>
/// The sum of the rewards on the way to the target. A run that never gets there earns infinity, or minus infinity where the rewards are negative.
/// </summary>
/// <param name="OfChoice">What a choice earns.</param>
/// <param name="IsSigned">Whether that may be negative.</param>
internal sealed record RewardUntilTarget(ChoiceReward OfChoice, bool IsSigned = false) : Payoff
{
    public override bool MayBeNegative => IsSigned;

    public override ValueKind Kind => ValueKind.ReachabilityReward;

    public override ChoiceReward Reward => OfChoice;

    public override string Noun => "expected reward";
}
