using System.ComponentModel;
using Mdp.Core;

namespace Mdp.Solvers;

/// <summary>Which states a solution must have bounds for.</summary>
public enum Coverage
{
    /// <summary>All that the engine stores.</summary>
    StoredStates,

    /// <summary>The initial state alone, which takes least memory. The solution then gives no strategy.</summary>
    InitialState,

    /// <summary>
    /// Those that an optimal strategy needs, and those that random play is likely to meet, since a small tree plays other strategies too.
    /// </summary>
    LikelyStates,
}

/// <summary>How finely, and how far, a solver works.</summary>
public sealed record SolverOptions
{
    /// <summary>The relative width of the answer, from 1e-12 to below 1; 1e-6 by default.</summary>
    public double Precision { get; init => field = Checked(value, nameof(Precision)); } = 1e-6;

    /// <summary>
    /// The relative width in the other states, where that must be finer. Losses add up along a run, so ties between choices need it.
    /// </summary>
    public double? StatePrecision { get; init => field = value is { } given ? Checked(given, nameof(StatePrecision)) : null; }

    /// <summary>Which states get bounds on the optimum; <see cref="Coverage.StoredStates"/> by default.</summary>
    public Coverage Coverage { get; init => field = Enum.IsDefined(value) ? value : throw new ArgumentOutOfRangeException(nameof(Coverage)); }

    /// <summary>
    /// Whether the counter of a long bound on the steps or on a reward may be left out of the states, where they would be too many with it.
    /// Values are then found round by round, for the initial state alone, and a strategy cannot see the counter. False by default.
    /// </summary>
    [EditorBrowsable(EditorBrowsableState.Never)]
    public bool MayOmitCounter { get; init; }

    /// <summary>Whether to go on past the precision until the objective's bound is decided; true by default.</summary>
    public bool DecidesBound { get; init; } = true;

    /// <summary>The most states that evaluating a strategy may add to a solution's. With 0 it calls no model, and several can run at once.</summary>
    public int MaxNewStates { get; init => field = value >= 0 ? value : throw new ArgumentOutOfRangeException(nameof(MaxNewStates)); } = int.MaxValue;

    /// <summary>About the most branches that solving, or evaluating a strategy, may visit. Where that is too few, the interval stays wider.</summary>
    public long MaxWork { get; init => field = value > 0 ? value : throw new ArgumentOutOfRangeException(nameof(MaxWork)); } = long.MaxValue;

    private static double Checked(double precision, string name) =>
        precision is >= Interval.FinestWidth and < 1
            ? precision
            : throw new ArgumentOutOfRangeException(name, "The value must be at least 1e-12 and below 1.");
}
