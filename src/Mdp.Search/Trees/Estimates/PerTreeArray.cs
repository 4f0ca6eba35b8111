using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Mdp.Search;

/// <summary>
/// An array whose items each fill one cache line. In a plain array every second access would span two, which halves the speed of a sweep.
/// Indices are not checked.
/// </summary>
internal readonly struct PerTreeArray<T>
    where T : struct
{
    private const int LineBytes = 64;

    private readonly PerTree<T>[] items;
    private readonly nint offset;

    public PerTreeArray(int length)
    {
        items = GC.AllocateArray<PerTree<T>>(length + 1, pinned: true);
        offset = -Marshal.UnsafeAddrOfPinnedArrayElement(items, 0) & (LineBytes - 1);
    }

    public ref PerTree<T> this[int index]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => ref Unsafe.Add(ref Unsafe.AddByteOffset(ref MemoryMarshal.GetArrayDataReference(items), offset), index);
    }

    public Span<PerTree<T>> Slice(int start, int length) => MemoryMarshal.CreateSpan(ref this[start], length);

    /// <summary>This array if it has room, or else a new one.</summary>
    public PerTreeArray<T> WithRoomFor(int length) => items.Length > length ? this : new(length + (length / 2));
}
