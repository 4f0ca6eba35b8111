namespace Mdp.Core;

/// <summary>What a run earns. A run ends at a target, ends by missing it, or goes on for ever.</summary>
internal abstract record Payoff
{
    /// <summary>No run earns more than this, and none less than 0.</summary>
    public abstract double Top { get; }

    /// <summary>What a run gets if it never ends.</summary>
    public abstract double Stay { get; }

    /// <summary>What a run gets for ending in <see cref="StateStatus.Success"/>. A failure gets 0.</summary>
    public abstract double OnSuccess { get; }

    /// <summary>How a run ends at a target.</summary>
    public virtual StateStatus AtTarget => StateStatus.Success;

    /// <summary>How a run ends once the target is out of its reach.</summary>
    public virtual StateStatus AtMiss => StateStatus.Failure;

    /// <summary>What each choice earns, where choices earn anything.</summary>
    public virtual ChoiceReward? Reward => null;

    /// <summary>The value, as a sentence calls it.</summary>
    public abstract string Noun { get; }
}
