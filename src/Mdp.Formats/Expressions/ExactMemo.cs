using System.Collections.Concurrent;

namespace Mdp.Formats;

/// <summary>
/// Interprets an expression exactly. Fractions are slow, so results are kept by the values of the variables that it reads. Thread-safe.
/// </summary>
/// <param name="expression">The expression.</param>
/// <param name="convert">What to keep of a value.</param>
internal sealed class ExactMemo<T>(Expression expression, Func<Value, T> convert)
{
    private const int MostKept = 100_000;
    private const int KeyBits = 128;

    private readonly ConcurrentDictionary<UInt128, T> known = [];

    /// <summary>The indices of the variables that it reads, rising. A label of an explicit model reads the first.</summary>
    private readonly int[] read =
        [.. expression.Nodes().Where(leaf => leaf.Operator is Operator.Variable or Operator.InSet).Select(leaf => leaf.Index).Distinct().Order()];

    private long kept;

    /// <summary>How many values of a state it needs.</summary>
    public int Width => read.Length == 0 ? 0 : read[^1] + 1;

    public T Evaluate(ReadOnlySpan<int> state)
    {
        var key = KeyOf(state);
        if (key is not null && known.TryGetValue(key.Value, out var result))
        {
            return result;
        }

        result = convert(Interpreter.Evaluate(expression, state));
        if (key is not null && Interlocked.Increment(ref kept) <= MostKept)
        {
            known[key.Value] = result;
        }

        return result;
    }

    /// <summary>Gives each variable an equal share of the bits. Null if a value does not fit in its share.</summary>
    private UInt128? KeyOf(ReadOnlySpan<int> state)
    {
        var bits = Math.Min(32, KeyBits / Math.Max(1, read.Length));
        var key = UInt128.Zero;
        foreach (var variable in read)
        {
            var value = (uint)state[variable];
            if ((ulong)value >> bits != 0)
            {
                return null;
            }

            key = (key << bits) | value;
        }

        return key;
    }
}
