namespace Mdp.Core;

/// <summary>Why the work ended. Whatever the reason, every interval holds its true value.</summary>
public enum StopReason
{
    /// <summary>The work was finished.</summary>
    Done,

    /// <summary>The cancellation token was set.</summary>
    Cancelled,

    /// <summary>The time limit passed.</summary>
    TimeLimit,

    /// <summary>The limit on stored states was reached.</summary>
    StateLimit,

    /// <summary>More states would not fit in memory.</summary>
    MemoryLimit,

    /// <summary>Floating-point numbers cannot narrow the interval to the precision, or move the bound out of it.</summary>
    NumericLimit,

    /// <summary>The learner ended without a tree that passes.</summary>
    NoTreePasses,

    /// <summary>A tree seems to pass, but its chain is too large to solve, and no confidence was given for judging it by simulation.</summary>
    NeedsConfidence,

    /// <summary>The work that a failing assertion may do was used up.</summary>
    WorkLimit,
}
