using Mdp.Core;
using Mdp.Learning;

namespace Mdp.Explain;

/// <summary>An arena with its tests, and each thread's tools for it. Results and counted work do not depend on which thread does what.</summary>
internal sealed class Workshop(Arena arena, Features features, double allowed, Budget budget)
{
    private readonly LossEstimator?[] estimators = new LossEstimator?[budget.Parallelism];
    private readonly EditRanker?[] rankers = new EditRanker?[budget.Parallelism];

    public Arena Arena => arena;

    public Features Features => features;

    /// <summary>The greatest loss with which a tree passes.</summary>
    public double Allowed => allowed;

    public long Work => estimators.Sum(estimator => estimator?.Chain.Work ?? 0);

    public LossEstimator Estimator(int worker) => estimators[worker] ??= new LossEstimator(arena, features, allowed);

    public EditRanker Ranker(int worker) => rankers[worker] ??= new EditRanker(arena, features, Estimator(worker));

    /// <summary>The loss of each tree, or infinity where it is above the tree's cutoff or the budget ran out.</summary>
    public double[] Estimate(IReadOnlyList<(Sketch Tree, double Cutoff)> trees)
    {
        var losses = new double[trees.Count];
        budget.ForEach(trees.Count, (i, worker) => losses[i] =
            !budget.IsSpent && trees[i].Tree.Depth < DecisionTree.MostDepth && Estimator(worker).Estimate(trees[i].Tree, trees[i].Cutoff) is var loss && loss <= trees[i].Cutoff ? loss : double.PositiveInfinity);
        return losses;
    }
}
