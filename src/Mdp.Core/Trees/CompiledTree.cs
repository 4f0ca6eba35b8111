namespace Mdp.Core;

/// <summary>
/// The one compiled form of a decision tree: its tests are numbers into a list of features that its user keeps. Learners grow it, the search
/// edits it, and evaluation runs it. Immutable, so edits share what they leave alone.
/// </summary>
internal sealed class CompiledTree
{
    /// <summary>The most tests on one path of any tree.</summary>
    public const int MostDepth = 500;

    /// <summary>Hot loops tell a leaf from a test by one unsigned comparison, so this is negative and not null.</summary>
    private const int NoFeature = -1;

    private CompiledTree(bool isGood)
    {
        Feature = NoFeature;
        IsGood = isGood;
        Yes = this;
        No = this;
        Hash = isGood ? 1UL : 2UL;
    }

    private CompiledTree(int takes)
    {
        Feature = NoFeature;
        Takes = takes;
        Yes = this;
        No = this;
        Hash = Mix(~(ulong)takes);
    }

    private CompiledTree(int feature, int threshold, CompiledTree yes, CompiledTree no)
    {
        Feature = feature;
        Threshold = threshold;
        Yes = yes;
        No = no;
        Tests = 1 + yes.Tests + no.Tests;
        Depth = 1 + Math.Max(yes.Depth, no.Depth);
        Hash = Mix(Mix(Mix(((ulong)feature << 20) + (ulong)threshold + 3) + yes.Hash) + no.Hash);
    }

    /// <summary>The number of the tested feature; negative for a leaf.</summary>
    public int Feature { get; }

    /// <summary>The greatest level, or rank of a level, for which the test holds.</summary>
    public int Threshold { get; }

    public CompiledTree Yes { get; }

    public CompiledTree No { get; }

    public bool IsGood { get; }

    /// <summary>
    /// For a controller's leaf, the number of the feature that the choices to take must have. A leaf that takes any choice is a good one.
    /// </summary>
    public int? Takes { get; }

    public bool IsLeaf => Feature < 0;

    public int Tests { get; }

    public int Size => (2 * Tests) + 1;

    public int Depth { get; }

    public ulong Hash { get; }

    public static CompiledTree Leaf(bool isGood) => new(isGood);

    public static CompiledTree Taking(int feature) => new(feature);

    /// <summary>A test over two subtrees, even where they are the same.</summary>
    public static CompiledTree Node(int feature, int threshold, CompiledTree yes, CompiledTree no) => new(feature, threshold, yes, no);

    /// <summary>A test over two subtrees, or just the one where they are the same.</summary>
    public static CompiledTree Split(int feature, int threshold, CompiledTree yes, CompiledTree no) =>
        yes.Hash == no.Hash ? yes : new(feature, threshold, yes, no);

    /// <summary>The same test over other subtrees.</summary>
    public CompiledTree With(CompiledTree yes, CompiledTree no) => Split(Feature, Threshold, yes, no);

    /// <summary>The nodes in preorder, which is how they are numbered.</summary>
    public List<CompiledTree> Nodes(List<CompiledTree>? into = null)
    {
        (into ??= new List<CompiledTree>(Size)).Add(this);
        return IsLeaf ? into : No.Nodes(Yes.Nodes(into));
    }

    /// <summary>The trees in which one test has given way to one of its subtrees.</summary>
    public IEnumerable<CompiledTree> Cuts() =>
        Nodes().SelectMany((node, at) => node.IsLeaf ? [] : new[] { Replace(at, node.Yes), Replace(at, node.No) });

    /// <summary>The tree with another subtree at the node of this number.</summary>
    public CompiledTree Replace(int number, CompiledTree subtree)
    {
        if (number == 0)
        {
            return subtree;
        }

        return number <= Yes.Size ? With(Yes.Replace(number - 1, subtree), No) : With(Yes, No.Replace(number - 1 - Yes.Size, subtree));
    }

    /// <summary>The tree with other subtrees at the nodes of some numbers. Of two that overlap, the outer one counts.</summary>
    public CompiledTree Replace(Dictionary<int, CompiledTree> subtrees, int number = 0) =>
        subtrees.GetValueOrDefault(number) ?? (IsLeaf ? this : With(Yes.Replace(subtrees, number + 1), No.Replace(subtrees, number + 1 + Yes.Size)));

    private static ulong Mix(ulong value)
    {
        value = (value ^ (value >> 31)) * 0x9E3779B97F4A7C15;
        return value ^ (value >> 29);
    }
}
