namespace Mdp.Search;

internal enum NodeKind
{
    Good,
    Bad,
    StateTest,
    ChoiceTest,
}

/// <summary>
/// A tree without its tests. Each inner node is a hole, which says only whether its test looks at the choice. Holes are numbered in preorder.
/// A controller's leaf is a test of the choice over a good and a bad leaf.
/// </summary>
internal sealed class TreeShape
{
    private TreeShape(NodeKind leaf)
    {
        Kind = leaf;
        (Yes, No) = (this, this);
    }

    private TreeShape(NodeKind kind, TreeShape yes, TreeShape no)
    {
        Kind = kind;
        (Yes, No) = (yes, no);
        Tests = 1 + yes.Tests + no.Tests;
    }

    public NodeKind Kind { get; }

    public TreeShape Yes { get; }

    public TreeShape No { get; }

    public int Tests { get; }

    public bool IsLeaf => Tests == 0;

    /// <summary>Whether this node can swap its test with its inner child's, as in an "and" or an "or", and leave the shape as it is.</summary>
    public bool CommutesWithChild => CompareWithChild() == 0;

    private static TreeShape Good => new(NodeKind.Good);

    private static TreeShape Bad => new(NodeKind.Bad);

    private TreeShape LeafChild => Yes.IsLeaf ? Yes : No;

    private TreeShape InnerChild => Yes.IsLeaf ? No : Yes;

    /// <summary>Shapes such that every tree of this many tests plays like a tree of one of them, or like a smaller tree.</summary>
    public static IEnumerable<TreeShape> OfTrees(int tests) => Trees(tests, isBelowChoiceTest: false);

    public static IEnumerable<TreeShape> OfControllers(int tests) => tests == 0 ? [new(NodeKind.ChoiceTest, Good, Bad)] :
        from inYes in Enumerable.Range(0, tests)
        from yes in OfControllers(inYes)
        from no in OfControllers(tests - 1 - inYes)
        select new TreeShape(NodeKind.StateTest, yes, no);

    public IEnumerable<TreeShape> InnerNodes() => IsLeaf ? [] : [this, .. Yes.InnerNodes(), .. No.InnerNodes()];

    /// <summary>A leaf with only tests of the state above it plays all choices, whether it is good or bad. So only the good one is listed.</summary>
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
               where shape.CompareWithChild() is null or <= 0
               select shape;
    }

    /// <summary>
    /// Two tests in a row that lead to the same leaf may come in either order. This compares their places in the one order that is kept:
    /// tests of the state first, and then those whose leaf is on the side of yes. Null where this node and its child are no such pair.
    /// </summary>
    private int? CompareWithChild()
    {
        if (Yes.IsLeaf == No.IsLeaf || (InnerChild.Yes.Kind != LeafChild.Kind && InnerChild.No.Kind != LeafChild.Kind))
        {
            return null;
        }

        return (Kind, No.IsLeaf).CompareTo((InnerChild.Kind, InnerChild.No.Kind == LeafChild.Kind));
    }
}
