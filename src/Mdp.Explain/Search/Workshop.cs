using Mdp.Core;
using Mdp.Learning;

namespace Mdp.Explain;

/// <summary>An arena with its tests, and each thread's tools for it. Results and counted work do not depend on which thread does what.</summary>
internal sealed class Workshop(Arena arena, Features features, double allowed, Budget budget)
{
    private readonly LossEstimator?[] estimators = new LossEstimator?[budget.Parallelism];
    private readonly EditRanker?[] rankers = new EditRanker?[budget.Parallelism];
    private int? only;

    public Arena Arena => arena;

    public Features Features => features;

    public bool MustStop => budget.IsSpent;

    /// <summary>The greatest loss with which a tree passes.</summary>
    public double Allowed => allowed;

    public long Work => only is { } worker ? Estimator(worker).Chain.Work : estimators.Sum(estimator => estimator?.Chain.Work ?? 0);

    /// <summary>The same workshop, with all work done by one worker, on the calling thread.</summary>
    public Workshop For(int worker)
    {
        var view = (Workshop)MemberwiseClone();
        view.only = worker;
        return view;
    }

    public LossEstimator Estimator(int worker) => estimators[worker] ??= new LossEstimator(arena, features, allowed, budget);

    /// <summary>The promising edits of each tree; see <see cref="EditRanker.Propose"/>.</summary>
    public List<Sketch>[] Propose(IReadOnlyList<(Sketch Tree, int Breadth)> trees, int room, int banned, double offset)
    {
        var proposals = new List<Sketch>[trees.Count];
        ForEach(trees.Count, (i, worker) => proposals[i] = budget.IsSpent ? []
            : (rankers[worker] ??= new EditRanker(arena, features, Estimator(worker)))
            .Propose(trees[i].Tree, room, trees[i].Breadth, banned, offset));
        return proposals;
    }

    /// <summary>The loss of each tree, or infinity where it is above the tree's cutoff or the budget ran out.</summary>
    public double[] Estimate(IReadOnlyList<(Sketch Tree, double Cutoff)> trees)
    {
        var losses = new double[trees.Count];
        ForEach(trees.Count, (i, worker) =>
        {
            var (tree, cutoff) = trees[i];
            var loss = budget.IsSpent || tree.Depth >= DecisionTree.MostDepth ? double.NaN : Estimator(worker).Estimate(tree, cutoff);
            losses[i] = loss <= cutoff && !budget.WasSpent ? loss : double.PositiveInfinity;
        });
        return losses;
    }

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
