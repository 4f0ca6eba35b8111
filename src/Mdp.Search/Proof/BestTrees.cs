using Mdp.Core;

namespace Mdp.Search;

/// <summary>Proves a tree best for each size in turn, by ruling out all that would beat the best one known, and taking any that does.</summary>
internal sealed class BestTrees(TreeProblem problem, SearchResult found, long allowance, StageContext context)
{
    private readonly SizeProver prover = new(problem, found, allowance, context);

    public List<CertifiedTree> Find()
    {
        var proved = new List<CertifiedTree>();
        for (var nodes = 1; nodes <= found.Best.Tree.Size && !context.Budget.IsSpent; nodes += 2)
        {
            if (Improve(BestKnown(nodes, proved.LastOrDefault()), nodes) is not { } best)
            {
                break;
            }

            proved.Add(best);
        }

        return proved;
    }

    private BeatingValue ToBeat(CertifiedTree tree) => new(found.Optimum.Space.Goal, tree.Chain.ProvedValue, problem.Options.Precision);

    private CertifiedTree BestKnown(int nodes, CertifiedTree? smaller)
    {
        if (nodes == found.Best.Tree.Size)
        {
            return found.Best;
        }

        var tree = found.Smaller.FirstOrDefault(own => own.Size == nodes);
        if (smaller is null)
        {
            return prover.Certify(tree ?? problem.RandomPlay.Tree);
        }

        return tree is not null && prover.Certify(tree) is var own && ToBeat(smaller).IsMetBy(own.Chain) ? own : smaller;
    }

    /// <summary>The best tree of at most this size; null if that was not proved.</summary>
    private CertifiedTree? Improve(CertifiedTree known, int nodes)
    {
        while (!ToBeat(known).RulesOut(found.Optimum.Value, isClosed: false))
        {
            var bound = prover.Prove(ToBeat(known), nodes + 1);
            if (bound.Witness is null)
            {
                return bound.Stop == ProofStop.Done ? known : null;
            }

            known = bound.Witness;
        }

        return known;
    }
}
