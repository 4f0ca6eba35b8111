namespace Mdp.Core;

/// <summary>1 for reaching the target, and 0 otherwise.</summary>
internal sealed record ReachProbability : Payoff
{
    public override double Top => 1;

    public override double Stay => 0;

    public override double OnSuccess => 1;

    public override string Noun => "probability";
}
