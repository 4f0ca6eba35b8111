using Mdp.Core;

namespace Mdp.Search;

/// <summary>A tree to estimate, and the loss beyond which it is of no interest.</summary>
internal readonly record struct Trial(CompiledTree Tree, double Cutoff = double.PositiveInfinity);

/// <summary>A tree to edit, and a scale of how many of its edits are wanted.</summary>
internal readonly record struct Parent(Candidate Candidate, int Breadth);

/// <summary>A regret MDP with its tests, and each thread's tools for it. Results and counted work do not depend on which thread does what.</summary>
internal sealed class SearchContext(RegretMdp mdp, FeatureTable features, double allowed, Budget budget)
{
    private readonly LossEstimator?[] estimators = new LossEstimator?[budget.Parallelism];
    private readonly IEditRanker?[] rankers = new IEditRanker?[budget.Parallelism];
    private int? only;

    public RegretMdp Mdp => mdp;

    public FeatureTable Features => features;

    public bool MustStop => budget.IsSpent;

    /// <summary>The greatest loss with which a tree passes.</summary>
    public double AllowedLoss => allowed;

    public long Spent => only is { } worker ? Estimator(worker).Chain.Spent : estimators.Sum(estimator => estimator?.Chain.Spent ?? 0);

    /// <summary>The same context, with all work done by one worker, on the calling thread.</summary>
    public SearchContext For(int worker)
    {
        var view = (SearchContext)MemberwiseClone();
        view.only = worker;
        return view;
    }

    public LossEstimator Estimator(int worker) => estimators[worker] ??= new LossEstimator(mdp, features, allowed, budget);

    /// <summary>The promising edits of each tree; see <see cref="IEditRanker.Propose"/>.</summary>
    public List<ScoredTree>[] Propose(IReadOnlyList<Parent> trees, int room, int? banned, double offset)
    {
        var proposals = new List<ScoredTree>[trees.Count];
        ForEach(trees.Count, (i, worker) => proposals[i] = budget.IsSpent ? []
            : (rankers[worker] ??= NewRanker(worker)).Propose(trees[i].Candidate.Tree, room, trees[i].Breadth, banned, offset));
        return proposals;
    }

    /// <summary>The loss of each tree, or infinity where it is above the tree's cutoff or the budget ran out.</summary>
    public double[] Estimate(IReadOnlyList<Trial> trees)
    {
        var losses = new double[trees.Count];
        ForEach(trees.Count, (i, worker) =>
        {
            var (tree, cutoff) = trees[i];
            var loss = budget.IsSpent || tree.Depth >= CompiledTree.MostDepth ? double.NaN : Estimator(worker).Estimate(tree, cutoff);
            losses[i] = loss <= cutoff && !budget.WasSpent ? loss : double.PositiveInfinity;
        });
        return losses;
    }

    private IEditRanker NewRanker(int worker) =>
        features.IsController ? new ControllerRanker(mdp, features, Estimator(worker)) : new EditRanker(mdp, features, Estimator(worker));

    private void ForEach(int items, Action<int, int> body)
    {
        if (only is null)
        {
            budget.ForEach(items, body);
        }

        for (var item = 0; item < items && only is { } worker; item++)
        {
            body(item, worker);
        }
    }
}
