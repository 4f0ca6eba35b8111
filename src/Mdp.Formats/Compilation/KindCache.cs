using System.Runtime.CompilerServices;

namespace Mdp.Formats;

/// <summary>Something for each kind of choice, made when the kind is first met. Thread-safe.</summary>
internal sealed class KindCache<T>(Func<int, T> make)
{
    private readonly Lock gate = new();
    private StrongBox<T>?[] known = [];

    public T this[int kind] => ((known is var boxes && kind < boxes.Length ? boxes[kind] : null) ?? Make(kind)).Value!;

    private StrongBox<T> Make(int kind)
    {
        lock (gate)
        {
            if (kind >= known.Length)
            {
                Array.Resize(ref known, (2 * kind) + 16);
            }

            return known[kind] ??= new(make(kind));
        }
    }
}
