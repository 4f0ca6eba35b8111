using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Mdp.Search;

/// <summary>
/// One number for each of several trees that are estimated at once. They are edits of one tree and meet nearly the same states,
/// so they share the cost of finding their way. A set of them is a bit mask.
/// </summary>
/// <typeparam name="T"><see cref="float"/> for sixteen trees, or <see cref="double"/> for eight.</typeparam>
internal readonly struct PerTree<T>(Vector256<T> low, Vector256<T> high)
    where T : struct
{
    private const MethodImplOptions Inline = MethodImplOptions.AggressiveInlining;

    private readonly Vector256<T> low = low;
    private readonly Vector256<T> high = high;

    public static int Count => 2 * Vector256<T>.Count;

    public double First
    {
        [MethodImpl(Inline)]
        get => typeof(T) == typeof(float) ? low.AsSingle().ToScalar() : low.AsDouble().ToScalar();
    }

    /// <summary>The trees whose number is above 0.</summary>
    public int Positive
    {
        [MethodImpl(Inline)]
        get => Above(default);
    }

    [MethodImpl(Inline)]
    public static PerTree<T> operator +(PerTree<T> a, PerTree<T> b) => new(a.low + b.low, a.high + b.high);

    [MethodImpl(Inline)]
    public static PerTree<T> operator -(PerTree<T> a, PerTree<T> b) => new(a.low - b.low, a.high - b.high);

    [MethodImpl(Inline)]
    public static PerTree<T> operator *(PerTree<T> a, PerTree<T> b) => new(a.low * b.low, a.high * b.high);

    [MethodImpl(Inline)]
    public static PerTree<T> operator *(PerTree<T> a, double factor) => a * All(factor);

    [MethodImpl(Inline)]
    public static PerTree<T> operator *(PerTree<T> a, T factor) => a * All(factor);

    [MethodImpl(Inline)]
    public static PerTree<T> All(T value) => new(Vector256.Create(value), Vector256.Create(value));

    [MethodImpl(Inline)]
    public static PerTree<T> All(double value) => All(Number(value));

    [MethodImpl(Inline)]
    public static T Number(double value) =>
        typeof(T) == typeof(float) ? Unsafe.BitCast<float, T>((float)value) : Unsafe.BitCast<double, T>(value);

    public double At(int index) => (index < Count / 2 ? low[index] : high[index - (Count / 2)]) switch
    {
        float single => single,
        var number => (double)(object)number,
    };

    /// <summary>0 for all other trees.</summary>
    [MethodImpl(Inline)]
    public PerTree<T> Only(int treeSet)
    {
        var bits = typeof(T) == typeof(float) ? Vector256.Create(1, 2, 4, 8, 16, 32, 64, 128) : Vector256.Create(1, 1, 2, 2, 4, 4, 8, 8);
        var set = Vector256.Create(treeSet);
        var highBits = bits << Vector256<T>.Count;
        return new(low & Vector256.Equals(set & bits, bits).As<int, T>(), high & Vector256.Equals(set & highBits, highBits).As<int, T>());
    }

    /// <summary>The trees whose number is greater here than in the other.</summary>
    [MethodImpl(Inline)]
    public int Above(PerTree<T> other) => (int)(Vector256.GreaterThan(low, other.low).ExtractMostSignificantBits()
        | (Vector256.GreaterThan(high, other.high).ExtractMostSignificantBits() << Vector256<T>.Count));

    [MethodImpl(Inline)]
    public PerTree<T> Abs() => new(Vector256.Abs(low), Vector256.Abs(high));

    /// <summary>The quotient, and 0 where the divisor is 0.</summary>
    [MethodImpl(Inline)]
    public PerTree<T> Over(PerTree<T> divisor) => new(
        (low / divisor.low) & Vector256.GreaterThan(divisor.low, Vector256<T>.Zero),
        (high / divisor.high) & Vector256.GreaterThan(divisor.high, Vector256<T>.Zero));
}
