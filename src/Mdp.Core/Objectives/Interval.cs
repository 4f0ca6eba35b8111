using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Mdp.Core;

/// <summary>Two numbers between which the true value lies, both included.</summary>
/// <param name="Lower">The true value is at least this.</param>
/// <param name="Upper">The true value is at most this.</param>
public readonly record struct Interval(double Lower, double Upper)
{
    /// <summary>Rounding keeps intervals from getting much narrower than this, relatively.</summary>
    internal const double FinestWidth = 1e-12;

    /// <summary>The width divided by the least size of a value in it; 0 for a point, even at 0 or infinity.</summary>
    public double RelativeWidth => Lower == Upper ? 0 : (Upper - Lower) / Math.Max(0, Math.Max(Lower, -Upper));

    internal double Width => Lower == Upper ? 0 : Upper - Lower;

    /// <summary>Both ends in one register, so that a sweep updates them together.</summary>
    internal Vector128<double> Lanes => Unsafe.BitCast<Interval, Vector128<double>>(this);

    /// <summary>Whether <paramref name="value"/> lies in the interval.</summary>
    public bool Contains(double value) => Lower <= value && value <= Upper;

    /// <summary>One number for a point, or else both ends, rounded outwards to 8 digits.</summary>
    public override string ToString() =>
        Lower == Upper ? Numbers.Exact(Lower) : $"[{Numbers.Directed(Lower, 8, up: false)}, {Numbers.Directed(Upper, 8, up: true)}]";

    internal static Interval Point(double value) => new(value, value);

    internal static Interval From(Vector128<double> lanes) => Unsafe.BitCast<Vector128<double>, Interval>(lanes);

    internal Interval Join(Interval other) => new(Math.Min(Lower, other.Lower), Math.Max(Upper, other.Upper));

    internal Interval Meet(Interval other) => new(Math.Max(Lower, other.Lower), Math.Min(Upper, other.Upper));
}
