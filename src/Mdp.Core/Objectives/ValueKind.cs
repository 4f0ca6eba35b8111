namespace Mdp.Core;

/// <summary>The problems that solvers know. Every objective is one of them, on the product of the model with the objective's memories.</summary>
internal enum ValueKind
{
    /// <summary>The probability of ending in <see cref="StateStatus.Success"/>.</summary>
    Reachability,

    /// <summary>
    /// The probability of never ending in <see cref="StateStatus.Failure"/>. It is not solved as 1 less a reachability,
    /// which would lose the digits of a tiny value.
    /// </summary>
    Safety,

    /// <summary>The expected reward until <see cref="StateStatus.Success"/>. A run that never gets there earns infinity.</summary>
    ReachabilityReward,

    /// <summary>The expected reward of the whole run, whether it ends or not.</summary>
    TotalReward,

    /// <summary>The probability that the marks which a run meets infinitely often satisfy an <see cref="Core.Acceptance"/> condition.</summary>
    Acceptance,

    /// <summary>The expected long-run average of the rewards.</summary>
    LongRunAverage,
}
