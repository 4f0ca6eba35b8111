using System.Collections.Immutable;
using System.Collections.ObjectModel;
using System.Runtime.InteropServices;

namespace Mdp.Core.Hosts;

internal class SequenceCodec<TSequence, TElement>(CollectionShape shape) : CollectionCodec<TSequence, TElement>(shape)
{
    protected override int FormOf(TSequence value) => CollectionShape.OrderedForm;

    /// <summary>A stack lists its top first, so it is built from the other end.</summary>
    protected override object Build(TElement[] elements, CollectionForm form) => typeof(TSequence) switch
    {
        { IsArray: true } => elements,
        { IsValueType: true } => ImmutableCollectionsMarshal.AsImmutableArray(elements),
        _ when Fits<ReadOnlyCollection<TElement>>() && !Shape.Kind.IsMutable => new ReadOnlyCollection<TElement>(elements),
        _ when Fits<List<TElement>>() => new List<TElement>(elements),
        _ when Fits<ImmutableList<TElement>>() => ImmutableList.Create(elements),
        _ when Fits<ImmutableQueue<TElement>>() => ImmutableQueue.Create(elements),
        _ when Fits<ImmutableStack<TElement>>() => ImmutableStack.CreateRange(elements.Reverse()),
        _ when Fits<Queue<TElement>>() => new Queue<TElement>(elements),
        _ when Fits<Stack<TElement>>() => new Stack<TElement>(elements.Reverse()),
        _ => new LinkedList<TElement>(elements),
    };

    protected static bool Fits<TMade>() => typeof(TSequence).IsAssignableFrom(typeof(TMade));
}
