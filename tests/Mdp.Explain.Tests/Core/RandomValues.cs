using System.Collections;
using System.Collections.Frozen;
using System.Collections.Immutable;
using System.Globalization;
using System.Reflection;

namespace Mdp.Explain.Tests;

/// <summary>Random nested types, and random values of them. Each value comes with a text that says what its structure is.</summary>
internal sealed class RandomValues(int seed)
{
    private readonly Random structure = new(seed);

    [Flags]
    public enum Access : long
    {
        None = 0,
        Read = 1,
        Write = 2,
        Own = 1L << 40,
    }

    public enum Colour : byte
    {
        Red,
        Green,
        Blue = 200,
    }

    /// <summary>Decides what is no part of a value's structure: the order of a set, and the class behind an interface.</summary>
    public Random Accidents { get; init; } = new(0);

    public Type NextType(int depth)
    {
        Type[] leaves = [typeof(int), typeof(bool), typeof(long), typeof(ulong), typeof(char), typeof(string), typeof(Access), typeof(Colour),
            typeof(sbyte), typeof(uint), typeof(Signal)];
        Type[] unary = [typeof(ImmutableArray<>), typeof(ImmutableList<>), typeof(ImmutableQueue<>), typeof(ImmutableStack<>), typeof(List<>),
            typeof(ImmutableHashSet<>), typeof(HashSet<>), typeof(IReadOnlyList<>), typeof(IReadOnlySet<>), typeof(Nullable<>), typeof(Array),
            typeof(Option<>), typeof(Queue<>), typeof(Stack<>), typeof(FrozenSet<>), typeof(IReadOnlyCollection<>)];
        Type[] binary =
            [typeof(ValueTuple<,>), typeof(Pair<,>), typeof(ImmutableDictionary<,>), typeof(IReadOnlyDictionary<,>), typeof(Dictionary<,>)];
        if (depth == 0 || structure.Next(6) == 0)
        {
            return Pick(leaves);
        }

        var outer = Pick([.. unary, .. binary]);
        var inner = NextType(depth - 1);
        return outer switch
        {
            _ when outer == typeof(Array) => inner.MakeArrayType(),
            _ when outer == typeof(Nullable<>) && (!inner.IsValueType || Nullable.GetUnderlyingType(inner) is not null) => inner,
            _ when binary.Contains(outer) => outer.MakeGenericType(inner, NextType(depth - 1)),
            _ => outer.MakeGenericType(inner),
        };
    }

    public Value Next(Type type) => type switch
    {
        _ when type == typeof(string) => Leaf(Pick<string?>([null, "", "a", "é\"\n"])),
        _ when type == typeof(bool) => Leaf(Pick([false, true])),
        _ when type == typeof(char) => Leaf(Pick(['a', '\'', '\uffff'])),
        _ when type == typeof(Access) => Leaf(Pick([Access.None, Access.Read | Access.Own, Access.Write])),
        _ when type == typeof(Colour) => Leaf(Pick([Colour.Red, Colour.Blue, (Colour)7])),
        _ when type.IsPrimitive =>
            Leaf(Pick([Activator.CreateInstance(type), type.GetField("MinValue")!.GetValue(null), type.GetField("MaxValue")!.GetValue(null)])),
        _ when type == typeof(Signal) => Leaf(Pick<Signal?>([null, new Signal.Ping(), new Signal.Pong(1), new Signal.Wrap(new Signal.Pong(1), 'c')])),
        _ when Nullable.GetUnderlyingType(type) is { } content => structure.Next(3) == 0 ? Leaf(null) : Next(content),
        _ when Is(type, typeof(Option<>)) =>
            Construct((structure.Next(3) == 0 ? typeof(None<>) : typeof(Some<>)).MakeGenericType(type.GenericTypeArguments)),
        _ when Is(type, typeof(ValueTuple<,>)) || Is(type, typeof(Pair<,>)) => Construct(type),
        { GenericTypeArguments: [_, _] arguments } => Call(nameof(Dictionary), type, arguments),
        _ => Call(nameof(Collection), type, [type.GetElementType() ?? type.GenericTypeArguments[0]]),
    };

    /// <summary>The structure of any value, worked out from the object alone.</summary>
    public static string Describe(object? value) => value switch
    {
        null => "null",
        string or Signal or Enum or IConvertible => $"<{Convert.ToString(value, CultureInfo.InvariantCulture)}>",
        IEnumerable items when value.GetType().GetInterfaces().Any(face => Is(face, typeof(ISet<>)) || Is(face, typeof(IDictionary<,>))) =>
            $"{{{string.Join(',', items.Cast<object?>().Select(Describe).Order(StringComparer.Ordinal))}}}",
        IEnumerable items => $"[{string.Join(',', items.Cast<object?>().Select(Describe))}]",
        _ => value.GetType().Name + "(" + string.Join(',', value.GetType()
            .GetFields(BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic).Select(field => Describe(field.GetValue(value)))) + ")",
    };

    private static bool Is(Type type, Type definition) => type.IsGenericType && type.GetGenericTypeDefinition() == definition;

    private static Value Leaf(object? value) => new(value);

    private T Pick<T>(T[] options) => options[structure.Next(options.Length)];

    private Value Construct(Type type) =>
        new(Activator.CreateInstance(type,
            [.. type.GetConstructors()[0].GetParameters().Select(parameter => Next(parameter.ParameterType).Content)]));

    private Value Call(string method, Type type, Type[] arguments) =>
        new(typeof(RandomValues).GetMethod(method, BindingFlags.Instance | BindingFlags.NonPublic)!.MakeGenericMethod(arguments)
            .Invoke(this, [type]));

    private T[] Items<T>() => [.. Enumerable.Range(0, structure.Next(4)).Select(_ => (T)Next(typeof(T)).Content!)];

    private object Collection<T>(Type type)
    {
        var items = Items<T>();
        var shuffled = items.DistinctBy(item => Describe(item)).OrderBy(_ => Accidents.Next()).ToArray();
        object[] sequences = [items, items.ToList(), items.ToImmutableArray(), items.ToImmutableList()];
        object[] others = [ImmutableQueue.Create(items), ImmutableStack.Create(items), new Queue<T>(items), new Stack<T>(items)];
        object[] sets = [shuffled.ToHashSet(), shuffled.ToImmutableHashSet(), shuffled.ToFrozenSet()];
        return Any(type, Is(type, typeof(IReadOnlyCollection<>)) ? sequences : [.. sequences, .. others, .. sets]);
    }

    private object Dictionary<TKey, TValue>(Type type)
        where TKey : notnull
    {
        var pairs = Items<TKey>().Where(key => key is not null).DistinctBy(key => Describe(key))
            .Select(key => KeyValuePair.Create(key, (TValue)Next(typeof(TValue)).Content!)).ToList().OrderBy(_ => Accidents.Next()).ToList();
        return Any(type, [pairs.ToDictionary(), pairs.ToImmutableDictionary(), pairs.ToFrozenDictionary()]);
    }

    private object Any(Type type, object[] candidates) => candidates.Where(type.IsInstanceOfType).OrderBy(_ => Accidents.Next()).First();

    public sealed record Value(object? Content);

    public sealed record Pair<TFirst, TSecond>(TFirst First, TSecond Second);

    public abstract record Option<T>;

    public sealed record None<T> : Option<T>;

    public sealed record Some<T>(T Content) : Option<T>;

    public abstract record Signal
    {
        public sealed record Ping : Signal;

        public sealed record Pong(int Count) : Signal;

        public sealed record Wrap(Signal Inner, char Tag) : Signal;
    }
}
