using System.Collections.Concurrent;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Mdp.Formats;

/// <summary>
/// Compiled code computes in doubles. Where that is too close to call, because a sum cancels, two sides nearly tie or a number is nearly whole,
/// it asks here for the exact answer. Thread-safe once the code is written.
/// </summary>
internal sealed class CloseCalls
{
    /// <summary>Tells <see cref="Whole"/> that any value but a whole one is a fault.</summary>
    public const int MustBeWhole = -1;

    /// <summary>A sum that is smaller than this share of a term has lost too many digits.</summary>
    private const double Cancelled = 1.0 / 256;

    /// <summary>Far more than the rounding that an expression gathers.</summary>
    private const double Tie = 1e-8;

    private readonly List<ExactNode> nodes = [];

    /// <summary>Whether a double gives this value with at most one rounding, which keeps ties and whole numbers as they are.</summary>
    public static bool IsRoundedOnce(Expression node)
    {
        return IsWhole(node) || node.IsLiteral || (node.Operator == Operator.Divide && Array.TrueForAll(node.Operands, IsWhole));

        static bool IsWhole(Expression node) => node.Sort == Sort.Int || node.Operator == Operator.ToReal
            || (node.IsLiteral && double.IsInteger(node.Value.Real) && node.Value.Exact is null or { Below.IsOne: true });
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Sum(double a, double b, CloseCalls calls, int node, ref int state) =>
        Math.Abs(a + b) < Math.Abs(a) * Cancelled ? calls.nodes[node].Evaluate(ref state).Real : a + b;

    /// <summary>A number with the sign of <c>a - b</c>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Compare(double a, double b, CloseCalls calls, int node, ref int state)
    {
        if (Math.Abs(a - b) < Math.Abs(a) * Tie)
        {
            return calls.nodes[node].Evaluate(ref state).Real;
        }

        return a == b ? 0 : a - b;
    }

    /// <summary>The floor of a value, plus <paramref name="above"/>, unless the value is nearly whole.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static long Whole(double value, int above, CloseCalls calls, int node, ref int state) =>
        above != MustBeWhole && Math.Abs(value - Math.Round(value)) > (Math.Abs(value) + 1) * Tie
            ? (long)Math.Floor(value) + above
            : calls.nodes[node].Evaluate(ref state).Whole;

    /// <summary>Registers what to evaluate in a close call, and gives its number.</summary>
    public int Add(Expression node)
    {
        nodes.Add(new ExactNode(node));
        return nodes.Count - 1;
    }

    /// <summary>Fractions are slow and close calls repeat, so answers are kept by the values that they depend on.</summary>
    private sealed class ExactNode(Expression node)
    {
        private const int MostKept = 100_000;

        private Memo? memo;
        private long kept;

        public Value Evaluate(ref int state)
        {
            var (read, known) = memo ??= new Memo(
                [.. node.Nodes().Where(leaf => leaf.Operator == Operator.Variable).Select(leaf => leaf.Index).Distinct().Order()], []);
            var values = MemoryMarshal.CreateReadOnlySpan(ref state, read.Length == 0 ? 0 : read[^1] + 1);
            var (key, isKeyed) = (UInt128.Zero, read.Length <= 16);
            var bits = Math.Min(32, 128 / Math.Max(1, read.Length));
            foreach (var variable in read)
            {
                isKeyed &= (ulong)(uint)values[variable] >> bits == 0;
                key = (key << bits) | (uint)values[variable];
            }

            if (isKeyed && known.TryGetValue(key, out var value))
            {
                return value;
            }

            try
            {
                value = Interpreter.Evaluate(node, values) with { Exact = null };
            }
            catch (Core.InputException)
            {
                // The caller of the compiled code knows the whole state, and words the fault.
                throw new OverflowException();
            }

            if (isKeyed && Interlocked.Increment(ref kept) <= MostKept)
            {
                known[key] = value;
            }

            return value;
        }

        private sealed record Memo(int[] Read, ConcurrentDictionary<UInt128, Value> Known);
    }
}
