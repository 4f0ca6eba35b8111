namespace Mdp.Search;

/// <summary>The parts that the search could do without. The benchmark <c>ablation</c> turns each off to measure what it is worth.</summary>
internal enum SearchPart
{
    /// <summary>Starting from the trees of C4.5; see <see cref="Search.C45Start"/>.</summary>
    C45Start,

    /// <summary>Starting from trees that imitate the optimum; see <see cref="Search.Imitation"/>.</summary>
    Imitation,

    /// <summary>Starting again where those trees are huge; see <see cref="Search.ControllerStarts"/>.</summary>
    ControllerStarts,

    /// <summary>Growing trees from a leaf before the moves begin.</summary>
    Growth,

    /// <summary>Shrinking on samples alone where estimates are expensive; see <see cref="SubtreeSearch.Shrink"/>.</summary>
    SampleShrinking,

    /// <summary>The move of <see cref="Search.Factoring"/>.</summary>
    Factoring,

    /// <summary>The move of <see cref="SubtreeSearch.Propose"/>.</summary>
    Subtrees,

    /// <summary>The move of <see cref="Search.Restarts"/>.</summary>
    Restarts,

    /// <summary>Keeping a feature that a restart has dropped out of its first pass.</summary>
    TabuFeature,

    /// <summary>Estimating more edits of a tree where ranking them costs more than estimating them.</summary>
    BalancedBreadth,

    /// <summary>The move that doubles the beams' width.</summary>
    Widening,

    /// <summary>Making several edits of a large tree at once, after each was estimated alone.</summary>
    CombinedEdits,

    /// <summary>Making many of the cheapest cuts at once, before any was estimated.</summary>
    BulkCuts,
}
