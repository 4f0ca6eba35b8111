namespace Mdp.Core;

/// <summary>What a run earns. A run ends at a target, ends by missing it, or goes on for ever.</summary>
internal abstract record Payoff
{
    /// <summary>The problem that a solver is given for it.</summary>
    public abstract ValueKind Kind { get; }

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

    /// <summary>Whether only the last state of a run earns its reward.</summary>
    public virtual bool EarnsOnlyAtEnd => false;

    /// <summary>
    /// Solvers take no negative rewards. So rewards are raised, and every value from a state after this many steps is too high by this.
    /// </summary>
    public virtual double OffsetAfter(int steps) => 0;

    /// <summary>The value, as a sentence calls it.</summary>
    public abstract string Noun { get; }

    /// <summary>PRISM's operator for it.</summary>
    public string Letter => Reward is null ? "P" : "R";

    /// <summary>Whether a bound on the value makes sense.</summary>
    public virtual bool MayBe(double bound) => bound >= 0 && double.IsFinite(bound) && (bound <= 1 || Reward is not null);
}
