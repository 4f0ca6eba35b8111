using Mdp.Core;

namespace Mdp.Search;

/// <summary>A tree to start an island from, and a feature to do without at first, if any.</summary>
internal sealed record PerturbedTree(CompiledTree Tree, int? Banned = null);

/// <summary>Changes that are too large for one edit, from which an island starts.</summary>
internal sealed class Perturbation(FeatureTable features, Random random)
{
    /// <summary>A move changes a subtree of at most this many tests. Mending more would take an island too long.</summary>
    private const int Reach = 12;

    public PerturbedTree From(CompiledTree tree)
    {
        if (tree.Tests > Reach)
        {
            var feature = AnyTest(tree).Node.Feature;
            var without = Without(tree, feature);
            return random.Next(3) > 0 && without.Tests >= tree.Tests - (Reach / 2) ? new PerturbedTree(without, feature) : InOnePart(tree);
        }

        if (tree.IsLeaf)
        {
            return new PerturbedTree(tree);
        }

        var (at, node) = AnyTest(tree);
        Func<PerturbedTree>[] moves = [DropFeature, DropSubtree, Restructure, RestructureAndCut];
        return moves[random.Next(moves.Length)]();

        PerturbedTree DropFeature() => new(Without(tree, node.Feature), Banned: node.Feature);

        PerturbedTree DropSubtree() => new(tree.Replace(at, features.AnyLeaf(random)), Banned: node.Feature);

        PerturbedTree Restructure() => new(Hoist(Hoist(tree)));

        PerturbedTree RestructureAndCut() => new(Hoist(tree) is { IsLeaf: false } other ? CutAnywhere(other) : tree);
    }

    /// <summary>
    /// Changes a subtree of any size in a way that may make some of its tests needless: its first test changes places with a child's or with
    /// a deeper one, or a feature is dropped, or it gives way to a copy of another part of the whole tree.
    /// </summary>
    public CompiledTree Reshape(CompiledTree node, CompiledTree whole) => random.Next(4) switch
    {
        0 => Rotations(node) is { Count: > 0 } forms ? forms[random.Next(forms.Count)] : node,
        1 => Without(node, AnyTest(node).Node.Feature),
        2 => Hoist(node, AnyTest(node).Node),
        _ => AnyTest(whole).Node is var other && other.Tests <= node.Tests + 1 ? other : node,
    };

    /// <summary>The subtrees of the same size in which a test has changed places with its child's.</summary>
    public static List<CompiledTree> Rotations(CompiledTree node)
    {
        var (yes, no, forms) = (node.Yes, node.No, new List<CompiledTree>());
        forms.AddRange(yes.IsLeaf ? [] : [yes.With(yes.Yes, node.With(yes.No, no)), yes.With(node.With(yes.Yes, no), yes.No)]);
        forms.AddRange(no.IsLeaf ? [] : [no.With(no.Yes, node.With(yes, no.No)), no.With(node.With(yes, no.Yes), no.No)]);
        return forms;
    }

    /// <summary>Perturbs one of the largest subtrees that are within reach, picked by its size.</summary>
    private PerturbedTree InOnePart(CompiledTree tree)
    {
        var parts = tree.Nodes();
        var largest = parts.Index().Where(part => part.Item.Tests > Reach)
            .SelectMany(part => new[] { part.Index + 1, part.Index + 1 + part.Item.Yes.Size }).Where(at => parts[at].Tests is > 0 and <= Reach);
        var weighted = largest.SelectMany(at => Enumerable.Repeat(at, parts[at].Tests)).ToList();
        var chosen = weighted[random.Next(weighted.Count)];
        var perturbed = From(parts[chosen]);
        return perturbed with { Tree = tree.Replace(chosen, perturbed.Tree) };
    }

    private (int At, CompiledTree Node) AnyTest(CompiledTree tree) =>
        tree.Nodes().Index().Where(node => !node.Item.IsLeaf).ElementAt(random.Next(tree.Tests));

    private CompiledTree CutAnywhere(CompiledTree tree)
    {
        var (at, node) = AnyTest(tree);
        return tree.Replace(at, random.Next(2) == 0 ? node.Yes : node.No);
    }

    /// <summary>The tree with each test of a feature replaced by the larger of its subtrees.</summary>
    private CompiledTree Without(CompiledTree tree, int feature)
    {
        if (tree.IsLeaf)
        {
            return tree;
        }

        if (tree.Feature != feature)
        {
            return tree.With(Without(tree.Yes, feature), Without(tree.No, feature));
        }

        var keepsYes = tree.Yes.Tests > tree.No.Tests || (tree.Yes.Tests == tree.No.Tests && random.Next(2) == 0);
        return Without(keepsYes ? tree.Yes : tree.No, feature);
    }

    /// <summary>
    /// Moves a test up to an ancestor. The tree plays as before, but other cuts become possible. Of a few tries, the smallest wins.
    /// </summary>
    private CompiledTree Hoist(CompiledTree tree) => Enumerable.Range(0, tree.IsLeaf ? 0 : 3).Select(_ =>
    {
        var (at, node) = Enumerable.Range(0, 3).Select(_ => AnyTest(tree)).MaxBy(test => Math.Min(test.Node.Tests, 4));
        return tree.Replace(at, Hoist(node, AnyTest(node).Node));
    }).Where(other => other.Hash != tree.Hash).MinBy(other => other.Tests) ?? tree;

    private CompiledTree Hoist(CompiledTree node, CompiledTree test) => test.With(Given(node, test, holds: true), Given(node, test, holds: false));

    /// <summary>A tree without the tests that one answer settles.</summary>
    private CompiledTree Given(CompiledTree tree, CompiledTree test, bool holds) => tree.IsLeaf ? tree : features.Implied(tree, test, holds) switch
    {
        true => Given(tree.Yes, test, holds),
        false => Given(tree.No, test, holds),
        null => tree.With(Given(tree.Yes, test, holds), Given(tree.No, test, holds)),
    };
}
