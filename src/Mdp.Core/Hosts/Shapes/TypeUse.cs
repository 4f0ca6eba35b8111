using System.Reflection;
using System.Runtime.CompilerServices;

namespace Mdp.Core.Hosts;

/// <summary>A type where it is used: with the path of the member that has it, and the names that its tuples' elements have there.</summary>
/// <param name="Type">The type.</param>
/// <param name="Path">The way to it from the state or the action, as in <c>Nodes[].Log</c>.</param>
/// <param name="TupleNames">The names of the elements of all tuples in the type, in the compiler's order.</param>
internal sealed record TypeUse(Type Type, string Path, string?[] TupleNames)
{
    /// <summary>What the declaration says of null. It is known only on the way down from the state through its records.</summary>
    public NullabilityInfo? Nullability { get; init; }

    public int Depth { get; private init; }

    public static string Join(string path, string member) => path.Length == 0 ? member : $"{path}.{member}";

    public static string?[] TupleNamesOn(MemberInfo member) => [.. member.GetCustomAttribute<TupleElementNamesAttribute>()?.TransformNames ?? []];

    /// <summary>Something in the same place, such as a case or an element.</summary>
    public TypeUse Within(Type type, string step = "") => this with { Type = type, Path = Path + step, Nullability = null, Depth = Depth + 1 };

    public string NameOf(FieldInfo field) =>
        IsValueTuple(Type) && field.Name != "Rest" && ArgumentOf(field) is { } argument && TupleNames.ElementAtOrDefault(argument) is { } name
            ? name
            : Reflected.NameOf(field);

    public TypeUse Of(FieldInfo field)
    {
        var path = Join(Path, NameOf(field));
        if (ArgumentOf(field) is not { } argument)
        {
            return new(field.FieldType, path, TupleNamesOn(field)) { Nullability = new NullabilityInfoContext().Create(field), Depth = Depth + 1 };
        }

        // The compiler lists a tuple's own names first, and then those inside each of its type arguments in turn.
        var before = OwnNames(Type) + Type.GenericTypeArguments.Take(argument).Sum(NamesIn);
        return new(field.FieldType, path, [.. TupleNames.Skip(before).Take(NamesIn(field.FieldType))])
        {
            Nullability = Nullability?.GenericTypeArguments.ElementAtOrDefault(argument),
            Depth = Depth + 1,
        };
    }

    private static bool IsValueTuple(Type type) => type is { IsValueType: true, IsGenericType: true } && typeof(ITuple).IsAssignableFrom(type);

    private static int OwnNames(Type type) => IsValueTuple(type) ? Arity(type) : 0;

    /// <summary>A tuple's eighth type argument is a tuple of its further elements.</summary>
    private static int Arity(Type tuple) => tuple.GenericTypeArguments is { Length: 8 } all ? 7 + Arity(all[7]) : tuple.GenericTypeArguments.Length;

    private static int NamesIn(Type type) =>
        type.IsArray ? NamesIn(type.GetElementType()!) : OwnNames(type) + type.GenericTypeArguments.Sum(NamesIn);

    /// <summary>Which of the type's generic arguments is the field's type, if any is.</summary>
    private int? ArgumentOf(FieldInfo field) => field.DeclaringType == Type && Type.IsGenericType
        && Type.GetGenericTypeDefinition().GetMemberWithSameMetadataDefinitionAs(field) is FieldInfo { FieldType.IsGenericParameter: true } open
        ? open.FieldType.GenericParameterPosition
        : null;
}
