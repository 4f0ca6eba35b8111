namespace Mdp.Formats;

/// <summary>Something for each kind of choice, made when the kind is first met. Thread-safe.</summary>
internal sealed class KindCache<T>(Func<int, T> make)
    where T : class
{
    private readonly Lock gate = new();
    private T?[] known = [];

    public T this[int kind]
    {
        get
        {
            // Another thread may replace the array, so it is read once.
            var items = known;
            return kind < items.Length && items[kind] is { } item ? item : Make(kind);
        }
    }

    private T Make(int kind)
    {
        lock (gate)
        {
            if (kind >= known.Length)
            {
                Array.Resize(ref known, 2 * (kind + 1));
            }

            return known[kind] ??= make(kind);
        }
    }
}
