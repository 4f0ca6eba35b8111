using System.Collections.Frozen;
using System.Collections.Immutable;

namespace Mdp.Core.Hosts;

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
