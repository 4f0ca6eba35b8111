namespace Mdp.Core;

/// <summary>The limit of the mean reward of the first steps, which is called the gain.</summary>
internal record LongRunAverage(RewardStructure Structure) : FiniteReward(Structure)
{
    public override ValueKind Kind => ValueKind.LongRunAverage;

    public override string Noun => "long-run average";

    protected override double RaisedSteps(int taken) => 1;
}

/// <summary>The share of its steps that a run spends in some states: the long-run average of a reward of 1 in each.</summary>
internal sealed record LongRunShare(RewardStructure Structure) : LongRunAverage(Structure)
{
    public override double Top => 1;

    public override bool MayBeNegative => false;

    public override string Noun => "long-run share";

    public override string Letter => "S";

    public static LongRunShare Of(StatePredicate states) => new(Core.Reward.Of(state => states(state) ? 1 : 0, least: 0).Structure);
}
