using Mdp.Core;
using Mdp.Learning;

namespace Mdp.Search;

/// <summary>What a search found. Immutable.</summary>
public sealed class SearchResult
{
    internal SearchResult(CertifiedTree best, IEnumerable<DecisionTree> front, Solution optimum)
    {
        Best = best;
        Smaller = [.. front.Where(tree => tree is not { IsLeaf: true, Takes: null } && tree.Size < best.Tree.Size).OrderBy(tree => tree.Size)];
        Optimum = optimum;
    }

    /// <summary>The smallest tree that passes or, if none does, the one that comes nearest.</summary>
    public CertifiedTree Best { get; }

    /// <summary>The tree that seemed best of each smaller size, but for random play, smallest first. These are not certified.</summary>
    public IReadOnlyList<DecisionTree> Smaller { get; }

    /// <summary>The smallest tree that was met and <see cref="CertifiedTree.NeedsConfidence"/>, if any.</summary>
    public CertifiedTree? Unproved { get; internal init; }

    /// <summary>
    /// A much smaller tree that passes too, if one turned up: a controller where good and bad leaves were asked for, or the other way round.
    /// </summary>
    public CertifiedTree? OtherForm { get; internal init; }

    /// <summary>The problem's optimum, with the further states that the trees reached.</summary>
    public Solution Optimum { get; }

    /// <summary>The result of a problem that <see cref="TreeProblem.IsSolvedByRandomPlay"/>.</summary>
    public static SearchResult OfRandomPlay(TreeProblem problem) => new(problem.RandomPlay, [], problem.Optimum.On(problem.RandomPlay.Chain.Space));
}
