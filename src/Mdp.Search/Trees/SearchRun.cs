using Mdp.Core;
using Mdp.Importance;
using Mdp.Learning;

namespace Mdp.Search;

/// <summary>One call of <see cref="TreeSearch"/>: C4.5, the local search, and then a look at the other form of tree.</summary>
internal sealed class SearchRun(TreeProblem problem, Func<StateImportance> weigh, IProgress<CertifiedTree>? progress, StageContext context)
{
    private readonly Budget budget = context.Budget;
    private readonly TreeCertifier certifier = new(problem, progress, context);
    private readonly Lazy<StateImportance> importance = new(weigh);

    /// <summary>Which parts of the search are on. Only the ablation sets it.</summary>
    public Func<SearchPart, bool>? Uses { get; init; }

    public SearchResult Run()
    {
        if (problem.RandomPlay.NeedsConfidence)
        {
            certifier.Consider(problem.RandomPlay);
        }

        var front = problem.IsTwoSided ? [] : SearchByRegret();
        if (problem.IsTwoSided || certifier.FailsOnGraph)
        {
            front.AddRange(new CertifiedImitation(problem, importance.Value, certifier, context).Run());
        }

        var best = certifier.Best ?? (budget.IsSpent ? problem.RandomPlay : certifier.Submit(problem.RandomPlay.Tree));
        return new SearchResult(best, front.DistinctBy(tree => tree.Size), certifier.Optimum)
        {
            Unproved = certifier.Unproved,
            OtherForm = certifier.OtherForm,
        };
    }

    /// <summary>Returns the tree that seems best of each size.</summary>
    private List<DecisionTree> SearchByRegret()
    {
        if (BuildRegretMdp() is not { } mdp || (mdp.Count == 0 && !problem.Imitates))
        {
            return [];
        }

        var policy = new SearchPolicy(mdp, budget, Uses);
        var features = new FeatureTable(mdp, problem.Surrogate.Solution.Space, problem.Options, budget);
        var search = new SearchContext(mdp, features, problem.Surrogate.AllowedLoss, policy, budget);

        // C4.5 takes dozens of estimates. Where those are expensive, the search has better use for them.
        var isOnlyC45 = problem.Options.Learner == TreeLearner.C45;
        var usesC45 = isOnlyC45 || (!policy.HasExpensiveEstimates && policy.Uses(SearchPart.C45Start));
        var learnt = usesC45 ? new C45Start(problem, importance.Value, search, certifier, context).Run() : [];

        // Estimates cannot see why a tree passes by simulation, so a search by them would only look for a larger one.
        var passesBySimulation = certifier.Unproved is not null || certifier.Best is { RestsOnSimulation: true };
        if (isOnlyC45 || passesBySimulation || budget.IsSpent)
        {
            return [.. learnt.OrderBy(item => item.Estimate.Loss).Select(item => item.Tree)];
        }

        budget.OnSearching?.Invoke();
        var localSearch = new LocalSearch(search, certifier, problem, context);
        var front = localSearch.Run(learnt.Select(item => item.Estimate));
        budget.WasWorkLimited |= search.Spent > budget.MaxWork;
        if (certifier.Best is { Suffices: true, Tree.Size: > 3 } best && !budget.IsSpent
            && OtherForm.Find(search, best.Tree, localSearch.SmallestController, context.Seed) is { } other)
        {
            certifier.SubmitOtherForm(other);
        }

        return front;
    }

    /// <summary>The importance is worked out meanwhile, unless it may turn out not to be needed. Null if the budget ran out.</summary>
    private RegretMdp? BuildRegretMdp()
    {
        RegretMdp? mdp = null;
        budget.Both(
            () => _ = SearchPolicy.MayHaveExpensiveEstimates(problem.Surrogate.Solution) ? null : importance.Value,
            () => mdp = RegretMdp.Build(problem, budget));
        return mdp;
    }
}
