namespace Mdp.Core;

/// <summary>
/// 0 for reaching the target, and 1 otherwise. It is not 1 less a <see cref="ReachProbability"/>, which would lose the digits of a tiny value.
/// </summary>
internal sealed record SafetyProbability : Payoff
{
    public override double Top => 1;

    public override double Stay => 1;

    public override double OnSuccess => 1;

    public override StateStatus AtTarget => StateStatus.Failure;

    public override StateStatus AtMiss => StateStatus.Success;

    public override string Noun => "probability";
}
