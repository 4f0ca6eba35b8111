using System.Reflection;
using System.Runtime.CompilerServices;

namespace Mdp.Core.Hosts;

/// <summary>What reflection tells of the host's types.</summary>
internal static class Reflected
{
    private const BindingFlags Declared = BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic | BindingFlags.DeclaredOnly;

    public static bool Is(Type type, Type definition) => type.IsGenericType && type.GetGenericTypeDefinition() == definition;

    public static bool IsRecord(Type type) => type.GetMethod("<Clone>$", Declared) is not null;

    public static bool IsOfTheFramework(Type type) => type.Namespace?.Split('.')[0] == "System";

    public static bool IsAccessible(PropertyInfo? property) => property?.GetMethod is { IsPublic: true } or { IsAssembly: true };

    public static IEnumerable<FieldInfo> FieldsOf(Type? type) =>
        type is null ? [] : FieldsOf(type.BaseType).Concat(type.GetFields(Declared).OrderBy(field => field.MetadataToken));

    public static PropertyInfo? PropertyOver(FieldInfo field) => field.DeclaringType!.GetProperty(NameOf(field), Declared);

    /// <summary>
    /// The field behind a property is called <c>&lt;Name&gt;k__BackingField</c>, and those of a pair or a <see cref="Tuple"/> as they like.
    /// </summary>
    public static string NameOf(FieldInfo field) => field.Name switch
    {
        ['m', '_', .. var item] when IsOfTheFramework(field.DeclaringType!) => item,
        [var first, .. var rest] when IsOfTheFramework(field.DeclaringType!) => char.ToUpperInvariant(first) + rest,
        var name => name.TrimStart('<').Split('>')[0],
    };

    /// <summary>The host's own properties of a type that take no arguments, by name.</summary>
    public static IEnumerable<PropertyInfo> PropertiesOf(Type type) => type.GetProperties(Declared & ~BindingFlags.DeclaredOnly)
        .Where(property => IsAccessible(property) && property.GetIndexParameters().Length == 0 && !IsOfTheFramework(property.DeclaringType!))
        .DistinctBy(property => property.Name).OrderBy(property => property.Name, StringComparer.Ordinal);

    public static bool HasOwnEquals(Type type) => !IsOfTheFramework(type) && type.GetMethods()
        .Where(method => method.Name == nameof(Equals) && !IsOfTheFramework(method.DeclaringType!))
        .Any(method => !method.IsDefined(typeof(CompilerGeneratedAttribute)));

    public static IEnumerable<Type> TypesOf(Assembly assembly)
    {
        try
        {
            return assembly.GetTypes();
        }
        catch (ReflectionTypeLoadException partial)
        {
            return partial.Types.OfType<Type>();
        }
    }

    /// <summary>The type, or the generic type closed so, that has instances which are a <paramref name="root"/>; null if there is none.</summary>
    public static Type? AsCaseOf(Type candidate, Type root)
    {
        if (candidate.IsAbstract || candidate.IsByRefLike || candidate.IsDefined(typeof(CompilerGeneratedAttribute), inherit: false))
        {
            return null;
        }

        if (!candidate.IsGenericTypeDefinition)
        {
            return root.IsAssignableFrom(candidate) ? candidate : null;
        }

        var inherited = Ancestors(candidate).FirstOrDefault(ancestor => root.IsGenericType && Is(ancestor, root.GetGenericTypeDefinition()));
        var places = candidate.GetGenericArguments().Select(parameter => Array.IndexOf(inherited?.GetGenericArguments() ?? [], parameter)).ToList();
        try
        {
            var closed = places.Contains(-1) ? null : candidate.MakeGenericType([.. places.Select(place => root.GenericTypeArguments[place])]);
            return root.IsAssignableFrom(closed) ? closed : null;
        }
        catch (ArgumentException)
        {
            // The root's arguments break the candidate's constraints.
            return null;
        }
    }

    private static IEnumerable<Type> Ancestors(Type? type) => type is null ? [] : [type, .. type.GetInterfaces(), .. Ancestors(type.BaseType)];
}
