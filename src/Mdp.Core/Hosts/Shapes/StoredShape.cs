namespace Mdp.Core.Hosts;

/// <summary>
/// A shape whose values are interned: its one cell is the number of a value in a table, or <see cref="Null"/>.
/// The numbers depend on the order in which values were met, so nothing that outlives the model may hold one.
/// </summary>
internal abstract class StoredShape : Shape
{
    /// <summary>The cell of a null.</summary>
    public const int Null = 0;

    /// <summary>What is nested deeper than this is printed as an ellipsis.</summary>
    protected const int DeepestText = 12;

    protected StoredShape(Type type)
        : base(type) => Table = new ValueTable(Complete);

    public ValueTable Table { get; }

    public bool HasHeldNull { get; set; }

    public sealed override string Format(ReadOnlySpan<int> cells, int depth = 0) => cells[0] switch
    {
        Null => "null",
        _ when depth > DeepestText => "…",
        var id => FormatStored(id, depth + 1),
    };

    public sealed override int StableHash(ReadOnlySpan<int> cells) => cells[0] == Null ? 0 : Table[cells[0]].StableHash;

    public sealed override int SizeOf(ReadOnlySpan<int> cells) => cells[0] == Null ? 0 : Table[cells[0]].Size;

    protected abstract string FormatStored(int id, int depth);

    /// <summary>Gives a new value its hash and size, from those of its parts.</summary>
    protected abstract void Complete(StoredValue value);
}
