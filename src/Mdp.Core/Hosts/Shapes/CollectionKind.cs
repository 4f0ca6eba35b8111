using System.Collections.Frozen;
using System.Collections.Immutable;
using System.Collections.ObjectModel;

namespace Mdp.Core.Hosts;

internal enum CollectionFamily
{
    Sequence,
    Set,
    Dictionary,

    /// <summary>An interface that a sequence has, and a set too.</summary>
    SequenceOrSet,

    /// <summary>An array with several dimensions.</summary>
    Grid,
}

/// <summary>What a type of collection is like, and how C# asks about one.</summary>
/// <param name="Family">Whether order counts, and whether it has keys.</param>
/// <param name="IsMutable">Whether the host can change one that it is given.</param>
internal sealed record CollectionKind(CollectionFamily Family, bool IsMutable)
{
    public string Count { get; private init; } = "Count";

    public bool HasIndexer { get; private init; }

    public bool HasPeek { get; private init; }

    public static CollectionKind? Of(Type type)
    {
        var list = Immutable(CollectionFamily.Sequence);
        var set = Immutable(CollectionFamily.Set);
        var dictionary = Immutable(CollectionFamily.Dictionary);
        var indexed = list with { HasIndexer = true };
        var queue = list with { HasPeek = true };
        var either = Immutable(CollectionFamily.SequenceOrSet);
        return type switch
        {
            { IsSZArray: true } => indexed with { IsMutable = true, Count = "Length" },
            { IsArray: true } => new(CollectionFamily.Grid, IsMutable: true) { Count = "Length" },
            _ when Is(typeof(ImmutableArray<>)) => indexed with { Count = "Length" },
            _ when Is(typeof(ImmutableList<>), typeof(IImmutableList<>), typeof(IReadOnlyList<>), typeof(ReadOnlyCollection<>)) => indexed,
            _ when Is(typeof(List<>), typeof(IList<>)) => indexed with { IsMutable = true },
            _ when Is(typeof(ImmutableQueue<>), typeof(IImmutableQueue<>), typeof(ImmutableStack<>), typeof(IImmutableStack<>)) =>
                queue with { Count = "Count()" },
            _ when Is(typeof(Queue<>), typeof(Stack<>)) => queue with { IsMutable = true },
            _ when Is(typeof(LinkedList<>)) => list with { IsMutable = true },
            _ when Is(typeof(ImmutableHashSet<>), typeof(ImmutableSortedSet<>), typeof(IImmutableSet<>),
                typeof(IReadOnlySet<>), typeof(FrozenSet<>)) => set,
            _ when Is(typeof(HashSet<>), typeof(SortedSet<>), typeof(ISet<>)) => set with { IsMutable = true },
            _ when Is(typeof(ImmutableDictionary<,>), typeof(ImmutableSortedDictionary<,>), typeof(IImmutableDictionary<,>),
                typeof(IReadOnlyDictionary<,>), typeof(FrozenDictionary<,>)) => dictionary,
            _ when Is(typeof(Dictionary<,>), typeof(SortedDictionary<,>), typeof(IDictionary<,>)) => dictionary with { IsMutable = true },
            _ when Is(typeof(IReadOnlyCollection<>)) => either,
            _ when Is(typeof(IEnumerable<>)) => either with { Count = "Count()" },
            _ when Is(typeof(ICollection<>)) => either with { IsMutable = true },
            _ => null,
        };

        bool Is(params Type[] definitions) => definitions.Any(definition => Reflected.Is(type, definition));

        static CollectionKind Immutable(CollectionFamily family) => new(family, IsMutable: false);
    }
}
