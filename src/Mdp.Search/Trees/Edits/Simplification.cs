using Mdp.Core;

namespace Mdp.Search;

/// <summary>Makes a finished tree fit for people: no test that it can do without, and of equally good forms the one that reads best.</summary>
internal sealed class Simplification(SearchContext search)
{
    /// <summary>Listing the other forms of a tree is quadratic in its size, and no one reads a larger one for its style.</summary>
    private const int MostRewrittenTests = 100;

    private readonly FeatureTable features = search.Features;

    public CompiledTree Run(Candidate current)
    {
        var endOfRewriting = search.Spent + search.Policy.WorkToSimplify;
        var endOfCutting = endOfRewriting + search.Policy.WorkToSimplify;
        while (true)
        {
            // A cut may use up the allowed loss. A rewrite must lose no more than before.
            var tree = current.Tree;
            var mostLoss = Math.Max(current.Loss, search.AllowedLoss);
            var sameLoss = Math.Min(current.Loss * (1 + search.Resolution(tree.Tests)), mostLoss);
            var simpler = FirstWithin(tree.Cuts(), mostLoss, endOfCutting) ?? FirstWithin(MoreReadable(tree), sameLoss, endOfRewriting);
            if (simpler is null)
            {
                // To call every choice bad is to play them all.
                return tree is { IsLeaf: true, Takes: null } ? CompiledTree.Leaf(true) : tree;
            }

            current = simpler;
        }
    }

    private IEnumerable<CompiledTree> MoreReadable(CompiledTree tree) =>
        from node in tree.Tests <= MostRewrittenTests ? tree.Nodes().Index().OrderBy(node => !node.Item.IsLeaf).ToList() : []
        from form in OtherForms(node.Item)
        let rewritten = tree.Replace(node.Index, form)
        where features.ReadsBetter(rewritten, tree)
        select rewritten;

    /// <summary>A node's rotations, and the node with each earlier flag in place of its own. Earlier flags are the more readable.</summary>
    private IEnumerable<CompiledTree> OtherForms(CompiledTree node)
    {
        if (node.IsLeaf)
        {
            return node.Takes is { } taken ? features.Leaves().Take(1 + taken - features.ColumnCount) : [];
        }

        var earlierFlags = Enumerable.Range(features.ColumnCount, Math.Max(0, node.Feature - features.ColumnCount));
        return Rewrites.Rotations(node).Concat(earlierFlags.SelectMany(flag =>
            new[] { CompiledTree.Split(flag, 0, node.Yes, node.No), CompiledTree.Split(flag, 0, node.No, node.Yes) }));
    }

    private Candidate? FirstWithin(IEnumerable<CompiledTree> trees, double cutoff, long endOfWork)
    {
        foreach (var batch in trees.Chunk(TreeBatch.MostTrees).TakeWhile(_ => search.Spent < endOfWork && !search.MustStop))
        {
            var losses = search.Estimate([.. batch.Select(tree => new Trial(tree, cutoff))]);
            if (Array.FindIndex(losses, double.IsFinite) is >= 0 and var found)
            {
                return new Candidate(batch[found], losses[found]);
            }
        }

        return null;
    }
}
