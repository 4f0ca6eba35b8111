namespace Mdp.Core.Hosts;

/// <summary>A string. It is stored as its length and its characters.</summary>
internal sealed class TextShape() : StoredShape(typeof(string))
{
    public ReadOnlySpan<int> LengthOf(int id) => Table[id].Cells.AsSpan(0, 1);

    public string TextOf(int id) => string.Concat(Table[id].Cells.Skip(1).Select(unit => (char)unit));

    public int IdOf(string text)
    {
        var cells = text.Length < ValueTable.MostCellsOnStack ? stackalloc int[text.Length + 1] : new int[text.Length + 1];
        cells[0] = text.Length;
        for (var i = 0; i < text.Length; i++)
        {
            cells[i + 1] = text[i];
        }

        return Table.IdOf(cells);
    }

    protected override string FormatStored(int id, int depth) => CSharpText.Quote(TextOf(id), '"');

    protected override void Complete(StoredValue value)
    {
        value.StableHash = value.Cells.Aggregate(Mix);
        value.Size = value.Cells[0];
    }

    protected override Codec NewCodec() => new TextCodec(this);
}
