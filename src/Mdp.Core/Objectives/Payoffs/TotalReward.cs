namespace Mdp.Core;

/// <summary>The sum of all the rewards of a run, which never ends. It is infinite where the run goes on earning.</summary>
internal sealed record TotalReward(RewardStructure Structure) : Payoff
{
    public override ValueKind Kind => ValueKind.TotalReward;

    public override ChoiceReward Reward => Structure.OfStep;

    public override bool MayBeNegative { get; } = !(Structure.Least >= 0);

    public override bool HasTarget => false;

    public override string Noun => "total reward";
}
