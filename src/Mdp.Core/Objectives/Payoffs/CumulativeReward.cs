namespace Mdp.Core;

/// <summary>The sum of the rewards of the first steps.</summary>
internal sealed record CumulativeReward(RewardStructure Structure, int Steps) : FiniteReward(Structure)
{
    public override string Noun => "cumulative reward";

    protected override double RaisedSteps(int taken) => Steps - taken;
}
