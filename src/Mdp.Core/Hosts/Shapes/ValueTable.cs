using System.Runtime.CompilerServices;

namespace Mdp.Core.Hosts;

/// <summary>A value without a fixed width, stored once.</summary>
internal sealed class StoredValue(int id, int[] cells, uint slotHash)
{
    public int Id => id;

    public int[] Cells => cells;

    public uint SlotHash => slotHash;

    public int StableHash { get; set; }

    public int Size { get; set; }

    /// <summary>The one object that stands for an immutable value, once it was asked for.</summary>
    public object? Instance;
}

/// <summary>Numbers sequences of integers from 1, in the order in which they are met. Any thread may use it, and only adding takes a lock.</summary>
/// <param name="complete">Fills in a new value's hash and size, before any other thread can see it.</param>
internal sealed class ValueTable(Action<StoredValue> complete)
{
    /// <summary>A longer value is put together on the heap before it is looked up.</summary>
    public const int MostCellsOnStack = 256;

    private readonly Lock gate = new();
    private StoredValue?[] slots = new StoredValue?[16];
    private StoredValue?[] values = new StoredValue?[16];

    public int Count { get; private set; }

    public long CellCount { get; private set; }

    public StoredValue this[int id] =>
        Find(id) ?? throw new ArgumentException("These values stand for no state that this model has met. Get them from its Encode.");

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public StoredValue? Find(int id) => Volatile.Read(ref values) is var known && (uint)id < (uint)known.Length ? known[id] : null;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public int IdOf(ReadOnlySpan<int> cells)
    {
        var mixed = (ulong)cells.Length;
        foreach (var cell in cells)
        {
            mixed = (mixed ^ (uint)cell ^ (mixed >> 29)) * 0x9E3779B97F4A7C15;
        }

        var hash = (uint)(mixed >> 32);
        return Probe(Volatile.Read(ref slots), cells, hash, out _)?.Id ?? Add(cells, hash);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static StoredValue? Probe(StoredValue?[] table, ReadOnlySpan<int> cells, uint hash, out int at)
    {
        for (at = (int)(hash & (table.Length - 1)); table[at] is { } value; at = (at + 1) & (table.Length - 1))
        {
            if (value.SlotHash == hash && cells.SequenceEqual(value.Cells))
            {
                return value;
            }
        }

        return null;
    }

    private int Add(ReadOnlySpan<int> cells, uint hash)
    {
        lock (gate)
        {
            if (Probe(slots, cells, hash, out var at) is { } added)
            {
                return added.Id;
            }

            var value = new StoredValue(Count + 1, cells.ToArray(), hash);
            complete(value);
            Count = value.Id;
            CellCount += cells.Length;
            Volatile.Write(ref values[value.Id], value);
            Volatile.Write(ref slots[at], value);
            if (Count >= slots.Length / 2)
            {
                Grow();
            }

            return value.Id;
        }
    }

    private void Grow()
    {
        var moreSlots = new StoredValue?[slots.Length * 2];
        var moreValues = new StoredValue?[slots.Length + 1];
        for (var id = 1; id <= Count; id++)
        {
            var value = moreValues[id] = values[id]!;
            Probe(moreSlots, value.Cells, value.SlotHash, out var at);
            moreSlots[at] = value;
        }

        Volatile.Write(ref values, moreValues);
        Volatile.Write(ref slots, moreSlots);
    }
}
