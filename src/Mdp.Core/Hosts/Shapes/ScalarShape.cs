using System.Globalization;

namespace Mdp.Core.Hosts;

/// <summary>A whole number, or what stands for one. It is its own cell, unless it needs more than 32 bits: then it is stored in a table.</summary>
internal abstract class ScalarShape(Type type) : Shape(type)
{
    private readonly bool isUnsigned = Type.GetTypeCode(type) == TypeCode.UInt64;

    public ValueTable? Table { get; } = Type.GetTypeCode(type) is TypeCode.UInt32 or TypeCode.Int64 or TypeCode.UInt64 ? new(_ => { }) : null;

    public static ScalarShape? For(Type type) => Type.GetTypeCode(type) switch
    {
        < TypeCode.Boolean or > TypeCode.UInt64 => null,
        _ when type.IsEnum && type.IsDefined(typeof(FlagsAttribute), inherit: false) => new FlagsShape(type),
        _ when type.IsEnum => new EnumShape(type),
        TypeCode.Boolean => new BooleanShape(),
        TypeCode.Char => new CharacterShape(),
        _ => new IntegerShape(type),
    };

    public Int128 NumberOf(int cell)
    {
        if (Table?[cell].Cells is not [var low, var high])
        {
            return cell;
        }

        var bits = ((long)high << 32) | (uint)low;
        return isUnsigned ? (Int128)(ulong)bits : bits;
    }

    public int CellOf(Int128 number) => Table?.IdOf([(int)number, (int)(number >> 32)]) ?? (int)number;

    public sealed override string Format(ReadOnlySpan<int> cells, int depth = 0) => Spell(NumberOf(cells[0]));

    public override int StableHash(ReadOnlySpan<int> cells) => Table is null ? cells[0] : (int)NumberOf(cells[0]);

    public sealed override int Compare(ReadOnlySpan<int> a, ReadOnlySpan<int> b) => NumberOf(a[0]).CompareTo(NumberOf(b[0]));

    public virtual string Spell(Int128 number) => number.ToString(CultureInfo.InvariantCulture);

    /// <summary>The variable that a tree tests with thresholds, if those make sense of the cell.</summary>
    public virtual Variable? AsVariable(string name) => null;

    protected Variable IntegerVariable(string name) => Type.GetTypeCode(Type) switch
    {
        TypeCode.SByte => new(name, sbyte.MinValue, sbyte.MaxValue),
        TypeCode.Byte => new(name, byte.MinValue, byte.MaxValue),
        TypeCode.Int16 => new(name, short.MinValue, short.MaxValue),
        TypeCode.UInt16 => new(name, ushort.MinValue, ushort.MaxValue),
        _ => new(name),
    };

    protected sealed override Codec NewCodec() => Codec.Make(Table is null ? typeof(InlineCodec<>) : typeof(WideCodec<>), [Type], this);
}

internal sealed class IntegerShape(Type type) : ScalarShape(type)
{
    public override Variable? AsVariable(string name) => Table is null ? IntegerVariable(name) : null;
}

internal sealed class BooleanShape() : ScalarShape(typeof(bool))
{
    public override string Spell(Int128 number) => number != 0 ? "true" : "false";

    public override Variable AsVariable(string name) => Variable.Boolean(name);
}

internal sealed class CharacterShape() : ScalarShape(typeof(char))
{
    public override string Spell(Int128 number) => CSharpText.Quote(((char)number).ToString(), '\'');
}
