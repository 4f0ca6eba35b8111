namespace Mdp.Core;

/// <summary>The reward of the state that a run is in after some steps.</summary>
internal sealed record InstantaneousReward(RewardStructure Structure) : FiniteReward(Structure)
{
    public override bool EarnsOnlyAtEnd => true;

    public override string Noun => "instantaneous reward";

    public override double Earned(ReadOnlySpan<int> state, int kind) => Structure.OfState(state);

    protected override double RaisedSteps(int taken) => 1;
}
