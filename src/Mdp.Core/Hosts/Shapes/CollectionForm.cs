namespace Mdp.Core.Hosts;

/// <summary>What a collection is beyond its elements. It is part of the value, since it changes what the host's code does.</summary>
/// <param name="IsUnordered">Whether it is a set or a dictionary.</param>
/// <param name="Comparer">The host's own comparer, or that of a sorted collection.</param>
/// <param name="IsSorted">Whether the comparer orders the elements.</param>
/// <param name="Lengths">The lengths of an array with several dimensions, as in <c>2, 3</c>.</param>
internal sealed record CollectionForm(bool IsUnordered, object? Comparer = null, bool IsSorted = false, string? Lengths = null)
{
    public int[] Dimensions { get; } = [.. Lengths?.Split(", ").Select(int.Parse) ?? []];

    public bool Equals(CollectionForm? other) =>
        (IsUnordered, IsSorted, Lengths) == (other?.IsUnordered, other?.IsSorted, other?.Lengths) && Equals(Comparer, other?.Comparer);

    public override int GetHashCode() => HashCode.Combine(IsUnordered, Comparer, IsSorted, Lengths);
}
