using Mdp.Core;
using Mdp.Learning;

namespace Mdp.Search;

/// <summary>A tree with what it is proven to achieve. Immutable.</summary>
public sealed class CertifiedTree
{
    internal CertifiedTree(DecisionTree tree, InducedChain chain, Tolerance tolerance)
    {
        (Tree, Chain, Error) = (tree, chain, tolerance.ErrorOf(chain.Value));
        (Passes, Suffices) = (tolerance.IsPassedBy(chain), tolerance.Attainable().IsMetBy(chain));
    }

    /// <summary>The tree.</summary>
    public DecisionTree Tree { get; }

    /// <summary>Its chain, with bounds on its value.</summary>
    public InducedChain Chain { get; }

    /// <summary>A bound on its error.</summary>
    public double Error { get; }

    /// <summary>Whether it is within the error or, for a broken bound, breaks it too.</summary>
    public bool Passes { get; }

    /// <summary>Whether it meets all that the search aims at, as far as that can be shown of any tree.</summary>
    internal bool Suffices { get; }
}
