using Mdp.Core;
using Mdp.Importance;
using Mdp.Learning;

namespace Mdp.Search;

/// <summary>A tree as it was learnt, and as the search sees it.</summary>
internal sealed record LearntTree(DecisionTree Tree, Candidate Estimate);

/// <summary>The paper's learner, with estimates in place of most evaluations. Its trees are also where the search starts.</summary>
internal sealed class C45Start(TreeProblem problem, StateImportance importance, SearchContext search, StageContext context)
{
    /// <summary>An estimate may be a little too high, so a tree that only just fails by it is certified too.</summary>
    private const double Doubt = 1.002;

    /// <summary>
    /// Imitation gives large trees sooner than C4.5 does, and smaller ones, so a search on a whole model learns no more once one is above this size.
    /// </summary>
    private const int MostNodesOfStart = 255;

    private readonly List<LearntTree> learnt = [];

    /// <summary>Hands the trees that seem to pass to the certifier, smallest first, and returns all that were learnt.</summary>
    public List<LearntTree> Run(TreeCertifier certifier)
    {
        Learn(certifier);
        var fitting = learnt.Where(item => item.Tree.Size <= (problem.MostNodes ?? int.MaxValue)).DistinctBy(item => item.Tree.ToJson()).ToList();
        var passing = fitting.Where(item => SeemsToPass(item, Doubt)).OrderBy(item => item.Tree.Size).ThenBy(item => item.Estimate.Loss);
        if (!passing.TakeWhile(_ => !search.MustStop).Any(item => certifier.Submit(item.Tree).Suffices) && problem.Options.OnlyImitates
            && fitting.MinBy(item => (item.Estimate.Loss, item.Tree.Size)) is { } nearest)
        {
            certifier.Submit(nearest.Tree);
        }

        return learnt;
    }

    private void Learn(TreeCertifier certifier)
    {
        // The search brings in rich tests by itself, and does better from plain starts.
        string[] conditions = problem.Options.OnlyImitates ? [.. search.Features.Conditions] : [];
        var sampling = new SampleOptions { ForController = problem.Options.Controller, Conditions = conditions };
        var samples = SampleTable.From(importance, sampling, context);
        // C4.5 would log a tree that is only large enough as one that passes.
        var stopsAtSize = !problem.Options.OnlyImitates && problem.Optimum.IsClosed;
        var learning = stopsAtSize ? context.Quiet : context;
        if (problem.Options.C45 is { } options)
        {
            Judge([C45.Learn(samples, options, context)]);
        }
        else if (C45.LearnSmallest(samples, Judge, learning) is null && !search.Mdp.Goal.StayingIsBest
            && SampleTable.From(importance, sampling with { IncludesIndifferentStates = true }, context) is var all && all.Count > samples.Count)
        {
            C45.LearnSmallest(all, Judge, learning);
        }

        List<bool> Judge(IReadOnlyList<DecisionTree> trees) => Estimate(trees).ConvertAll(item =>
            SeemsToPass(item, 1) || IsLargeEnough(item.Tree) || certifier.Rescues(item.Tree, item.Estimate.Loss, search.AllowedLoss));

        bool IsLargeEnough(DecisionTree tree) => stopsAtSize && tree.Size > MostNodesOfStart;
    }

    private List<LearntTree> Estimate(IReadOnlyList<DecisionTree> trees)
    {
        var trials = trees.Where(_ => !search.MustStop).Select(tree => new Trial(search.Features.Compile(tree))).ToList();
        var batch = search.Estimate(trials).Select((loss, i) => new LearntTree(trees[i], new Candidate(trials[i].Tree, loss))).ToList();
        learnt.AddRange(batch);
        return batch;
    }

    private bool SeemsToPass(LearntTree item, double doubt) => item.Estimate.Loss <= search.AllowedLoss * doubt
        && (!problem.Imitates || (importance.AgreementWith(item.Tree.ToStrategy()) ?? 1) >= problem.LeastAgreement);
}
