using Mdp.Core;

namespace Mdp.Search;

/// <summary>Makes a finished tree fit for people: no test that it can do without, and of equally good forms the one that reads best.</summary>
internal sealed class Simplification(SearchContext search, Beams beams)
{
    /// <summary>Listing the other forms of a tree is quadratic in its size, and no one reads a larger one for its style.</summary>
    private const int MostRewrittenTests = 100;

    public CompiledTree Run(Candidate current)
    {
        var end = search.Spent + Work.ToSimplify;
        while (true)
        {
            var tree = current.Tree;
            var cutoff = Math.Min(current.Loss * (1 + search.Accuracy.Resolution(tree.Tests)), Math.Max(current.Loss, search.AllowedLoss));
            var rewrites = tree.Tests <= MostRewrittenTests ? Rewrites(tree) : [];
            var better = FirstWithin(tree.Cuts(), Math.Max(cutoff, search.AllowedLoss), end + Work.ToSimplify)
                ?? FirstWithin(rewrites.Where(other => beams.ReadsBetter(other, tree)), cutoff, end);
            if (better is null)
            {
                return tree is { IsLeaf: true, Takes: null } ? CompiledTree.Leaf(true) : tree;
            }

            current = better;
        }
    }

    /// <summary>Trees of the same size: a test swapped with its child's, or a flag replaced by a more readable one.</summary>
    private IEnumerable<CompiledTree> Rewrites(CompiledTree tree)
    {
        var features = search.Features;
        foreach (var (at, leaf) in tree.Nodes().Index().Where(node => node.Item.Takes is not null))
        {
            foreach (var flag in Enumerable.Range(0, leaf.Takes!.Value - features.ColumnCount).Select(flag => (int?)flag).Prepend(null))
            {
                yield return tree.Replace(at, features.Taking(flag));
            }
        }

        foreach (var (at, node) in tree.Nodes().Index().Where(node => !node.Item.IsLeaf))
        {
            var (yes, no) = (node.Yes, node.No);
            var forms = Perturbation.Rotations(node);
            for (var feature = features.ColumnCount; feature < node.Feature; feature++)
            {
                forms.AddRange([CompiledTree.Split(feature, 0, yes, no), CompiledTree.Split(feature, 0, no, yes)]);
            }

            foreach (var form in forms)
            {
                yield return tree.Replace(at, form);
            }
        }
    }

    private Candidate? FirstWithin(IEnumerable<CompiledTree> trees, double cutoff, long end)
    {
        foreach (var batch in trees.Chunk(16).TakeWhile(_ => search.Spent < end && !search.MustStop))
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
