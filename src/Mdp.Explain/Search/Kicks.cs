namespace Mdp.Explain;

/// <summary>Changes that are too large for one edit, from which an island starts.</summary>
internal sealed class Kicks(Features features, Random random)
{
    /// <summary>A kick changes a subtree of at most this many tests. Mending more would take an island too long.</summary>
    private const int Reach = 12;

    /// <summary>A tree near <paramref name="tree"/>, and a feature to do without at first, or -1.</summary>
    public (Sketch Tree, int Banned) From(Sketch tree)
    {
        var parts = tree.Nodes();
        if (tree.Tests > Reach)
        {
            var largest = parts.Index().Where(part => part.Item.Tests > Reach)
                .SelectMany(part => new[] { part.Index + 1, part.Index + 1 + part.Item.Yes.Size }).Where(at => parts[at].Tests is > 0 and <= Reach);
            var weighted = largest.SelectMany(at => Enumerable.Repeat(at, parts[at].Tests)).ToList();
            var chosen = weighted[random.Next(weighted.Count)];
            var (kicked, banned) = From(parts[chosen]);
            return (tree.Replace(chosen, kicked), banned);
        }

        if (tree.IsLeaf)
        {
            return (tree, -1);
        }

        var (at, node) = AnyTest(tree);
        return random.Next(4) switch
        {
            0 => (Without(tree, node.Feature), node.Feature),
            1 => (tree.Replace(at, Sketch.Leaf(random.Next(2) == 0)), node.Feature),
            2 => (Hoist(Hoist(tree)), -1),
            _ => (Hoist(tree) is { IsLeaf: false } other ? CutAnywhere(other) : tree, -1),
        };
    }

    private (int At, Sketch Node) AnyTest(Sketch tree) => tree.Nodes().Index().Where(node => !node.Item.IsLeaf).ElementAt(random.Next(tree.Tests));

    private Sketch CutAnywhere(Sketch tree)
    {
        var (at, node) = AnyTest(tree);
        return tree.Replace(at, random.Next(2) == 0 ? node.Yes : node.No);
    }

    private Sketch Without(Sketch tree, int feature) => tree.IsLeaf ? tree
        : tree.Feature != feature ? tree.With(Without(tree.Yes, feature), Without(tree.No, feature))
        : Without(tree.Yes.Tests > tree.No.Tests || (tree.Yes.Tests == tree.No.Tests && random.Next(2) == 0) ? tree.Yes : tree.No, feature);

    /// <summary>
    /// Moves a test up to an ancestor. The tree plays as before, but other cuts become possible. Of a few tries, the smallest wins.
    /// </summary>
    private Sketch Hoist(Sketch tree) => Enumerable.Range(0, tree.IsLeaf ? 0 : 3).Select(_ =>
    {
        var (at, node) = Enumerable.Range(0, 3).Select(_ => AnyTest(tree)).MaxBy(test => Math.Min(test.Node.Tests, 4));
        var test = AnyTest(node).Node;
        return tree.Replace(at, test.With(Given(node, test, holds: true), Given(node, test, holds: false)));
    }).Where(other => other.Hash != tree.Hash).MinBy(other => other.Tests) ?? tree;

    /// <summary>A tree without the tests that one answer settles.</summary>
    private Sketch Given(Sketch tree, Sketch test, bool holds) => tree.IsLeaf ? tree : features.Implied(tree, test, holds) switch
    {
        true => Given(tree.Yes, test, holds),
        false => Given(tree.No, test, holds),
        null => tree.With(Given(tree.Yes, test, holds), Given(tree.No, test, holds)),
    };
}
