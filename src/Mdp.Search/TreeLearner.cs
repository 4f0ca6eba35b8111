namespace Mdp.Search;

/// <summary>How <see cref="TreeSearch"/> finds a tree.</summary>
public enum TreeLearner
{
    /// <summary>Search over trees by the value that they achieve.</summary>
    Search,

    /// <summary>The paper's method alone: C4.5 imitates a strategy, on samples weighted by importance.</summary>
    C45,
}
