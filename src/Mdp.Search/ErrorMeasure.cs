namespace Mdp.Search;

/// <summary>What a tree's distance from the optimum is divided by, to give its error.</summary>
public enum ErrorMeasure
{
    /// <summary>The optimum's magnitude.</summary>
    Relative,

    /// <summary>Nothing.</summary>
    Absolute,

    /// <summary>The distance of random play from the optimum, so that 0 is optimal and 1 is random play.</summary>
    Normalised,
}
