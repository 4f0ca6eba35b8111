namespace Mdp.Core;

/// <summary>0 for reaching the target, and 1 otherwise.</summary>
internal sealed record SafetyProbability : Payoff
{
    public override ValueKind Kind => ValueKind.Safety;

    public override StateStatus AtTarget => StateStatus.Failure;

    public override StateStatus AtMiss => StateStatus.Success;

    public override string Noun => "probability";
}
