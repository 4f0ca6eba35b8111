using System.Collections.Immutable;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Mdp.Core.Hosts;

/// <summary>What the codecs of all collections share: the elements' cells, and the form that goes with them.</summary>
internal abstract class CollectionCodec<TCollection, TElement>(CollectionShape shape) : StoredCodec<TCollection>(shape)
{
    /// <summary>Only a sequence that is computed as it is read can be this long by mistake.</summary>
    private const int MostElements = 10_000_000;

    private readonly int width = shape.Element.Width;
    private readonly int keyWidth = shape.Key.Width;

    protected CollectionShape Shape => shape;

    private Codec<TElement> Element => field ??= (Codec<TElement>)shape.Element.Codec;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected sealed override int Store(TCollection value)
    {
        var form = FormOf(value);
        var elements = ElementsOf(value);
        var length = CollectionShape.HeaderCells + (elements.Length * width);
        var cells = length <= ValueTable.MostCellsOnStack ? stackalloc int[length] : new int[length];
        var rows = cells[CollectionShape.HeaderCells..];
        var codec = Element;
        var count = 0;
        foreach (var element in elements)
        {
            codec.Write(element, rows.Slice(count * width, width));
            if (!IsUnordered(form) || SortLastIn(rows, count))
            {
                count++;
            }
        }

        cells[0] = form;
        cells[1] = count;
        return Table.IdOf(cells[..(CollectionShape.HeaderCells + (count * width))]);
    }

    protected sealed override TCollection Make(StoredValue stored)
    {
        var rows = shape.ElementsOf(stored.Id);
        var form = shape.FormOf(stored.Id);
        var elements = new TElement[rows.Count];
        var order = form.IsUnordered ? new int[rows.Count] : null;
        for (var i = 0; i < elements.Length; i++)
        {
            elements[i] = Element.Read(rows[i]);
            order?[i] = shape.Key.StableHash(rows[i]);
        }

        if (order is not null)
        {
            // A hash table lists its elements as they were added, and that must not depend on the order in which they were met.
            Array.Sort(order, elements);
        }

        return (TCollection)Build(elements, form);
    }

    /// <summary>The number of a value's form.</summary>
    protected abstract int FormOf(TCollection value);

    protected abstract object Build(TElement[] elements, CollectionForm form);

    protected virtual ReadOnlySpan<TElement> ElementsOf(TCollection value)
    {
        if (typeof(TCollection) == typeof(ImmutableArray<TElement>))
        {
            return Unsafe.As<TCollection, ImmutableArray<TElement>>(ref value).AsSpan();
        }

        return value switch
        {
            TElement[] array => array,
            List<TElement> list => CollectionsMarshal.AsSpan(list),
            ImmutableArray<TElement> array => array.AsSpan(),
            ICollection<TElement> or ImmutableQueue<TElement> => ((IEnumerable<TElement>)value).ToArray(),
            _ => ((IEnumerable<TElement>)value!).Take(MostElements).ToArray() is { Length: < MostElements } all
                ? all
                : throw new ValueFault("has no end; use a collection that is complete when it is made"),
        };
    }

    private bool IsUnordered(int form) => form != CollectionShape.OrderedForm && shape.Kind.Family != CollectionFamily.Grid;

    /// <summary>Moves the row after <paramref name="count"/> sorted ones to its place. False if it is one of them again.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool SortLastIn(Span<int> rows, int count)
    {
        Span<int> row = stackalloc int[width];
        rows.Slice(count * width, width).CopyTo(row);
        var at = count;
        for (; at > 0; at--)
        {
            var previous = rows.Slice((at - 1) * width, width);
            var order = previous[..keyWidth].SequenceCompareTo(row[..keyWidth]);
            if (order < 0)
            {
                break;
            }

            if (order == 0)
            {
                return previous.SequenceEqual(row)
                    ? false
                    : throw new ValueFault("has two keys with the same contents; use a key that compares by value, such as a record of integers");
            }
        }

        rows[(at * width)..(count * width)].CopyTo(rows[((at + 1) * width)..]);
        row.CopyTo(rows[(at * width)..]);
        return true;
    }
}
