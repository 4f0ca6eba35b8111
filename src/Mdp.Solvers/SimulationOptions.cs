using System.ComponentModel;
using Mdp.Core;

namespace Mdp.Solvers;

/// <summary>How sure a simulation must be, and when it may end.</summary>
public sealed record SimulationOptions
{
    /// <summary>The least chance that the interval holds the true value, above 0 and below 1; 0.99 by default.</summary>
    public double Confidence
    {
        get;
        init => field = value is > 0 and < 1
            ? value
            : throw new ArgumentOutOfRangeException(nameof(Confidence), "The value must be above 0 and below 1.");
    } = 0.99;

    /// <summary>
    /// Where the best of several simulations is to be picked, the number of this one, from 1. Each has runs of its own, and the confidence
    /// is that all their intervals hold at once. By default there is only one.
    /// </summary>
    [EditorBrowsable(EditorBrowsableState.Never)]
    public int? Attempt { get; init => field = value is null or >= 1 ? value : throw new ArgumentOutOfRangeException(nameof(Attempt)); }

    /// <summary>No batch but the first is begun that is expected to make more branches than this. The default takes some seconds.</summary>
    public long MaxWork { get; init => field = value > 0 ? value : throw new ArgumentOutOfRangeException(nameof(MaxWork)); } = 100_000_000;

    /// <summary>Asked after each batch of runs whether the result is good enough. Batches double.</summary>
    public Predicate<InducedChain> IsEnough { get; init => field = value ?? throw new ArgumentNullException(nameof(IsEnough)); } = _ => false;
}
