namespace Mdp.Core.Hosts;

/// <summary>
/// How the values of one of the host's types lie in a fixed number of integers, its cells. Two values have the same cells exactly where
/// they have the same structure. A shape works on cells alone, and so never runs the host's code; its <see cref="Codec"/> makes the objects.
/// </summary>
internal abstract class Shape(Type type)
{
    private Codec? codec;

    public Type Type => type;

    public virtual int Width => 1;

    public Codec Codec => codec ??= NewCodec();

    /// <summary>Whether nothing in a value can change, so that one object may be handed out again and again.</summary>
    public bool IsImmutable => !IsMutable && !Descendants().Any(shape => shape.IsMutable);

    /// <summary>Whether a value can be written as a literal, and C# compares it as its cells compare.</summary>
    public bool HasLiterals => Descendants().Append(this).All(shape => shape.ComparesByValue) && !IsRecursive;

    public bool IsRecursive => Descendants().Contains(this);

    protected virtual IEnumerable<Shape> Parts => [];

    protected virtual bool IsMutable => false;

    protected virtual bool ComparesByValue => true;

    /// <summary>A value as a person reads it. The text depends on its structure alone.</summary>
    public abstract string Format(ReadOnlySpan<int> cells, int depth = 0);

    /// <summary>A hash that is the same in every process, and whatever the order of members.</summary>
    public abstract int StableHash(ReadOnlySpan<int> cells);

    /// <summary>The number of elements in a value, at all depths.</summary>
    public virtual int SizeOf(ReadOnlySpan<int> cells) => 0;

    /// <summary>Whether equal cells of the two shapes mean equal values.</summary>
    public virtual bool IsLike(Shape other) => other == this;

    /// <summary>Numbers in their own order, and all else in that of its text.</summary>
    public virtual int Compare(ReadOnlySpan<int> a, ReadOnlySpan<int> b) => string.CompareOrdinal(Format(a), Format(b));

    /// <summary>Every shape that can lie inside a value of this one.</summary>
    public HashSet<Shape> Descendants()
    {
        var found = new HashSet<Shape>();
        var waiting = new Stack<Shape>(Parts);
        while (waiting.TryPop(out var shape))
        {
            foreach (var part in found.Add(shape) ? shape.Parts : [])
            {
                waiting.Push(part);
            }
        }

        return found;
    }

    protected static int Mix(int a, int b)
    {
        var mixed = (((ulong)(uint)a << 32) | (uint)b) * 0x9E3779B97F4A7C15;
        return (int)(((mixed ^ (mixed >> 32)) * 0xD6E8FEB86659FD93) >> 32);
    }

    protected static int HashOf(string name) => name.Aggregate(0, (hash, letter) => Mix(hash, letter));

    protected abstract Codec NewCodec();
}
