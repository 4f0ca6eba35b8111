using Mdp.Core;
using Mdp.Importance;

namespace Mdp.Search;

/// <summary>Looks for the smallest tree that solves a problem.</summary>
public static class TreeSearch
{
    /// <summary>Learns trees from a strategy with C4.5, and then searches on from them by value.</summary>
    /// <param name="problem">What the tree has to achieve.</param>
    /// <param name="importance">The importance of states to the given strategy, or else to <see cref="TreeProblem.ReferenceStrategy"/>.</param>
    /// <param name="progress">Told of each better tree, on the calling thread.</param>
    /// <param name="context">A stop gives the best tree so far.</param>
    public static SearchResult Find(TreeProblem problem, StateImportance importance, IProgress<CertifiedTree>? progress = null,
        StageContext? context = null)
    {
        ArgumentNullException.ThrowIfNull(importance);
        return Find(problem, () => importance, progress, context);
    }

    /// <summary>The same, and sooner: the search makes ready on another core while the importance is worked out.</summary>
    /// <param name="problem">What the tree has to achieve.</param>
    /// <param name="importance">Called at most once, on the calling thread. On a model that is too costly for C4.5 it is not called.</param>
    /// <param name="progress">Told of each better tree, on the calling thread.</param>
    /// <param name="context">A stop gives the best tree so far.</param>
    public static SearchResult Find(TreeProblem problem, Func<StateImportance> importance, IProgress<CertifiedTree>? progress = null,
        StageContext? context = null)
    {
        ArgumentNullException.ThrowIfNull(problem);
        ArgumentNullException.ThrowIfNull(importance);
        return new SearchRun(problem, importance, progress, context ?? new()).Run();
    }
}
