using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Mdp.Core;

/// <summary>
/// The one rule for rounding. Whatever is summed has one sign, so nothing cancels, and each operation moves a result by a relative error
/// of at most half an ulp. These errors add up, so a result is made sound by one relative margin at the end.
/// </summary>
/// <remarks>
/// A Bellman step over n branches is (r + Σ p v) / Σ p. A probability arrives off by at most <see cref="InputUlps"/> + n ulps, since it may be
/// a product over synchronised commands. Scaling it to sum to 1, mixing it with other choices and discounting it add 5.
/// That counts once above the line and once below. Four sums add n / 2 each: the two of the step, the one that scaled the distribution,
/// and the one that mixed the rewards. The products, the division and the margin's own multiplication add 2.
/// </remarks>
internal static class Rounding
{
    /// <summary>2^-52: the greatest relative distance between neighbouring doubles.</summary>
    public const double Ulp = 2.220446049250313e-16;

    /// <summary>A reward, and the weight of one command, must lie within this many <see cref="Ulp"/>, relatively, of what is written.</summary>
    public const int InputUlps = 4;

    /// <summary>A result below this may have underflowed, and is only known to lie between 0 and it.</summary>
    public const double Tiny = 1e-280;

    /// <summary>
    /// A finite result above this may overflow, and is only known to lie between it and infinity. So a lower bound is infinite only
    /// where the graph says so.
    /// </summary>
    public const double Huge = 1e290;

    /// <summary>Covers what a sum of products may lose to underflow, before it is divided by a small probability.</summary>
    public const double Underflow = 1e-305;

    /// <summary>
    /// Taking an offset off a value is the only subtraction. This margin on both covers its rounding, and that of the offset and the raised rewards.
    /// </summary>
    public const double OfOffset = 3e-14;

    /// <summary>The relative error of a Bellman step over this many branches, against the model as it is written.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double OfStep(int branches) => ((4.0 * branches) + (2 * InputUlps) + 12) * Ulp;

    /// <summary>The relative error of this many additions, multiplications and divisions on exact numbers of one sign.</summary>
    public static double OfOperations(long operations) => operations * Ulp;

    /// <summary>The factors that move a lower and an upper bound outwards by a relative margin.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector128<double> Outwards(double margin) => Vector128.Create(1 - margin, 1 + margin);
}
