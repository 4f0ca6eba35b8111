using System.Runtime.CompilerServices;

namespace Mdp.Core.Hosts;

/// <summary>The codec of a <see cref="uint"/>, a <see cref="long"/>, a <see cref="ulong"/>, or an enum over one of them.</summary>
internal sealed class WideCodec<T>(ScalarShape shape) : Codec<T>(shape)
{
    public override void Write(T value, Span<int> cells) =>
        cells[0] = shape.CellOf(Unsafe.SizeOf<T>() == sizeof(uint) ? Unsafe.BitCast<T, uint>(value) : Unsafe.BitCast<T, long>(value));

    public override T Read(ReadOnlySpan<int> cells) => Unsafe.SizeOf<T>() == sizeof(uint)
        ? Unsafe.BitCast<uint, T>((uint)shape.NumberOf(cells[0]))
        : Unsafe.BitCast<long, T>((long)shape.NumberOf(cells[0]));
}
