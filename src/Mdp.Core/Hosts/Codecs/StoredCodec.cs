using System.Runtime.CompilerServices;

namespace Mdp.Core.Hosts;

/// <summary>
/// The codec of a stored shape whose values are one reference each. A frozen value is made once, and a successor that still holds that very object
/// is not looked at again.
/// </summary>
internal abstract class StoredCodec<T>(StoredShape shape) : Codec<T>(shape)
{
    /// <summary>A longer value is made anew each time, since its object takes many times the memory of its cells.</summary>
    private const int MostCellsKept = 512;

    private readonly bool isFrozen = shape.IsFrozen;
    private readonly bool isRecursive = shape.IsRecursive;

    protected ValueTable Table { get; } = shape.Table;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public sealed override void Write(T value, Span<int> cells)
    {
        // An ImmutableArray is a struct around one reference, which is null in its default value.
        var instance = Unsafe.As<T, object?>(ref value);
        if (instance is null)
        {
            (cells[0], shape.HasHeldNull) = (0, true);
        }
        else if (!ReferenceEquals(Table.Find(cells[0])?.Instance, instance))
        {
            cells[0] = !isRecursive || RuntimeHelpers.TryEnsureSufficientExecutionStack() ? Store(value) : throw new ValueFault(ValueFault.TooDeep);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public sealed override T Read(ReadOnlySpan<int> cells)
    {
        if (cells[0] == 0)
        {
            return default!;
        }

        var stored = Table[cells[0]];
        if (stored.Instance is null)
        {
            var made = !isRecursive || RuntimeHelpers.TryEnsureSufficientExecutionStack() ? Make(stored) : DeepStack.Continue(Make, stored);
            if (!isFrozen || stored.Cells.Length > MostCellsKept)
            {
                return made;
            }

            Interlocked.CompareExchange(ref stored.Instance, Unsafe.As<T, object?>(ref made), null);
        }

        return Unsafe.As<object?, T>(ref stored.Instance);
    }

    protected abstract int Store(T value);

    protected abstract T Make(StoredValue stored);
}

internal sealed class TextCodec(TextShape shape) : StoredCodec<string>(shape)
{
    protected override int Store(string value) => shape.IdOf(value);

    protected override string Make(StoredValue stored) => shape.TextOf(stored.Id);
}

internal sealed class UnionCodec<T>(UnionShape shape) : StoredCodec<T>(shape)
    where T : class
{
    private readonly Shape[] cases = [.. shape.Cases.Select(option => option.Shape)];

    public static string Unknown(Type type, Type root) =>
        $"is a {CSharpText.NameOf(type)}, which is not known as a case of {CSharpText.NameOf(root)}. "
        + "Declare it in that type's assembly or the state's, with no type parameter of its own";

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override int Store(T value)
    {
        var type = value.GetType();
        for (var number = 0; number < cases.Length; number++)
        {
            if (ReferenceEquals(cases[number].Type, type))
            {
                Span<int> cells = stackalloc int[1 + cases[number].Width];
                cells[0] = number;
                cases[number].Codec.WriteObject(value, cells[1..]);
                return Table.IdOf(cells);
            }
        }

        throw new ValueFault(Unknown(type, typeof(T)));
    }

    protected override T Make(StoredValue stored) => (T)cases[stored.Cells[0]].Codec.ReadObject(stored.Cells.AsSpan(1))!;
}

internal sealed class NullableCodec<T>(UnionShape shape) : Codec<T?>(shape)
    where T : struct
{
    private readonly Shape content = shape.Cases[0].Shape;

    public override void Write(T? value, Span<int> cells)
    {
        if (value is not { } present)
        {
            cells[0] = 0;
            return;
        }

        Span<int> stored = stackalloc int[1 + content.Width];
        ((Codec<T>)content.Codec).Write(present, stored[1..]);
        cells[0] = shape.Table.IdOf(stored);
    }

    public override T? Read(ReadOnlySpan<int> cells) => cells[0] == 0 ? null : ((Codec<T>)content.Codec).Read(shape.ContentOf(cells[0]));
}

/// <summary>The codec of a <see cref="uint"/>, a <see cref="long"/>, a <see cref="ulong"/>, or an enum over one of them.</summary>
internal sealed class WideCodec<T>(ScalarShape shape) : Codec<T>(shape)
{
    public override void Write(T value, Span<int> cells) =>
        cells[0] = shape.CellOf(Unsafe.SizeOf<T>() == sizeof(uint) ? Unsafe.BitCast<T, uint>(value) : Unsafe.BitCast<T, long>(value));

    public override T Read(ReadOnlySpan<int> cells) => Unsafe.SizeOf<T>() == sizeof(uint)
        ? Unsafe.BitCast<uint, T>((uint)shape.NumberOf(cells[0]))
        : Unsafe.BitCast<long, T>((long)shape.NumberOf(cells[0]));
}
