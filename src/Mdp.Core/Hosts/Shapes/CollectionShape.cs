namespace Mdp.Core.Hosts;

/// <summary>
/// A sequence, a set, or a dictionary, whose elements are its pairs. A value is stored as the number of its form, its count, and its elements' cells.
/// Those of a set or a dictionary are sorted, so that their order does not count.
/// </summary>
internal sealed class CollectionShape(Type type, CollectionKind kind) : StoredShape(type)
{
    public const int HeaderCells = 2;
    public const int OrderedForm = 0;
    public const int UnorderedForm = 1;

    private const int MostComparers = 64;

    private readonly Lock gate = new();
    private volatile CollectionForm[] forms = [new(IsUnordered: false), new(IsUnordered: true)];

    public CollectionKind Kind => kind;

    /// <summary>It is set once, after the shape is made, since an element may hold the collection again.</summary>
    public Shape Element { get; set; } = null!;

    /// <summary>What tells the elements of a set or a dictionary apart. Its cells come first in theirs.</summary>
    public Shape Key => kind.Family == CollectionFamily.Dictionary ? ((RecordShape)Element).Members[0].Shape : Element;

    public RecordMember DictionaryValue => ((RecordShape)Element).Members[1];

    protected override IEnumerable<Shape> Parts => [Element];

    protected override bool IsMutable => kind.IsMutable;

    protected override bool ComparesByValue => false;

    public CollectionForm FormOf(int id) => forms[Table[id].Cells[0]];

    public int NumberOf(CollectionForm form)
    {
        if (Array.IndexOf(forms, form) is >= 0 and var known)
        {
            return known;
        }

        lock (gate)
        {
            if (form.Comparer is not null && forms.Length > MostComparers)
            {
                throw new ValueFault("gets a new comparer each time; make the comparer once, and keep it in a static field");
            }

            forms = forms.Contains(form) ? forms : [.. forms, form];
            return Array.IndexOf(forms, form);
        }
    }

    public ElementList ElementsOf(int id) => new(Table[id].Cells, Element.Width);

    /// <summary>A value's elements in the order in which people see them.</summary>
    public List<int[]> Listed(int id)
    {
        var elements = ElementsOf(id);
        var listed = Enumerable.Range(0, elements.Count).Select(index => elements[index].ToArray()).ToList();
        if (FormOf(id).IsUnordered)
        {
            listed.Sort((a, b) => Key.Compare(a, b));
        }

        return listed;
    }

    protected override string FormatStored(int id, int depth)
    {
        var texts = Listed(id).Select(element => kind.Family == CollectionFamily.Dictionary
            ? $"{Key.Format(element, depth)}: {DictionaryValue.Shape.Format(DictionaryValue.CellsIn(element), depth)}"
            : Element.Format(element, depth));
        foreach (var length in FormOf(id).Dimensions.Skip(1).Reverse())
        {
            texts = texts.Chunk(Math.Max(length, 1)).Select(row => $"[{string.Join(", ", row)}]");
        }

        return FormOf(id).IsUnordered ? $"{{{string.Join(", ", texts)}}}" : $"[{string.Join(", ", texts)}]";
    }

    protected override void Complete(StoredValue value)
    {
        var elements = new ElementList(value.Cells, Element.Width);
        var isUnordered = forms[value.Cells[0]].IsUnordered;
        var hash = elements.Count;
        var size = (long)elements.Count;
        for (var i = 0; i < elements.Count; i++)
        {
            var own = Element.StableHash(elements[i]);
            hash = isUnordered ? hash + Mix(1, own) : Mix(hash, own);
            size += Element.SizeOf(elements[i]);
        }

        value.StableHash = hash;
        value.Size = int.CreateSaturating(size);
    }

    protected override Codec NewCodec() => kind.Family switch
    {
        CollectionFamily.Dictionary => Codec.Make(typeof(DictionaryCodec<,,>), [Type, .. Type.GenericTypeArguments], this),
        CollectionFamily.Grid => Codec.Make(typeof(GridCodec<,>), [Type, Element.Type], this),
        CollectionFamily.Sequence => Codec.Make(typeof(SequenceCodec<,>), [Type, Element.Type], this),
        _ => Codec.Make(typeof(SetCodec<,>), [Type, Element.Type], this),
    };
}

/// <summary>The elements of one stored collection.</summary>
internal readonly struct ElementList(int[] cells, int width)
{
    public int Count => cells[1];

    public ReadOnlySpan<int> CountCell => cells.AsSpan(1, 1);

    public ReadOnlySpan<int> this[int index] => cells.AsSpan(CollectionShape.HeaderCells + (index * width), width);
}
