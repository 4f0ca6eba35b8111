namespace Mdp.Core;

/// <summary>What a run earns. A run ends at a target, ends by missing it, or goes on for ever.</summary>
internal abstract record Payoff
{
    /// <summary>The problem that a solver is given for it.</summary>
    public abstract ValueKind Kind { get; }

    /// <summary>No run earns more than this.</summary>
    public virtual double Top => Kind is ValueKind.Reachability or ValueKind.Safety or ValueKind.Acceptance ? 1 : double.PositiveInfinity;

    /// <summary>How a run ends at a target.</summary>
    public virtual StateStatus AtTarget => StateStatus.Success;

    /// <summary>How a run ends once the target is out of its reach.</summary>
    public virtual StateStatus AtMiss => StateStatus.Failure;

    /// <summary>What each choice earns, where choices earn anything.</summary>
    public virtual ChoiceReward? Reward => null;

    /// <summary>Whether runs head for a target. If not, the state space has one extra state, in which every run that ends does.</summary>
    public virtual bool HasTarget => true;

    /// <summary>Whether a state with no choice goes on earning its own reward.</summary>
    public virtual bool EarnsInDeadlock => !HasTarget;

    /// <summary>The chance that a run ends at each step.</summary>
    public virtual double EndsPerStep => 0;

    /// <summary>The chance that it goes on. It is not computed from <see cref="EndsPerStep"/>, which would cost a small one its digits.</summary>
    public virtual double ContinuesPerStep => 1;

    /// <summary>Whether only the last state of a run earns its reward.</summary>
    public virtual bool EarnsOnlyAtEnd => false;

    /// <summary>Where all rewards are raised by one amount: by how much that raises the value of a state after this many steps.</summary>
    public virtual double OffsetAfter(int steps) => 0;

    /// <summary>Whether the user's rewards may be negative, as far as that is known before the model is explored.</summary>
    public virtual bool MayBeNegative => false;

    /// <summary>Whether exploration stores negative rewards as they are. A solver then converts the graph before it solves it.</summary>
    public virtual bool KeepsSigns => MayBeNegative;

    /// <summary>The value, as a sentence calls it.</summary>
    public abstract string Noun { get; }

    /// <summary>PRISM's operator for it.</summary>
    public virtual string Letter => Reward is null ? "P" : "R";

    /// <summary>Whether a bound on the value makes sense.</summary>
    public bool MayBe(double bound) => double.IsFinite(bound) && (bound >= 0 || MayBeNegative) && bound <= Top;
}
