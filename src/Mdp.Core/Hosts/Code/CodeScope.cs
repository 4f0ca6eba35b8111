namespace Mdp.Core.Hosts;

/// <summary>Writes the conditions of one exported C# method, and keeps track of the names that they use.</summary>
/// <param name="home">The namespace that the method is in.</param>
internal sealed class CodeScope(string home)
{
    public const string State = "state";
    public const string Action = "action";

    private readonly HashSet<string> names = [State, Action, ItemTerm.Name];
    private readonly Dictionary<NamedFeature, string> parameters = [];
    private List<string> guards = [];
    private Dictionary<string, string> narrowed = [];

    /// <summary>Whether the condition being written calls something that was seen to throw.</summary>
    public bool MayThrow { get; set; }

    /// <summary>The named features that the conditions call, with the names of their parameters.</summary>
    public IReadOnlyDictionary<NamedFeature, string> Parameters => parameters;

    /// <summary>Whether all types named so far are public.</summary>
    public bool IsPublic { get; private set; } = true;

    /// <summary>Whether any expression calls <c>Holds</c>, which gives false where its lambda throws.</summary>
    public bool NeedsCatcher { get; private set; }

    public bool NeedsLinq { get; set; }

    /// <summary>An expression with all that it requires in front.</summary>
    private string Guarded(Func<CodeScope, string> write)
    {
        var outerGuards = guards;
        var outerNarrowed = narrowed;
        guards = [];
        narrowed = [];
        Require(write(this));
        var code = string.Join(" && ", guards);
        guards = outerGuards;
        narrowed = outerNarrowed;
        return code;
    }

    /// <summary>The body of a lambda. An element for which it throws does not count, and the others still do.</summary>
    public string Lambda(Condition body)
    {
        var outer = MayThrow;
        var code = Caught(body.Code);
        MayThrow = outer;
        return code;
    }

    /// <summary>A guarded expression that is false where it throws.</summary>
    public string Caught(Func<CodeScope, string> write)
    {
        MayThrow = false;
        var code = Guarded(write);
        NeedsCatcher |= MayThrow;
        return MayThrow ? $"Holds(() => {code})" : code;
    }

    public void Require(string guard)
    {
        if (!guards.Contains(guard))
        {
            guards.Add(guard);
        }
    }

    /// <summary>The code of a term whose members are to be read.</summary>
    public string NotNull(Term term)
    {
        var code = term.Code(this);
        if (term.MayBeNull)
        {
            Require(term.Shape.Type.IsValueType ? $"!{code}.IsDefault" : $"{code} is not null");
        }

        // The compiler carries a test for null only along a plain path of members.
        var isPlainPath = code.All(letter => letter == '.' || CSharpText.IsNamePart(letter));
        return term.MayBeNull && !term.Shape.Type.IsValueType && !isPlainPath ? code + "!" : code;
    }

    /// <summary>The code of a collection, on which the methods of LINQ can be called.</summary>
    public string Enumerable(Term collection)
    {
        NeedsLinq = true;
        return ((CollectionShape)collection.Shape).Kind.Family == CollectionFamily.Grid
            ? $"{NotNull(collection)}.Cast<{NameOf(collection.Shape.Type.GetElementType()!)}>()"
            : NotNull(collection);
    }

    /// <summary>A variable that holds a value where it is of one case.</summary>
    public string Narrow(string code, UnionShape union, UnionCase option)
    {
        var test = $"{code} is {(union.IsOptional ? "{ }" : PatternOf(union, option))}";
        if (!narrowed.TryGetValue(test, out var name))
        {
            var member = code.Split('.')[^1];
            name = NewName(union.IsOptional && CSharpText.IsName(member) ? member : option.Name);
            narrowed[test] = name;
            Require($"{test} {name}");
        }

        return name;
    }

    /// <summary>The pattern for one case, and not for the cases that derive from it.</summary>
    public string PatternOf(UnionShape union, UnionCase option) => string.Join(" and not ",
        union.Cases.Select(other => other.Shape.Type).Where(type => type.IsSubclassOf(option.Shape.Type)).Prepend(option.Shape.Type).Select(NameOf));

    public string ParameterFor(NamedFeature feature) =>
        parameters.TryGetValue(feature, out var name) ? name : parameters[feature] = NewName(feature.Name);

    /// <summary>A name in camel case that is not taken yet.</summary>
    public string NewName(string words)
    {
        var parts = string.Concat(words.Select(letter => CSharpText.IsNamePart(letter) ? letter : ' '))
            .Split(' ', StringSplitOptions.RemoveEmptyEntries);
        var stem = string.Concat(parts.Select((part, i) => (i == 0 ? char.ToLowerInvariant(part[0]) : char.ToUpperInvariant(part[0])) + part[1..]));
        stem = CSharpText.IsName(stem) ? stem : "value" + stem;
        var name = stem;
        for (var number = 2; !names.Add(name); number++)
        {
            name = stem + number;
        }

        return CSharpText.Escape(name);
    }

    public string NameOf(Shape shape) => shape switch
    {
        RecordShape { IsTuple: true, Type.IsValueType: true, Members.Count: > 1 and < 8 } tuple when tuple.Members[0].Name != "Key" =>
            $"({string.Join(", ", tuple.Members.Select(ElementOfTuple))})",
        _ => NameOf(shape.Type),
    };

    public string NameOf(Type type)
    {
        IsPublic &= type.IsVisible;
        return type switch
        {
            { IsArray: true } => ArrayName(type, ""),
            _ when Nullable.GetUnderlyingType(type) is { } content => NameOf(content) + "?",
            _ when CSharpText.KeywordFor(type) is { } keyword => keyword,
            _ => QualifiedName(type, type.GenericTypeArguments),
        };
    }

    public string Literal(Shape shape, ReadOnlySpan<int> cells) => shape switch
    {
        EnumShape values => EnumLiteral(values, cells),
        UnionShape union when union.CaseOf(cells[0]) is { } option => Literal(option.Shape, union.ContentOf(cells[0])),
        RecordShape record => Construction(record, cells.ToArray()),
        IntegerShape when shape.Type != typeof(int) => $"({NameOf(shape.Type)})({shape.Format(cells)})",
        _ => shape.Format(cells),
    };

    /// <summary>A member, a union of flags, or a number that no member has.</summary>
    private string EnumLiteral(EnumShape shape, ReadOnlySpan<int> cells)
    {
        var type = NameOf(shape.Type);
        var parts = shape.Format(cells).Split(" | ")
            .Select(name => shape.Values.ContainsKey(name) ? $"{type}.{CSharpText.Escape(name)}" : $"({type})({name})").ToList();
        return parts is [var only] ? only : $"({string.Join(" | ", parts)})";
    }

    private string ElementOfTuple(RecordMember member) => NameOf(member.Shape) + (member.Name == member.Field.Name ? "" : " " + member.Name);

    private string Construction(RecordShape record, int[] cells)
    {
        if (record is { IsTuple: true, Type.IsValueType: true } && record.Members[0].Name != "Key")
        {
            return $"({string.Join(", ", record.Members.Select(ValueOf))})";
        }

        // The constructor that takes the most members. An initialiser sets the others.
        var arguments = record.Type.GetConstructors().Select(constructor => constructor.GetParameters().Select(parameter =>
                record.Members.FirstOrDefault(member => member.Name.Equals(parameter.Name, StringComparison.OrdinalIgnoreCase))).ToList())
            .Where(members => !members.Contains(null)).MaxBy(members => members.Count) ?? [];
        var others = record.Members.Except(arguments).Select(member => $"{CSharpText.Escape(member!.Name)} = {ValueOf(member)}").ToList();
        return $"new {NameOf(record.Type)}({string.Join(", ", arguments.Select(member => ValueOf(member!)))})"
            + (others.Count > 0 ? $" {{ {string.Join(", ", others)} }}" : "");

        string ValueOf(RecordMember member) => Literal(member.Shape, member.CellsIn(cells));
    }

    /// <summary>C# writes the ranks of an array of arrays from the outermost on.</summary>
    private string ArrayName(Type type, string ranks) =>
        type.IsArray ? ArrayName(type.GetElementType()!, $"{ranks}[{new string(',', type.GetArrayRank() - 1)}]") : NameOf(type) + ranks;

    /// <summary>A nested type takes the generic arguments of the types around it first.</summary>
    private string QualifiedName(Type type, Type[] arguments)
    {
        var inherited = type.DeclaringType?.GetGenericArguments().Length ?? 0;
        var isInScope = type.Namespace is null || (home + ".").StartsWith(type.Namespace + ".", StringComparison.Ordinal);
        var outer = type.DeclaringType is { } declaring ? QualifiedName(declaring, arguments[..inherited]) : null;
        return TypeUse.Join(outer ?? (isInScope ? "" : type.Namespace!), CSharpText.Escape(CSharpText.NameOf(type)))
            + (arguments.Length > inherited ? $"<{string.Join(", ", arguments[inherited..].Select(NameOf))}>" : "");
    }
}
