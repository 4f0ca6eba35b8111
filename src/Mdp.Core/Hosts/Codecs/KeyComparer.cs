namespace Mdp.Core.Hosts;

/// <summary>
/// Compares the keys of a set or a dictionary by structure. The hashes of strings and records differ from process to process, and with them the order
/// in which a model would list its choices; these do not. A comparer or an <c>Equals</c> that the host wrote is kept, since its code relies on it.
/// </summary>
internal sealed class KeyComparer<TKey>(CollectionShape shape) : IEqualityComparer<TKey>
{
    private readonly Shape key = shape.Key;
    private readonly bool isSmallInteger = shape.Key is IntegerShape { Table: null };
    private readonly bool hasOwnEquals = shape.Key.Descendants().Append(shape.Key).Any(part => Reflected.HasOwnEquals(part.Type));

    private Codec<TKey> Codec => field ??= (Codec<TKey>)key.Codec;

    public int HashedForm(IEqualityComparer<TKey> comparer) =>
        comparer is KeyComparer<TKey> || ReferenceEquals(comparer, EqualityComparer<TKey>.Default)
            || ReferenceEquals(comparer, StringComparer.Ordinal)
            ? CollectionShape.UnorderedForm
            : shape.NumberOf(new CollectionForm(IsUnordered: true, comparer));

    /// <summary>
    /// An immutable hash table lists small integers in their order anyway, so behind an interface it is no different from a sorted one.
    /// </summary>
    public int SortedForm(IComparer<TKey> comparer) =>
        isSmallInteger && shape is { Type.IsInterface: true, Kind.IsMutable: false } && ReferenceEquals(comparer, Comparer<TKey>.Default)
            ? CollectionShape.UnorderedForm
            : shape.NumberOf(new CollectionForm(IsUnordered: true, comparer, IsSorted: true));

    public IEqualityComparer<TKey>? For(CollectionForm form) =>
        (IEqualityComparer<TKey>?)form.Comparer ?? (isSmallInteger || hasOwnEquals ? null : this);

    public bool Equals(TKey? x, TKey? y) =>
        (!typeof(TKey).IsValueType && ReferenceEquals(x, y))
            || CellsOf(x!, stackalloc int[key.Width]).SequenceEqual(CellsOf(y!, stackalloc int[key.Width]));

    public int GetHashCode(TKey value) => key.StableHash(CellsOf(value, stackalloc int[key.Width]));

    private Span<int> CellsOf(TKey value, Span<int> cells)
    {
        try
        {
            Codec.Write(value, cells);
            return cells;
        }
        catch (ValueFault fault)
        {
            throw new InputException($"in a key of a {CSharpText.NameOf(shape.Type)}, {fault.Describe("key", key, value)}");
        }
    }
}
