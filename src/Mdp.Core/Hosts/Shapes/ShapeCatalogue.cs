using System.Collections;
using System.Reflection;
using System.Runtime.CompilerServices;

namespace Mdp.Core.Hosts;

/// <summary>The shapes of one model. A type has one shape, so that a value has the same cells in the state and in an action. Thread-safe.</summary>
/// <param name="assemblies">The assemblies that may hold cases of a hierarchy, beside that of its root.</param>
internal sealed class ShapeCatalogue(params Assembly[] assemblies)
{
    private const int MostDepth = 200;
    private const long BytesOfValue = 200;
    private const long BytesOfCell = 16;

    private readonly Lock gate = new();

    /// <summary>The elements of collections and the cases of unions get their shapes last, since they may lead back to their owners.</summary>
    private readonly Queue<Action> unfinished = [];
    private readonly Dictionary<Assembly, Type[]> typesIn = [];
    private Dictionary<(Type Type, string TupleNames), Shape> shapes = [];
    private volatile ValueTable[] tables = [];
    private string subject = "";

    /// <summary>About what the stored values take, with the objects that stand for them.</summary>
    public long Bytes
    {
        get
        {
            var bytes = 0L;
            foreach (var table in tables)
            {
                bytes += (table.Count * BytesOfValue) + (table.CellCount * BytesOfCell);
            }

            return bytes;
        }
    }

    /// <summary>The shape of a state, whose records lie side by side in its cells unless they may be null or of another type.</summary>
    /// <exception cref="UnsupportedInputException">A member has a type that no state can hold.</exception>
    public Shape OfState(Type type, object? initial) => Build("state", () => Flattened(new TypeUse(type, "", []), initial, []));

    /// <exception cref="UnsupportedInputException">A member has a type that no <paramref name="what"/> can hold.</exception>
    public Shape Of(Type type, string what, string?[]? tupleNames = null) => Build(what, () => Shared(new TypeUse(type, "", tupleNames ?? [])));

    /// <summary>The shape of a type, or null if no state could hold it.</summary>
    public Shape? Find(Type type, string?[] tupleNames)
    {
        try
        {
            return Of(type, "state", tupleNames);
        }
        catch (UnsupportedInputException)
        {
            return null;
        }
    }

    private static string? WhyRefused(Type type) => type switch
    {
        _ when type == typeof(double) || type == typeof(float) || type == typeof(Half) =>
            "rounding would make two states of one. Use an int or a long that counts whole units, such as cents or milliseconds",
        _ when type == typeof(decimal) || type == typeof(TimeSpan) || type == typeof(DateTime) || type == typeof(DateTimeOffset) =>
            "use an int or a long that counts whole units, such as cents or ticks",
        _ when type == typeof(Guid) => "use a small int or a string as the identifier",
        _ when type == typeof(object) => "use an abstract record, with a derived record for each thing that it can be",
        _ when typeof(Delegate).IsAssignableFrom(type) => "code cannot be compared. Use an enum or a record that says what is to be done",
        _ when typeof(ITuple).IsAssignableFrom(type) || Reflected.Is(type, typeof(KeyValuePair<,>)) => null,
        _ when typeof(IEnumerable).IsAssignableFrom(type)
            && Reflected.FieldsOf(type).Any(field => Reflected.IsOfTheFramework(field.DeclaringType!)) =>
            "use an array, or a list, queue, stack, set or dictionary from System.Collections.Immutable",
        _ when Reflected.IsOfTheFramework(type) || type.IsPointer || type.IsFunctionPointer || type.IsByRef || type.IsByRefLike
            || type.IsDefined(typeof(InlineArrayAttribute)) || type.IsDefined(typeof(UnsafeValueTypeAttribute)) =>
            "use integers, Booleans, enums, strings, and records, tuples and collections of those",
        _ => null,
    };

    /// <summary>Makes a shape with all those inside it or, if one is refused, leaves the catalogue as it was.</summary>
    private Shape Build(string what, Func<Shape> make)
    {
        lock (gate)
        {
            var before = shapes;
            shapes = new(before);
            subject = what;
            try
            {
                var shape = make();
                while (unfinished.TryDequeue(out var finish))
                {
                    finish();
                }

                tables = [.. shapes.Values.Select(own => (own as StoredShape)?.Table ?? (own as ScalarShape)?.Table).OfType<ValueTable>()];
                return shape;
            }
            catch (UnsupportedInputException)
            {
                shapes = before;
                unfinished.Clear();
                throw;
            }
        }
    }

    /// <summary>A record that is never null or of another type lies in its owner's cells. Anything else has the one shape of its type.</summary>
    private Shape Flattened(TypeUse use, object? initial, Type[] enclosing)
    {
        var type = use.Type;
        var isRecord = ScalarShape.For(type) is null && CollectionKind.Of(type) is null && WhyRefused(type) is null;
        var mayBeNull = !type.IsValueType && (initial is null || use.Nullability?.ReadState == NullabilityState.Nullable);
        return isRecord && !mayBeNull && !enclosing.Contains(type) && initial?.GetType() == type && CasesOf(type).Count == 1
            ? Record(use, field => Flattened(use.Of(field), field.GetValue(initial), [.. enclosing, type]))
            : Shared(use);
    }

    private Shape Shared(TypeUse use)
    {
        var key = (use.Type, string.Join(',', use.TupleNames).TrimEnd(','));
        if (!shapes.TryGetValue(key, out var shape))
        {
            shape = use.Depth < MostDepth ? New(use) : throw Refusal(use, "its type nests without end. Use a collection");
            shapes[key] = shape;
        }

        return shape;
    }

    private Shape New(TypeUse use) => use.Type switch
    {
        var type when ScalarShape.For(type) is { } scalar => scalar,
        var type when type == typeof(string) => new TextShape(),
        var type when CollectionKind.Of(type) is { } kind => Collection(use, kind),
        var type when Nullable.GetUnderlyingType(type) is { } content => Union(use, [content]),
        var type when WhyRefused(type) is { } why => throw Refusal(use, why),
        { IsValueType: true } => Record(use, field => Shared(use.Of(field))),
        var type when CasesOf(type) is [_, ..] cases => Union(use, cases),
        _ => throw Refusal(use, "no type beside it derives from it. Declare its cases in its assembly, or in the state's"),
    };

    private static RecordShape Record(TypeUse use, Func<FieldInfo, Shape> shapeOf)
    {
        var members = new List<RecordMember>();
        var offset = 0;
        foreach (var field in Reflected.FieldsOf(use.Type))
        {
            members.Add(new RecordMember(use.NameOf(field), field, shapeOf(field), offset));
            offset += members[^1].Shape.Width;
        }

        return new RecordShape(use.Type, members.ToArray());
    }

    private CollectionShape Collection(TypeUse use, CollectionKind kind)
    {
        var shape = new CollectionShape(use.Type, kind);
        var element = kind.Family == CollectionFamily.Dictionary
            ? typeof(KeyValuePair<,>).MakeGenericType(use.Type.GenericTypeArguments)
            : use.Type.GetElementType() ?? use.Type.GenericTypeArguments[0];
        unfinished.Enqueue(() => shape.Element = Shared(use.Within(element, "[]")));
        return shape;
    }

    private UnionShape Union(TypeUse use, List<Type> cases)
    {
        var shape = new UnionShape(use.Type);
        unfinished.Enqueue(() =>
            shape.Cases = cases.Select((type, number) => new UnionCase(number, NameOf(type), ShapeOf(use.Within(type)))).ToArray());
        return shape;

        Shape ShapeOf(TypeUse option) => option.Type.IsValueType ? Shared(option) : Record(option, field => Shared(option.Of(field)));

        string NameOf(Type type) => cases.Count(other => CSharpText.NameOf(other) == CSharpText.NameOf(type)) == 1
            ? CSharpText.NameOf(type)
            : CSharpText.FullNameOf(type).Replace('.', '_');
    }

    private List<Type> CasesOf(Type root) => root.IsSealed || Reflected.IsOfTheFramework(root)
        ? [root]
        : [.. assemblies.Append(root.Assembly).Distinct().Where(assembly => assembly != typeof(object).Assembly).SelectMany(TypesIn)
            .Select(candidate => Reflected.AsCaseOf(candidate, root)).OfType<Type>().OrderBy(CSharpText.FullNameOf, StringComparer.Ordinal)];

    private Type[] TypesIn(Assembly assembly) =>
        typesIn.TryGetValue(assembly, out var types) ? types : typesIn[assembly] = [.. Reflected.TypesOf(assembly)];

    private UnsupportedInputException Refusal(TypeUse use, string why) =>
        new($"{ValueFault.Subject(subject, use.Path)} is a {CSharpText.NameOf(use.Type)}, which no {subject} can hold: {why}");
}
