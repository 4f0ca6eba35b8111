namespace Mdp.Explain;

/// <summary>A tree over <see cref="Features"/>, cheap to edit and to run. Immutable, so edits share what they leave alone.</summary>
internal sealed class Sketch
{
    private Sketch(bool isGood) => (Feature, IsGood, Yes, No, Hash) = (-1, isGood, this, this, isGood ? 1UL : 2UL);

    private Sketch(int feature, int rank, Sketch yes, Sketch no)
    {
        (Feature, Rank, Yes, No, Tests, Depth) = (feature, rank, yes, no, 1 + yes.Tests + no.Tests, 1 + Math.Max(yes.Depth, no.Depth));
        Hash = Mix(Mix(Mix(((ulong)feature << 20) + (ulong)rank + 3) + yes.Hash) + no.Hash);
    }

    /// <summary>The test's feature, or -1 for a leaf.</summary>
    public int Feature { get; }

    /// <summary>For a column, the greatest rank for which the test holds.</summary>
    public int Rank { get; }

    public Sketch Yes { get; }

    public Sketch No { get; }

    public bool IsGood { get; }

    public bool IsLeaf => Feature < 0;

    public int Tests { get; }

    public int Size => (2 * Tests) + 1;

    public int Depth { get; }

    public ulong Hash { get; }

    public static Sketch Leaf(bool isGood) => new(isGood);

    /// <summary>A test over two subtrees, or just the one where they are the same.</summary>
    public static Sketch Split(int feature, int rank, Sketch yes, Sketch no) => yes.Hash == no.Hash ? yes : new(feature, rank, yes, no);

    /// <summary>The same test over other subtrees.</summary>
    public Sketch With(Sketch yes, Sketch no) => Split(Feature, Rank, yes, no);

    /// <summary>The nodes in preorder, which is how they are numbered.</summary>
    public List<Sketch> Nodes(List<Sketch>? into = null)
    {
        (into ??= new List<Sketch>(Size)).Add(this);
        return IsLeaf ? into : No.Nodes(Yes.Nodes(into));
    }

    public Sketch Replace(int number, Sketch subtree) => number == 0 ? subtree
        : number <= Yes.Size ? With(Yes.Replace(number - 1, subtree), No) : With(Yes, No.Replace(number - 1 - Yes.Size, subtree));

    private static ulong Mix(ulong value)
    {
        value = (value ^ (value >> 31)) * 0x9E3779B97F4A7C15;
        return value ^ (value >> 29);
    }
}
