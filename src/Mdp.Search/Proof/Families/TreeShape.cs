namespace Mdp.Search;

internal enum NodeKind
{
    Good,
    Bad,
    StateTest,
    ChoiceTest,
}

/// <summary>
/// A tree without its tests: each inner node says only whether it looks at the choice. A controller's leaf is a test of the choice over a good
/// and a bad leaf. Inner nodes are numbered in preorder.
/// </summary>
internal sealed class TreeShape
{
    private TreeShape(NodeKind kind) => (Kind, Yes, No) = (kind, this, this);

    private TreeShape(NodeKind kind, TreeShape yes, TreeShape no) => (Kind, Yes, No, Tests) = (kind, yes, no, 1 + yes.Tests + no.Tests);

    public NodeKind Kind { get; }

    public TreeShape Yes { get; }

    public TreeShape No { get; }

    public int Tests { get; }

    public bool IsLeaf => Tests == 0;

    /// <summary>The child that can swap its test with this node's, leaving the shape and every verdict as they are.</summary>
    public TreeShape? Twin => CompareWithChain() == 0 ? Rest : null;

    private static TreeShape Good => new(NodeKind.Good);

    private static TreeShape Bad => new(NodeKind.Bad);

    private TreeShape Leaf => Yes.IsLeaf ? Yes : No;

    private TreeShape Rest => Yes.IsLeaf ? No : Yes;

    /// <summary>Shapes such that every tree of this many tests plays like a tree of one of them, or like a smaller tree.</summary>
    public static IEnumerable<TreeShape> OfTrees(int tests) => Trees(tests, isBelowChoiceTest: false);

    public static IEnumerable<TreeShape> OfControllers(int tests) => tests == 0 ? [new(NodeKind.ChoiceTest, Good, Bad)] :
        from inYes in Enumerable.Range(0, tests)
        from yes in OfControllers(inYes)
        from no in OfControllers(tests - 1 - inYes)
        select new TreeShape(NodeKind.StateTest, yes, no);

    public IEnumerable<TreeShape> InnerNodes() => IsLeaf ? [] : [this, .. Yes.InnerNodes(), .. No.InnerNodes()];

    /// <summary>With only tests of the state above it, a leaf judges all of a state's choices alike, and so plays the same if it is bad.</summary>
    private static IEnumerable<TreeShape> Trees(int tests, bool isBelowChoiceTest)
    {
        if (tests == 0)
        {
            return isBelowChoiceTest ? [Good, Bad] : [Good];
        }

        return from kind in (NodeKind[])[NodeKind.ChoiceTest, NodeKind.StateTest]
               let isBelow = isBelowChoiceTest || kind == NodeKind.ChoiceTest
               from inYes in Enumerable.Range(0, tests)
               from yes in Trees(inYes, isBelow)
               from no in Trees(tests - 1 - inYes, isBelow)
               where !(yes.IsLeaf && yes.Kind == no.Kind)
               let shape = new TreeShape(kind, yes, no)
               where shape.CompareWithChain() is null or <= 0
               select shape;
    }

    /// <summary>
    /// Two tests in a row that lead to the same leaf may come in either order. This compares their places in the one order that is kept:
    /// tests of the state first, and then those whose leaf is on the side of yes. Null where this node starts no such chain.
    /// </summary>
    private int? CompareWithChain()
    {
        if (Yes.IsLeaf == No.IsLeaf || (Rest.Yes.Kind != Leaf.Kind && Rest.No.Kind != Leaf.Kind))
        {
            return null;
        }

        return (Kind, No.IsLeaf).CompareTo((Rest.Kind, Rest.No.Kind == Leaf.Kind));
    }
}
