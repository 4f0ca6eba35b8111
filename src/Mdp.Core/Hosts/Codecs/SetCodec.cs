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
