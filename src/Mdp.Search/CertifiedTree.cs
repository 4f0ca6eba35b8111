using Mdp.Core;
using Mdp.Learning;

namespace Mdp.Search;

/// <summary>A tree with what it is proven to achieve, or, where its chain has a confidence, shown to by simulation. Immutable.</summary>
public sealed class CertifiedTree
{
    internal CertifiedTree(DecisionTree tree, InducedChain chain, Tolerance tolerance)
    {
        var aim = tolerance.Attainable();
        Tree = tree;
        Chain = chain;
        Error = tolerance.ErrorOf(chain.Value);
        Passes = tolerance.IsPassedBy(chain);
        Suffices = aim.IsMetBy(chain);
        IsUndecided = !Suffices && !chain.IsClosed && chain.Space.Goal.CanBeSampled && aim.MayBeMetBy(chain);
    }

    /// <summary>The tree.</summary>
    public DecisionTree Tree { get; }

    /// <summary>Its chain, with bounds on its value.</summary>
    public InducedChain Chain { get; }

    /// <summary>A bound on its error.</summary>
    public double Error { get; }

    /// <summary>Whether it is within the error or, for a broken bound, breaks it too.</summary>
    public bool Passes { get; }

    /// <summary>Whether simulation says that it passes, which its proved bounds do not show, and no confidence was given to go by that.</summary>
    public bool NeedsConfidence { get; internal init; }

    /// <summary>
    /// Whether it may pass for all that is known, and only the size of its chain keeps that from being decided. For probabilities only.
    /// </summary>
    public bool IsUndecided { get; }

    /// <summary>Whether it suffices by simulation alone, with a confidence or without.</summary>
    internal bool RestsOnSimulation => NeedsConfidence || (Suffices && Chain.Confidence is not null);

    /// <summary>Whether it meets all that the search aims at, as far as that can be shown of any tree.</summary>
    internal bool Suffices { get; }
}
