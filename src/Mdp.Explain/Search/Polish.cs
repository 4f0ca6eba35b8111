namespace Mdp.Explain;

/// <summary>Makes a finished tree fit for people: no test that it can do without, and of equally good forms the one that reads best.</summary>
internal sealed class Polish(Workshop workshop, Beams beams)
{
    private const long MostWork = 3_000_000_000;

    /// <summary>Listing the other forms of a tree is quadratic in its size, and no one reads a larger one for its style.</summary>
    private const int MostRewrittenTests = 100;

    public Sketch Run(Entry entry)
    {
        var (tree, loss, end) = (entry.Tree, entry.Loss, workshop.Work + MostWork);
        while (true)
        {
            var (cutoff, rewrites) = (loss * (1 + 1e-9), tree.Tests <= MostRewrittenTests ? Rewrites(tree) : []);
            var (better, itsLoss) = FirstWithin(Cuts(tree), Math.Max(cutoff, workshop.Allowed), end + MostWork)
                ?? FirstWithin(rewrites.Where(other => beams.ReadsBetter(other, tree)), cutoff, end)
                ?? (tree, loss);
            if (better == tree)
            {
                return tree.IsLeaf ? Sketch.Leaf(true) : tree;
            }

            (tree, loss) = (better, itsLoss);
        }
    }

    private static IEnumerable<Sketch> Cuts(Sketch tree) =>
        tree.Nodes().SelectMany((node, at) => node.IsLeaf ? [] : new[] { tree.Replace(at, node.Yes), tree.Replace(at, node.No) });

    /// <summary>Trees of the same size: a test swapped with its child's, or a flag replaced by a more readable one.</summary>
    private IEnumerable<Sketch> Rewrites(Sketch tree)
    {
        var features = workshop.Features;
        foreach (var (at, node) in tree.Nodes().Index().Where(node => !node.Item.IsLeaf))
        {
            var (yes, no) = (node.Yes, node.No);
            var forms = new List<Sketch>();
            forms.AddRange(yes.IsLeaf ? [] : [yes.With(yes.Yes, node.With(yes.No, no)), yes.With(node.With(yes.Yes, no), yes.No)]);
            forms.AddRange(no.IsLeaf ? [] : [no.With(no.Yes, node.With(yes, no.No)), no.With(node.With(yes, no.Yes), no.No)]);
            for (var feature = features.ColumnCount; feature < node.Feature; feature++)
            {
                forms.AddRange([Sketch.Split(feature, 0, yes, no), Sketch.Split(feature, 0, no, yes)]);
            }

            foreach (var form in forms)
            {
                yield return tree.Replace(at, form);
            }
        }
    }

    private (Sketch Tree, double Loss)? FirstWithin(IEnumerable<Sketch> trees, double cutoff, long end)
    {
        foreach (var batch in trees.Chunk(16).TakeWhile(_ => workshop.Work < end && !workshop.MustStop))
        {
            var losses = workshop.Estimate([.. batch.Select(tree => (tree, cutoff))]);
            if (Array.FindIndex(losses, double.IsFinite) is >= 0 and var found)
            {
                return (batch[found], losses[found]);
            }
        }

        return null;
    }
}
