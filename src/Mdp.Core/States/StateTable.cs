using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Mdp.Core;

/// <summary>Numbers packed states in the order in which they are first seen, by open addressing.</summary>
internal sealed class StateTable(int words)
{
    private const int FirstSlotBits = 8;

    // A slot holds a state's hash above its number plus one. The hash's top bits pick the slot, so growing reads no key.
    private ulong[] slots = new ulong[1 << FirstSlotBits];
    private int shift = 32 - FirstSlotBits;
    private ulong[] keys = [];

    public int Count { get; private set; }

    /// <summary>Other threads may read the key of any state whose number was published to them.</summary>
    public ReadOnlySpan<ulong> KeysOf(int first, int count) => Volatile.Read(ref keys).AsSpan(first * words, count * words);

    public StateTable Copy() => new(words) { slots = slots[..], shift = shift, keys = keys[..(Count * words)], Count = Count };

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static uint Hash(ReadOnlySpan<ulong> key)
    {
        var hash = 0UL;
        foreach (var word in key)
        {
            hash = (hash ^ word) * 0x9E3779B97F4A7C15;
            hash ^= hash >> 32;
        }

        return (uint)((hash * 0xD6E8FEB86659FD93) >> 32);
    }

    /// <summary>
    /// Reads the slots of many hashes at once, so that their cache misses overlap. The result only keeps the reads from being optimised away.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    public ulong Prefetch(ReadOnlySpan<uint> hashes)
    {
        var table = slots;
        var unusedBits = shift;
        var sum = 0UL;
        foreach (var hash in hashes)
        {
            sum += table[hash >> unusedBits];
        }

        return sum;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Add(ReadOnlySpan<ulong> key, uint hash)
    {
        var found = Find(key, hash);
        return found >= 0 ? found : Insert(key, hash, ~found);
    }

    /// <summary>The state's number, or the complement of the free slot where it belongs.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Find(ReadOnlySpan<ulong> key, uint hash)
    {
        var table = slots;
        for (var at = (int)(hash >> shift); ; at = (at + 1) & (table.Length - 1))
        {
            var slot = table[at];
            if (slot == 0)
            {
                return ~at;
            }

            if (slot >> 32 == hash && Matches((int)slot - 1, key))
            {
                return (int)slot - 1;
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool Matches(int state, ReadOnlySpan<ulong> key) =>
        words == 1 ? keys[state] == MemoryMarshal.GetReference(key) : key.SequenceEqual(keys.AsSpan(state * words, words));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int Insert(ReadOnlySpan<ulong> key, uint hash, int at)
    {
        Arrays.Grow(ref keys, (Count + 1) * words);
        for (var i = 0; i < key.Length; i++)
        {
            keys[(Count * words) + i] = key[i];
        }

        slots[at] = ((ulong)hash << 32) | (uint)++Count;

        // Linear probing slows down sharply in a table that is more than about five eighths full.
        if (Count > slots.Length / 8 * 5)
        {
            Rehash();
        }

        return Count - 1;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Rehash()
    {
        var larger = LargePages.Filled(slots.Length * 2, 0UL);
        shift--;
        foreach (var slot in slots)
        {
            if (slot != 0)
            {
                var at = (int)(slot >> 32 >> shift);
                while (larger[at] != 0)
                {
                    at = (at + 1) & (larger.Length - 1);
                }

                larger[at] = slot;
            }
        }

        slots = larger;
    }
}
