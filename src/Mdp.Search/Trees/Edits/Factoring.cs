using Mdp.Core;

namespace Mdp.Search;

/// <summary>
/// Saves a test where both sides of a node ask about one feature, by asking once, above them. Thresholds that differ become one.
/// No single edit finds this, since making the thresholds equal gains nothing by itself.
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

    /// <summary>The tests of the features that both sides of a node ask about.</summary>
    private static IEnumerable<CompiledTree> SharedTests(CompiledTree node)
    {
        var onYes = node.Yes.Nodes().FindAll(test => !test.IsLeaf);
        var onNo = node.No.Nodes().FindAll(test => !test.IsLeaf);
        var shared = onYes.Select(test => test.Feature).Intersect(onNo.Select(test => test.Feature)).ToHashSet();
        return onYes.Concat(onNo).Where(test => shared.Contains(test.Feature)).DistinctBy(test => (test.Feature, test.Threshold));
    }

    private static CompiledTree Given(CompiledTree tree, int feature, bool holds) =>
        Rewrites.Given(tree, test => test.Feature == feature ? holds : null);
}
