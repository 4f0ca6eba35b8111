using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Mdp.Search;

/// <summary>
/// One number for each of several trees that are estimated at once. They are edits of one tree and meet nearly the same states,
/// so they share the cost of finding their way. A set of lanes is a bit mask.
/// </summary>
internal readonly struct Lanes(Vector256<double> low, Vector256<double> high)
{
    public const int Count = 8;

    private const MethodImplOptions Inline = MethodImplOptions.AggressiveInlining;

    private readonly Vector256<double> low = low;
    private readonly Vector256<double> high = high;

    public double First => low.ToScalar();

    /// <summary>The lanes that are above 0.</summary>
    public int Positive
    {
        [MethodImpl(Inline)]
        get => Above(default);
    }

    [MethodImpl(Inline)]
    public static Lanes operator +(Lanes a, Lanes b) => new(a.low + b.low, a.high + b.high);

    [MethodImpl(Inline)]
    public static Lanes operator -(Lanes a, Lanes b) => new(a.low - b.low, a.high - b.high);

    [MethodImpl(Inline)]
    public static Lanes operator *(Lanes a, Lanes b) => new(a.low * b.low, a.high * b.high);

    [MethodImpl(Inline)]
    public static Lanes operator *(Lanes a, double factor) => a * All(factor);

    [MethodImpl(Inline)]
    public static Lanes All(double value) => new(Vector256.Create(value), Vector256.Create(value));

    public static Lanes From(ReadOnlySpan<double> values) => new(Vector256.Create(values), Vector256.Create(values[(Count / 2)..]));

    public double At(int lane) => lane < Count / 2 ? low[lane] : high[lane - (Count / 2)];

    /// <summary>0 in all other lanes.</summary>
    [MethodImpl(Inline)]
    public Lanes Only(int lanes)
    {
        var (set, none) = (Vector256.Create((long)lanes), Vector256<long>.Zero);
        return new(
            Vector256.AndNot(low, Vector256.Equals(set & Vector256.Create(1L, 2, 4, 8), none).AsDouble()),
            Vector256.AndNot(high, Vector256.Equals(set & Vector256.Create(16L, 32, 64, 128), none).AsDouble()));
    }

    /// <summary>The lanes that are greater than the other's.</summary>
    [MethodImpl(Inline)]
    public int Above(Lanes other) =>
        (int)(Vector256.GreaterThan(low, other.low)
            .ExtractMostSignificantBits() | (Vector256.GreaterThan(high, other.high).ExtractMostSignificantBits() << 4));

    [MethodImpl(Inline)]
    public Lanes Abs() => new(Vector256.Abs(low), Vector256.Abs(high));

    /// <summary>The quotient, and 0 where the divisor is 0.</summary>
    [MethodImpl(Inline)]
    public Lanes Over(Lanes divisor) => new(
        (low / divisor.low) & Vector256.GreaterThan(divisor.low, Vector256<double>.Zero),
        (high / divisor.high) & Vector256.GreaterThan(divisor.high, Vector256<double>.Zero));
}
