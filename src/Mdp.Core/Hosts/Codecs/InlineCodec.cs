using System.Reflection.Emit;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Mdp.Core.Hosts;

/// <summary>
/// Compiled copying between cells and a record or a small scalar. It runs no constructor, and calls other codecs for what is stored.
/// </summary>
internal sealed class InlineCodec<T> : Codec<T>
{
    private readonly int width;
    private readonly Writer write;
    private readonly Reader read;

    public InlineCodec(Shape shape)
        : base(shape)
    {
        var cells = typeof(int).MakeByRefType();
        var module = typeof(Codec).Module;
        var writer = new DynamicMethod("write", null, [typeof(Codec[]), cells, typeof(T)], module, skipVisibility: true);
        var reader = new DynamicMethod("read", typeof(T), [typeof(Codec[]), cells], module, skipVisibility: true);
        var codecs = new CopyEmitter(writer.GetILGenerator(), reader.GetILGenerator()).EmitBodies(shape);
        width = shape.Width;
        write = writer.CreateDelegate<Writer>(codecs);
        read = reader.CreateDelegate<Reader>(codecs);
    }

    private delegate void Writer(ref int cells, T value);

    private delegate T Reader(ref int cells);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Write(T value, Span<int> cells) => write(ref MemoryMarshal.GetReference(cells[..width]), value);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override T Read(ReadOnlySpan<int> cells) => read(ref MemoryMarshal.GetReference(cells[..width]));
}
