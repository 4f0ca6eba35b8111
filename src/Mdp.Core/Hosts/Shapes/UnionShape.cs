namespace Mdp.Core.Hosts;

/// <summary>One of the forms that a value can have.</summary>
/// <param name="Number">Its place among the cases.</param>
/// <param name="Name">A name that no other case has.</param>
/// <param name="Shape">Its shape.</param>
internal sealed record UnionCase(int Number, string Name, Shape Shape);

/// <summary>
/// Null, or one of several cases: a hierarchy of records, or, with one case, a nullable. A value is stored as its case's number and that case's
/// cells.
/// </summary>
internal sealed class UnionShape(Type type) : StoredShape(type)
{
    /// <summary>A level of nesting needs room on the stack, so it counts as several elements.</summary>
    public const int SizeOfLevel = 12;

    private int[] nameHashes = [];
    private int? ownSize;

    /// <summary>They are set once, after the shape is made, since a case may hold the union again.</summary>
    public IReadOnlyList<UnionCase> Cases
    {
        get;
        set
        {
            field = value;
            nameHashes = [.. value.Select(option => HashOf(option.Name))];
        }
    } = [];

    /// <summary>Whether C# reaches a value's members without naming its case.</summary>
    public bool IsOptional => Cases is [var only] && only.Shape.Type == (Nullable.GetUnderlyingType(Type) ?? Type);

    protected override IEnumerable<Shape> Parts => Cases.Select(option => option.Shape);

    /// <summary>A struct behind an interface is one shared box, so its own methods can change it.</summary>
    protected override bool IsMutable => !Type.IsValueType && Cases.Any(option => option.Shape is RecordShape { HasWritableField: true });

    public UnionCase? CaseOf(int id) => id == Null ? null : Cases[Table[id].Cells[0]];

    public ReadOnlySpan<int> ContentOf(int id) => Table[id].Cells.AsSpan(1);

    public override int Compare(ReadOnlySpan<int> a, ReadOnlySpan<int> b) =>
        CaseOf(a[0]) is { } option && option == CaseOf(b[0]) ? option.Shape.Compare(ContentOf(a[0]), ContentOf(b[0])) : base.Compare(a, b);

    protected override string FormatStored(int id, int depth) => CaseOf(id)! switch
    {
        { Shape: RecordShape { IsTuple: false } record } option => record.FormatAs(option.Name, ContentOf(id), depth),
        var option => option.Shape.Format(ContentOf(id), depth),
    };

    protected override void Complete(StoredValue value)
    {
        var shape = Cases[value.Cells[0]].Shape;
        ownSize ??= IsRecursive ? SizeOfLevel : 0;
        value.StableHash = Mix(nameHashes[value.Cells[0]], shape.StableHash(value.Cells.AsSpan(1)));
        value.Size = int.CreateSaturating((long)ownSize + shape.SizeOf(value.Cells.AsSpan(1)));
    }

    protected override Codec NewCodec() => Nullable.GetUnderlyingType(Type) is { } content
        ? Codec.Make(typeof(NullableCodec<>), [content], this)
        : Codec.Make(typeof(UnionCodec<>), [Type], this);
}
