using Mdp.Learning;

namespace Mdp.Search;

/// <summary>What a proof found out about some trees.</summary>
/// <param name="Kind">The outcome.</param>
/// <param name="Candidate">The tree, for <see cref="FindingKind.Candidate"/>.</param>
internal sealed record Finding(FindingKind Kind, DecisionTree? Candidate = null)
{
    /// <summary>Whether there is no point in looking at further trees of the same size.</summary>
    public bool EndsSearch => Kind is FindingKind.Candidate or FindingKind.Stopped;
}

internal enum FindingKind
{
    /// <summary>None meets the requirement.</summary>
    RuledOut,

    /// <summary>All were looked at, and one lies too near the limit to decide.</summary>
    TooClose,

    /// <summary>One meets the requirement, or may do so beyond the explored states.</summary>
    Candidate,

    /// <summary>A limit struck first.</summary>
    Stopped,
}
