using System.Reflection;
using System.Runtime.CompilerServices;

namespace Mdp.Core.Hosts;

/// <summary>A field of a record.</summary>
/// <param name="Name">What C# calls it: the property that it is behind, or the name of a tuple's element.</param>
/// <param name="Field">The field.</param>
/// <param name="Shape">The shape of its value.</param>
/// <param name="Offset">The first of its cells among the record's.</param>
internal sealed record RecordMember(string Name, FieldInfo Field, Shape Shape, int Offset)
{
    public bool IsAccessible => Field.IsPublic || Field.IsAssembly || Reflected.IsAccessible(Reflected.PropertyOver(Field));

    public ReadOnlySpan<int> CellsIn(ReadOnlySpan<int> record) => record.Slice(Offset, Shape.Width);
}

/// <summary>
/// A struct, or a class that is not null and not of a derived type. Its cells are those of its fields, which are all that its state is.
/// </summary>
internal sealed class RecordShape(Type type, IReadOnlyList<RecordMember> members) : Shape(type)
{
    private readonly int[] nameHashes = [.. members.Select(member => HashOf(member.Name))];

    public IReadOnlyList<RecordMember> Members => members;

    public override int Width { get; } = members.Sum(member => member.Shape.Width);

    public bool IsTuple => typeof(ITuple).IsAssignableFrom(Type) || Reflected.Is(Type, typeof(KeyValuePair<,>));

    public bool HasWritableField => members.Any(member => !member.Field.IsInitOnly);

    protected override IEnumerable<Shape> Parts => members.Select(member => member.Shape);

    protected override bool IsMutable => !Type.IsValueType && HasWritableField;

    protected override bool ComparesByValue =>
        (Type.IsValueType || IsTuple || Reflected.IsRecord(Type)) && members.All(member => member.IsAccessible);

    public override string Format(ReadOnlySpan<int> cells, int depth = 0) => FormatAs(IsTuple ? "" : CSharpText.NameOf(Type), cells, depth);

    /// <summary>As <c>Vote(From: 1, To: 2)</c>, <c>Ack(1)</c>, <c>Tick</c> or <c>(1, 2)</c>.</summary>
    public string FormatAs(string name, ReadOnlySpan<int> cells, int depth)
    {
        var parts = new List<string>();
        foreach (var member in members)
        {
            parts.Add((IsTuple || members.Count == 1 ? "" : member.Name + ": ") + member.Shape.Format(member.CellsIn(cells), depth));
        }

        return parts.Count == 0 && !IsTuple ? name : $"{name}({string.Join(", ", parts)})";
    }

    public override int StableHash(ReadOnlySpan<int> cells)
    {
        var hash = 0;
        for (var i = 0; i < nameHashes.Length; i++)
        {
            hash += Mix(nameHashes[i], members[i].Shape.StableHash(members[i].CellsIn(cells)));
        }

        return hash;
    }

    public override int SizeOf(ReadOnlySpan<int> cells)
    {
        var size = 0L;
        for (var i = 0; i < members.Count; i++)
        {
            size += members[i].Shape.SizeOf(members[i].CellsIn(cells));
        }

        return int.CreateSaturating(size);
    }

    public override bool IsLike(Shape other) =>
        other is RecordShape record && record.Type == Type && members.Zip(record.Members).All(pair => pair.First.Shape.IsLike(pair.Second.Shape));

    protected override Codec NewCodec() => Codec.Make(typeof(InlineCodec<>), [Type], this);
}
