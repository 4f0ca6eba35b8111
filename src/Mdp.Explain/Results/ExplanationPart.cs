namespace Mdp.Explain;

/// <summary>A part of an explanation that a limit may cut short.</summary>
public enum ExplanationPart
{
    /// <summary><see cref="Explanation.Shortest"/> is missing, or a shorter run may exist.</summary>
    Shortest,

    /// <summary>The fault may need more than <see cref="Explanation.Needs"/> lists.</summary>
    Needs,

    /// <summary>More work might give a better <see cref="Explanation.Tree"/>.</summary>
    Tree,

    /// <summary>More work might give better <see cref="Explanation.Mends"/>.</summary>
    Mends,
}
