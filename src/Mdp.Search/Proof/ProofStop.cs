namespace Mdp.Search;

/// <summary>Why a proof of size ended. Whatever the reason, its bound is true.</summary>
public enum ProofStop
{
    /// <summary>Every size in question was decided.</summary>
    Done,

    /// <summary>The allowance of work was used up.</summary>
    WorkLimit,

    /// <summary>The time limit passed, or the cancellation token was set.</summary>
    Interrupted,

    /// <summary>The bounds on one tree's value cannot tell whether it passes.</summary>
    TooClose,
}
