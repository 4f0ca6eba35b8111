using Mdp.Core;

namespace Mdp.Search;

/// <summary>Operations on the shape of a tree that several edits share.</summary>
internal static class Rewrites
{
    /// <summary>The tree in which each test that has a given answer is replaced by its subtree for that answer.</summary>
    public static CompiledTree Given(CompiledTree tree, Func<CompiledTree, bool?> answerTo)
    {
        if (tree.IsLeaf)
        {
            return tree;
        }

        return answerTo(tree) switch
        {
            true => Given(tree.Yes, answerTo),
            false => Given(tree.No, answerTo),
            null => tree.With(Given(tree.Yes, answerTo), Given(tree.No, answerTo)),
        };
    }

    /// <summary>A tree that plays the same and asks the test of another node first. Tests that its answer settles are left out.</summary>
    public static CompiledTree Hoist(CompiledTree tree, CompiledTree test, FeatureTable features) => test.With(
        Given(tree, other => features.Implied(other, test, holds: true)),
        Given(tree, other => features.Implied(other, test, holds: false)));

    /// <summary>The trees in which the first test has changed places with a child's. They need not play the same.</summary>
    public static IEnumerable<CompiledTree> Rotations(CompiledTree node)
    {
        var yes = node.Yes;
        var no = node.No;
        if (!yes.IsLeaf)
        {
            yield return yes.With(yes.Yes, node.With(yes.No, no));
            yield return yes.With(node.With(yes.Yes, no), yes.No);
        }

        if (!no.IsLeaf)
        {
            yield return no.With(no.Yes, node.With(yes, no.No));
            yield return no.With(node.With(yes, no.Yes), no.No);
        }
    }

    /// <summary>The numbers in preorder of the largest subtrees of at most some tests.</summary>
    public static IEnumerable<int> LargestSubtrees(CompiledTree node, int mostTests, int number = 0) => node.Tests <= mostTests
        ? [number]
        : LargestSubtrees(node.Yes, mostTests, number + 1).Concat(LargestSubtrees(node.No, mostTests, number + 1 + node.Yes.Size));
}
