using Mdp.Core;
using Mdp.Importance;
using Mdp.Learning;

namespace Mdp.Search;

/// <summary>Looks for the smallest tree that solves a problem.</summary>
public static class TreeSearch
{
    /// <summary>Learns trees from a strategy with C4.5, and then searches on from them by value.</summary>
    /// <param name="problem">What the tree has to achieve.</param>
    /// <param name="importance">The importance of states to the given strategy, or else to the liberal strategy of the problem's guide.</param>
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
        context ??= new();
        var certifier = new TreeCertifier(problem, progress, context);
        if (problem.RandomPlay.NeedsConfidence)
        {
            certifier.Consider(problem.RandomPlay);
        }

        var weights = new Lazy<StateImportance>(importance);
        var front = problem.IsTwoSided ? [] : SearchByRegret(problem, weights, certifier, context);
        if (problem.IsTwoSided || certifier.FailsOnGraph)
        {
            front = [.. front.Concat(new CertifiedImitation(problem, weights.Value, certifier, context).Run()).DistinctBy(tree => tree.Size)];
        }

        var best = certifier.Best ?? (context.Budget.IsSpent ? problem.RandomPlay : certifier.Submit(problem.RandomPlay.Tree));
        return new SearchResult(best, front, certifier.Optimum) { Unproved = certifier.Unproved, OtherForm = certifier.OtherForm };
    }

    /// <summary>Where the regret MDP may turn out to be dear, the importance waits until it is known to be needed.</summary>
    private static RegretMdp? BuildBeside(Lazy<StateImportance> importance, TreeProblem problem, Budget budget)
    {
        RegretMdp? mdp = null;
        budget.Both(
            () => _ = RegretMdp.MayBeDear(problem.Guide) ? null : importance.Value,
            () => mdp = RegretMdp.Build(problem.Guide, problem.ForSolver.StatePrecision!.Value / 10, budget));
        return mdp;
    }

    private static List<DecisionTree> SearchByRegret(TreeProblem problem, Lazy<StateImportance> importance, TreeCertifier certifier,
        StageContext context)
    {
        var (options, budget) = (problem.Options, context.Budget);
        if (BuildBeside(importance, problem, budget) is not { } mdp || (mdp.Count == 0 && !problem.Imitates))
        {
            return [];
        }

        var features = new FeatureTable(mdp, problem.Guide.Space, options, budget);
        var search = new SearchContext(mdp, features, problem.AllowedLoss(mdp), budget);
        // C4.5 takes dozens of estimates. Where those are dear, the search has better use for them.
        var learnt = !options.OnlyImitates && mdp.IsDear ? [] : new C45Start(problem, importance.Value, search, context).Run(certifier);

        // Estimates cannot see why a tree passes by simulation, so a search by them would only look for a larger one.
        if (options.OnlyImitates || budget.IsSpent || certifier.Unproved is not null || certifier.Best is { RestsOnSimulation: true })
        {
            return [.. learnt.OrderBy(item => item.Estimate.Loss).Select(item => item.Tree).DistinctBy(tree => tree.Size)];
        }

        budget.OnSearching?.Invoke();
        var islands = new IslandSearch(search, certifier, problem, context);
        var front = islands.Run(learnt.Select(item => item.Estimate));
        if (certifier.Best is not { Suffices: true, Tree.Size: > 3 } best || mdp.IsDear || budget.IsSpent)
        {
            return front;
        }

        var mostNodes = OtherForm.MostNodes(best.Tree);
        var met = !options.Controller && islands.SmallestController?.Size <= mostNodes ? islands.SmallestController : null;
        if ((met ?? OtherForm.Grow(search, problem.Guide.Space, mostNodes, Work.ForOtherForm(islands.Spent), context)) is { } other)
        {
            certifier.SubmitOtherForm(other);
        }

        return front;
    }
}

/// <summary>What a search found. Immutable.</summary>
public sealed class SearchResult
{
    internal SearchResult(CertifiedTree best, IEnumerable<DecisionTree> front, Solution optimum) =>
        (Best, Smaller, Optimum) = (best,
            [.. front.Where(tree => tree is not { IsLeaf: true, Takes: null } && tree.Size < best.Tree.Size).OrderBy(tree => tree.Size)], optimum);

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
