using Mdp.Core;

namespace Mdp.Learning;

/// <summary>Compiles a tree for a model.</summary>
internal sealed class TreeBinder(TestResolver resolver)
{
    private readonly OrderedDictionary<TreeTest, FeatureTest> tests = [];

    /// <exception cref="InputException">The tree tests something that the model does not have.</exception>
    public static BoundTree Bind(DecisionTree tree, Vocabulary vocabulary)
    {
        var binder = new TreeBinder(new TestResolver(vocabulary, tree.IsController ? "takes" : "tests"));
        var root = binder.Compile(tree);
        return new BoundTree(root, [.. binder.tests.Values.Select(test => test.Feature)]);
    }

    private CompiledTree Compile(DecisionTree node)
    {
        if (node.IsLeaf)
        {
            return node.Takes is { } choice ? CompiledTree.Taking(NumberOf(choice, node.Place)) : CompiledTree.Leaf(node.IsGood);
        }

        var number = NumberOf(node.Test, node.Place);
        return CompiledTree.Node(number, tests.GetAt(number).Value.Threshold, Compile(node.Yes), Compile(node.No));
    }

    private int NumberOf(TreeTest test, SourcePlace? place)
    {
        // An enum's members do not count in a test's equality, but they do decide what it means.
        var key = test is VariableTest { Members: { } members } named ? new ExpressionTest($"{named} {string.Join(' ', members)}") : test;
        if (!tests.ContainsKey(key))
        {
            tests[key] = resolver.Resolve(test, place);
        }

        return tests.IndexOf(key);
    }
}
