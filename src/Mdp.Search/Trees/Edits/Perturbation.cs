using Mdp.Core;

namespace Mdp.Search;

/// <summary>A tree to restart from, and the feature that was dropped from it, if any.</summary>
internal sealed record PerturbedTree(CompiledTree Tree, int? DroppedFeature = null);

/// <summary>Random changes that are too large for one edit.</summary>
internal sealed class Perturbation(FeatureTable features, Random random)
{
    /// <summary>A random pick is the best of this many.</summary>
    private const int Tries = 3;

    /// <summary>A tree to restart from. Only a few tests change, since a restart could not mend more.</summary>
    public PerturbedTree Of(CompiledTree tree)
    {
        if (tree.IsLeaf)
        {
            return new(tree);
        }

        var (number, node) = AnyTest(tree);
        if (SearchPolicy.IsLarge(tree))
        {
            var without = Without(tree, node.Feature);
            var isNear = without.Tests >= tree.Tests - (SearchPolicy.SubtreeTests / 2);
            return isNear && random.Next(3) > 0 ? new(without, node.Feature) : InOneSubtree(tree);
        }

        return random.Next(4) switch
        {
            0 => new(Without(tree, node.Feature), node.Feature),
            1 => new(tree.Replace(number, features.AnyLeaf(random)), node.Feature),
            2 => new(HoistAnywhere(HoistAnywhere(tree))),
            _ => new(CutAnywhere(HoistAnywhere(tree))),
        };
    }

    /// <summary>
    /// Changes a subtree of any size in a way that may make some of its tests needless: it is rotated, or a feature is dropped, or a test
    /// is hoisted, or it gives way to a copy of another subtree of the whole tree.
    /// </summary>
    public CompiledTree Reshape(CompiledTree node, CompiledTree whole) => random.Next(4) switch
    {
        0 => Rewrites.Rotations(node).ToList() is { Count: > 0 } forms ? forms[random.Next(forms.Count)] : node,
        1 => Without(node, AnyTest(node).Node.Feature),
        2 => Rewrites.Hoist(node, AnyTest(node).Node, features),
        _ => AnyTest(whole).Node is var other && other.Tests <= node.Tests + 1 ? other : node,
    };

    /// <summary>Perturbs one of the largest subtrees that are not large themselves, picked in proportion to its tests.</summary>
    private PerturbedTree InOneSubtree(CompiledTree tree)
    {
        var nodes = tree.Nodes();
        var lots = Rewrites.LargestSubtrees(tree, SearchPolicy.LargeTests)
            .SelectMany(number => Enumerable.Repeat(number, nodes[number].Tests)).ToList();
        var chosen = lots[random.Next(lots.Count)];
        var perturbed = Of(nodes[chosen]);
        return perturbed with { Tree = tree.Replace(chosen, perturbed.Tree) };
    }

    private NumberedNode AnyTest(CompiledTree tree) =>
        tree.Nodes().Select((node, number) => new NumberedNode(number, node)).Where(test => !test.Node.IsLeaf).ElementAt(random.Next(tree.Tests));

    private CompiledTree CutAnywhere(CompiledTree tree) => tree.IsLeaf ? tree : tree.Cuts().ElementAt(random.Next(2 * tree.Tests));

    /// <summary>The tree with each test of a feature replaced by the larger of its subtrees.</summary>
    private CompiledTree Without(CompiledTree tree, int feature)
    {
        return Rewrites.Given(tree, test => test.Feature == feature ? KeepsYes(test) : null);

        bool KeepsYes(CompiledTree test) => test.Yes.Tests == test.No.Tests ? random.Next(2) == 0 : test.Yes.Tests > test.No.Tests;
    }

    /// <summary>Moves a test up to an ancestor. The tree plays as before, but other cuts become possible. The smallest of a few tries wins.</summary>
    private CompiledTree HoistAnywhere(CompiledTree tree)
    {
        if (tree.IsLeaf)
        {
            return tree;
        }

        return Enumerable.Range(0, Tries).Select(_ => HoistOnce()).Where(other => other.Hash != tree.Hash).MinBy(other => other.Tests) ?? tree;

        CompiledTree HoistOnce()
        {
            // An ancestor needs a few tests below it for hoisting to change anything.
            var (number, ancestor) = Enumerable.Range(0, Tries).Select(_ => AnyTest(tree)).MaxBy(test => Math.Min(test.Node.Tests, 4));
            return tree.Replace(number, Rewrites.Hoist(ancestor, AnyTest(ancestor).Node, features));
        }
    }

    private readonly record struct NumberedNode(int Number, CompiledTree Node);
}
