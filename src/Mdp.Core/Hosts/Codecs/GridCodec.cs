using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Mdp.Core.Hosts;

/// <summary>The codec of an array with several dimensions.</summary>
internal sealed class GridCodec<TArray, TElement>(CollectionShape shape) : CollectionCodec<TArray, TElement>(shape)
{
    protected override int FormOf(TArray value)
    {
        var array = (Array)(object)value!;
        return Shape.NumberOf(new(IsUnordered: false, Lengths: string.Join(", ", Enumerable.Range(0, array.Rank).Select(array.GetLength))));
    }

    protected override ReadOnlySpan<TElement> ElementsOf(TArray value) => RowByRow((Array)(object)value!);

    protected override object Build(TElement[] elements, CollectionForm form)
    {
        var array = Array.CreateInstance(typeof(TElement), form.Dimensions);
        elements.CopyTo(RowByRow(array));
        return array;
    }

    private static Span<TElement> RowByRow(Array array) =>
        MemoryMarshal.CreateSpan(ref Unsafe.As<byte, TElement>(ref MemoryMarshal.GetArrayDataReference(array)), array.Length);
}
