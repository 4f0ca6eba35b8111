using System.Runtime.CompilerServices;

namespace Mdp.Core;

/// <summary>Growth of the flat arrays that everything is stored in.</summary>
internal static class Arrays
{
    /// <summary>Makes room for <paramref name="length"/> items, keeping the old ones. The new ones hold anything.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Grow<T>(ref T[] array, int length)
    {
        if (array.Length < length)
        {
            Enlarge(ref array, length);
        }
    }

    /// <summary>Makes room in a scratch array, keeping nothing.</summary>
    public static void Reserve<T>(ref T[] array, int length)
    {
        if (array.Length < length)
        {
            array = LargePages.Allocate<T>(Larger(array.Length, length));
        }
    }

    /// <summary>The first <paramref name="length"/> items of a scratch array, all set to <paramref name="value"/>.</summary>
    public static Span<T> Reset<T>(ref T[] array, int length, T value)
    {
        Reserve(ref array, length);
        var span = array.AsSpan(0, length);
        span.Fill(value);
        return span;
    }

    /// <summary>Pages that are never written cost nothing, while each copy touches fresh ones, so growth is generous.</summary>
    private static int Larger(int old, int length) => (int)Math.Min(Array.MaxLength, Math.Max(Math.Max(length, 16), (old < 1 << 22 ? 4L : 2L) * old));

    private static void Enlarge<T>(ref T[] array, int length)
    {
        var larger = LargePages.Allocate<T>(Larger(array.Length, length));
        array.CopyTo(larger, 0);

        // Other threads may be reading the old items through this field.
        Volatile.Write(ref array, larger);
    }
}
