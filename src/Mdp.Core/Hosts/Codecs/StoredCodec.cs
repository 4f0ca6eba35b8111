using System.Runtime.CompilerServices;

namespace Mdp.Core.Hosts;

/// <summary>
/// The codec of a stored shape whose values are one reference each. An immutable value is made once, and a successor that still holds that very
/// object is not looked at again.
/// </summary>
internal abstract class StoredCodec<T>(StoredShape shape) : Codec<T>(shape)
{
    /// <summary>A longer value is made anew each time, since its object takes many times the memory of its cells.</summary>
    private const int MostCellsKept = 512;

    private readonly bool isImmutable = shape.IsImmutable;
    private readonly bool isRecursive = shape.IsRecursive;

    protected ValueTable Table { get; } = shape.Table;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public sealed override void Write(T value, Span<int> cells)
    {
        // An ImmutableArray is a struct around one reference, which is null in its default value.
        var instance = Unsafe.As<T, object?>(ref value);
        if (instance is null)
        {
            cells[0] = StoredShape.Null;
            shape.HasHeldNull = true;
        }
        else if (!ReferenceEquals(Table.Find(cells[0])?.Instance, instance))
        {
            cells[0] = isRecursive && DeepStack.IsLow ? throw new ValueFault(ValueFault.TooDeep) : Store(value);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public sealed override T Read(ReadOnlySpan<int> cells)
    {
        if (cells[0] == StoredShape.Null)
        {
            return default!;
        }

        var stored = Table[cells[0]];
        if (stored.Instance is null)
        {
            var made = isRecursive && DeepStack.IsLow ? DeepStack.Continue(Make, stored) : Make(stored);
            if (!isImmutable || stored.Cells.Length > MostCellsKept)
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
