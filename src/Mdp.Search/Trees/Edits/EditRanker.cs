using Mdp.Core;

namespace Mdp.Search;

/// <summary>Scores the edits at one node, for one form of tree. An edit replaces the node by a leaf, by a child, or by a test between two.</summary>
internal interface INodeScorer
{
    /// <summary>Offers the best edits to a site, by what they gain on the choices that arrive there.</summary>
    void Score(EditSite site, Span<Arrival> here, bool mayGrow);
}

/// <summary>
/// Scores every edit of a tree by its first-order effect on a sample of decisions, and lists the most promising. Scratch memory for one thread.
/// </summary>
internal sealed class EditRanker(DecisionSample sample, LossEstimator estimator, SearchPolicy policy)
{
    private readonly Arrivals arrivals = new(sample);
    private readonly INodeScorer scorer = estimator.Features.IsController
        ? new ControllerScorer(sample, estimator.Features, estimator.Meter)
        : new VerdictScorer(sample, estimator.Features, estimator.Meter);

    /// <summary>The edited trees, with their gains. The sample must assume the tree.</summary>
    /// <param name="tree">The tree or subtree in view.</param>
    /// <param name="breadth">How many edits of each kind are wanted.</param>
    /// <param name="mayGrow">Whether an edit may add a test.</param>
    /// <param name="tabuFeature">A feature that no new test may read.</param>
    public List<ScoredTree> Propose(CompiledTree tree, int breadth, bool mayGrow, int? tabuFeature = null)
    {
        var shortlist = new Shortlist(tree, breadth, tabuFeature, policy);
        estimator.Meter.Add(Work.Proposing(tree.Tests));
        Visit(tree, 0, arrivals.AtRoot());
        return shortlist.Trees();

        void Visit(CompiledTree node, int number, Range arriving)
        {
            scorer.Score(new EditSite(shortlist, node, number), arrivals[arriving], mayGrow);
            if (!node.IsLeaf && !estimator.Budget.IsSpent)
            {
                Visit(node.Yes, number + 1, arrivals.AtChild(node, arriving, holds: true));
                Visit(node.No, number + 1 + node.Yes.Size, arrivals.AtChild(node, arriving, holds: false));
            }
        }
    }
}
