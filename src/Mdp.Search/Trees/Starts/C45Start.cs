using Mdp.Core;
using Mdp.Importance;
using Mdp.Learning;

namespace Mdp.Search;

/// <summary>A tree as it was learnt, and as the search sees it.</summary>
internal sealed record LearntTree(DecisionTree Tree, Candidate Estimate);

/// <summary>The paper's learner, with estimates in place of most evaluations. Its trees are also where the search starts.</summary>
internal sealed class C45Start(TreeProblem problem, StateImportance importance, SearchContext search, TreeCertifier certifier, StageContext context)
{
    /// <summary>An estimate may be a little too high, so a tree that fails by no more than this factor is certified too.</summary>
    private const double NearMiss = 1.002;

    private readonly bool isStartOfSearch = problem.Options.Learner == TreeLearner.Search;
    private readonly List<LearntTree> learnt = [];

    /// <summary>Imitation gives huge trees sooner than C4.5 does, and smaller ones, but only within the states that are stored.</summary>
    private bool StopsAtHugeTrees => isStartOfSearch && problem.Optimum.IsClosed;

    /// <summary>Hands the trees that seem to pass to the certifier, smallest first, until one does. Returns all that were learnt.</summary>
    public List<LearntTree> Run()
    {
        Learn();
        var fitting = learnt.Where(item => problem.Fits(item.Tree)).DistinctBy(item => item.Tree.ToJson()).ToList();
        var passing = fitting.Where(item => SeemsToPass(item, NearMiss)).OrderBy(item => item.Tree.Size).ThenBy(item => item.Estimate.Loss);
        var hasPassed = passing.TakeWhile(_ => !search.MustStop).Any(item => certifier.Submit(item.Tree).Suffices);
        if (!hasPassed && !isStartOfSearch && fitting.MinBy(item => (item.Estimate.Loss, item.Tree.Size)) is { } nearest)
        {
            certifier.Submit(nearest.Tree);
        }

        return learnt;
    }

    private void Learn()
    {
        // The search brings in rich tests by itself, and does better from plain starts.
        string[] conditions = isStartOfSearch ? [] : [.. search.Features.Conditions];
        var sampling = new SampleOptions { ForController = problem.Options.Controller, Conditions = conditions };
        var samples = SampleTable.From(importance, sampling, context);
        if (problem.Options.C45 is { } options)
        {
            AreEnough([C45.Learn(samples, options, context)]);
            return;
        }

        // C4.5 would log a tree that is only huge as one that passes.
        var learning = StopsAtHugeTrees ? context.Quiet : context;
        if (C45.LearnSmallest(samples, AreEnough, learning) is not null || search.Mdp.Goal.StayingIsBest)
        {
            return;
        }

        // Where all choices are optimal, a tree must still prefer those that make progress.
        var withIndifferent = SampleTable.From(importance, sampling with { IncludesIndifferentStates = true }, context);
        if (withIndifferent.Count > samples.Count)
        {
            C45.LearnSmallest(withIndifferent, AreEnough, learning);
        }
    }

    /// <summary>Estimates and keeps some trees, and says of each whether no larger one is needed.</summary>
    private List<bool> AreEnough(IReadOnlyList<DecisionTree> trees)
    {
        // Under a cap on work, half of it is left for the search.
        if (isStartOfSearch && search.Spent > search.Budget.MaxWork / 2)
        {
            return [.. trees.Select(_ => true)];
        }

        var trials = trees.Where(_ => !search.MustStop).Select(tree => new Trial(search.Features.Compile(tree))).ToList();
        var batch = search.Estimate(trials).Select((loss, i) => new LearntTree(trees[i], new Candidate(trials[i].Tree, loss))).ToList();
        learnt.AddRange(batch);
        return batch.ConvertAll(item => SeemsToPass(item, 1)
            || (StopsAtHugeTrees && item.Tree.Size / 2 > SearchPolicy.HugeTests)
            || certifier.Rescues(item.Tree, item.Estimate.Loss, search.AllowedLoss));
    }

    private bool SeemsToPass(LearntTree item, double slack) =>
        item.Estimate.Loss <= search.AllowedLoss * slack && problem.AgreesEnough(item.Tree, importance);
}
