namespace Mdp.Core;

/// <summary>1 for reaching the target, and 0 otherwise.</summary>
internal sealed record ReachProbability : Payoff
{
    public override ValueKind Kind => ValueKind.Reachability;

    public override string Noun => "probability";
}
