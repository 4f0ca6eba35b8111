namespace Mdp.Core.Hosts;

/// <summary>
/// A shape whose one cell is the number of a value in a table, or <see cref="Null"/>. The numbers depend on the order in which values were met,
/// so nothing that outlives the model may hold one.
/// </summary>
internal abstract class StoredShape : Shape
{
    /// <summary>The cell of a null.</summary>
    public const int Null = 0;

    /// <summary>Text goes no deeper than this.</summary>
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

/// <summary>A string. It is stored as its length and its characters.</summary>
internal sealed class TextShape() : StoredShape(typeof(string))
{
    public ReadOnlySpan<int> LengthOf(int id) => Table[id].Cells.AsSpan(0, 1);

    public string TextOf(int id) => string.Concat(Table[id].Cells.Skip(1).Select(unit => (char)unit));

    public int IdOf(string text)
    {
        var cells = text.Length < 128 ? stackalloc int[text.Length + 1] : new int[text.Length + 1];
        cells[0] = text.Length;
        for (var i = 0; i < text.Length; i++)
        {
            cells[i + 1] = text[i];
        }

        return Table.IdOf(cells);
    }

    protected override string FormatStored(int id, int depth) => CSharpText.Quote(TextOf(id), '"');

    protected override void Complete(StoredValue value) => (value.StableHash, value.Size) = (value.Cells.Aggregate(Mix), value.Cells[0]);

    protected override Codec NewCodec() => new TextCodec(this);
}
