using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Mdp.Core;

/// <summary>
/// Allocates the large arrays. On Linux it asks for transparent huge pages for them: with small pages, faults and misses of the
/// address cache take longer than exploring does. It is advice about these arrays alone, and nothing depends on its being followed.
/// </summary>
internal static class LargePages
{
    private const long PageBytes = 2 << 20;
    private const int HugePageAdvice = 14;

    /// <summary>An array whose items hold anything, unless they hold references.</summary>
    public static T[] Allocate<T>(int length)
    {
        var array = GC.AllocateUninitializedArray<T>(length);
        var bytes = (long)length * Unsafe.SizeOf<T>();
        if (bytes >= 2 * PageBytes && OperatingSystem.IsLinux() && !RuntimeHelpers.IsReferenceOrContainsReferences<T>())
        {
            var pin = GCHandle.Alloc(array, GCHandleType.Pinned);
            var start = pin.AddrOfPinnedObject();
            var aligned = (start + PageBytes - 1) & -PageBytes;
            _ = Advise((nint)aligned, (nint)((start + bytes - aligned) & -PageBytes), HugePageAdvice);
            pin.Free();
        }

        return array;
    }

    public static T[] Filled<T>(int length, T value)
    {
        var array = Allocate<T>(length);
        Array.Fill(array, value);
        return array;
    }

    [DllImport("libc", EntryPoint = "madvise")]
    private static extern int Advise(nint address, nint length, int advice);
}
