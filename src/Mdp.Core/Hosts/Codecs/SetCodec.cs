using System.Collections.Frozen;
using System.Collections.Immutable;

namespace Mdp.Core.Hosts;

/// <summary>The codec of a set, and of an interface behind which there may be a set or a sequence.</summary>
internal sealed class SetCodec<TSet, TElement>(CollectionShape shape) : SequenceCodec<TSet, TElement>(shape)
{
    private readonly KeyComparer<TElement> keys = new(shape);

    protected override int FormOf(TSet value) => value switch
    {
        ImmutableHashSet<TElement> set => keys.HashedForm(set.KeyComparer),
        ImmutableSortedSet<TElement> set => keys.SortedForm(set.KeyComparer),
        HashSet<TElement> set => keys.HashedForm(set.Comparer),
        SortedSet<TElement> set => keys.SortedForm(set.Comparer),
        FrozenSet<TElement> set => keys.HashedForm(set.Comparer),
        IReadOnlySet<TElement> or ISet<TElement> or IImmutableSet<TElement> => CollectionShape.UnorderedForm,
        _ => CollectionShape.OrderedForm,
    };

    protected override object Build(TElement[] elements, CollectionForm form) => (form, Shape.Kind.IsMutable) switch
    {
        ({ IsUnordered: false }, _) => base.Build(elements, form),
        ({ IsSorted: true }, true) => new SortedSet<TElement>(elements, (IComparer<TElement>)form.Comparer!),
        ({ IsSorted: true }, false) => ImmutableSortedSet.Create((IComparer<TElement>)form.Comparer!, elements),
        (_, true) => new HashSet<TElement>(elements, keys.For(form)),
        _ when Fits<ImmutableHashSet<TElement>>() => ImmutableHashSet.Create(keys.For(form), elements),
        _ => FrozenSet.Create(keys.For(form), elements),
    };
}

internal sealed class DictionaryCodec<TDictionary, TKey, TValue>(CollectionShape shape)
    : CollectionCodec<TDictionary, KeyValuePair<TKey, TValue>>(shape)
    where TKey : notnull
{
    private readonly KeyComparer<TKey> keys = new(shape);

    protected override int FormOf(TDictionary value) => value switch
    {
        ImmutableDictionary<TKey, TValue> dictionary => keys.HashedForm(dictionary.KeyComparer),
        ImmutableSortedDictionary<TKey, TValue> dictionary => keys.SortedForm(dictionary.KeyComparer),
        Dictionary<TKey, TValue> dictionary => keys.HashedForm(dictionary.Comparer),
        SortedDictionary<TKey, TValue> dictionary => keys.SortedForm(dictionary.Comparer),
        SortedList<TKey, TValue> dictionary => keys.SortedForm(dictionary.Comparer),
        FrozenDictionary<TKey, TValue> dictionary => keys.HashedForm(dictionary.Comparer),
        _ => CollectionShape.UnorderedForm,
    };

    protected override object Build(KeyValuePair<TKey, TValue>[] elements, CollectionForm form) => (form.IsSorted, Shape.Kind.IsMutable) switch
    {
        (true, true) => new SortedDictionary<TKey, TValue>(elements.ToDictionary(), (IComparer<TKey>)form.Comparer!),
        (true, false) => ImmutableSortedDictionary.CreateRange((IComparer<TKey>)form.Comparer!, elements),
        (false, true) => new Dictionary<TKey, TValue>(elements, keys.For(form)),
        _ when typeof(TDictionary) == typeof(FrozenDictionary<TKey, TValue>) => elements.ToFrozenDictionary(keys.For(form)),
        _ => ImmutableDictionary.CreateRange(keys.For(form), elements),
    };
}
