using System.Runtime.CompilerServices;

namespace Mdp.Core.Hosts;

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
            cells[0] = StoredShape.Null;
            return;
        }

        Span<int> stored = stackalloc int[1 + content.Width];
        ((Codec<T>)content.Codec).Write(present, stored[1..]);
        cells[0] = shape.Table.IdOf(stored);
    }

    public override T? Read(ReadOnlySpan<int> cells) =>
        cells[0] == StoredShape.Null ? null : ((Codec<T>)content.Codec).Read(shape.ContentOf(cells[0]));
}
