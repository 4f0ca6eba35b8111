using Mdp.Core;

namespace Mdp.Search;

/// <summary>
/// Saves a test where both sides of a node ask about one feature, by asking once, above them. Thresholds that differ are made one, which no single
/// edit gains anything by.
/// </summary>
internal static class Factoring
{
    /// <summary>The smaller trees that come of this, if need be with one more test cut.</summary>
    public static IEnumerable<CompiledTree> Of(CompiledTree tree) =>
        from node in tree.Nodes().Index()
        from test in SharedTests(node.Item)
        let factored = test.With(Given(node.Item, test.Feature, holds: true), Given(node.Item, test.Feature, holds: false))
        from subtree in factored.Cuts().Prepend(factored)
        where subtree.Tests < node.Item.Tests
        select tree.Replace(node.Index, subtree);

    private static IEnumerable<CompiledTree> SharedTests(CompiledTree node)
    {
        var (yes, no) = (node.Yes.Nodes(), node.No.Nodes());
        return yes.Concat(no).DistinctBy(test => (test.Feature, test.Threshold))
            .Where(test => !test.IsLeaf && yes.Exists(other => other.Feature == test.Feature) && no.Exists(other => other.Feature == test.Feature));
    }

    /// <summary>A tree in which all tests of a feature come out one way.</summary>
    private static CompiledTree Given(CompiledTree tree, int feature, bool holds)
    {
        if (tree.Feature == feature)
        {
            return Given(holds ? tree.Yes : tree.No, feature, holds);
        }

        return tree.IsLeaf ? tree : tree.With(Given(tree.Yes, feature, holds), Given(tree.No, feature, holds));
    }
}
