using System.Runtime.CompilerServices;

namespace Mdp.Core;

/// <summary>
/// A host computes its weights in doubles, where a subtraction leaves a residue: <c>1 - 0.7 - 0.3</c> is just above 0, and <c>1 - 0.9955</c>
/// is wrong from its 14th digit on. These are the rules that tell a residue from what is meant, such as a weight of 1e-30.
/// They rest on two signs: the last bits of a difference are 0, and the numbers that people write are short.
/// </summary>
internal static class RoundingResidue
{
    /// <summary>No residue is further from 0. Any negative weight within this counts as one.</summary>
    public const double Greatest = 1e-15;

    /// <summary>What is left of subtractions from 1 is a multiple of 2^-70, even where the last term is as small as 1e-5.</summary>
    private const int ResidueBits = 70;

    /// <summary>A number that is a multiple of 2^-20 is one that doubles hold exactly.</summary>
    private const int ExactDecimalBits = 20;

    /// <summary>From here on, a difference from 1 has lost no more than its last two bits.</summary>
    private const double LeastAccurate = 0.25;

    /// <summary>A difference that lost digits is a multiple of 2^-60. One that is a multiple of 2^-40 was most likely exact.</summary>
    private const double FineGrid = 1L << 60, CoarseGrid = 1L << 40;

    /// <summary>The most that a few subtractions from 1 are off by.</summary>
    private const double SubtractionError = Rounding.Ulp;

    /// <summary>A short decimal has at most 9 places, or 12 if it is below a millionth.</summary>
    private const double DecimalScale = 1e9, SmallDecimalScale = 1e12, Small = 1e-6;

    /// <summary>With these limits, about one number in a million lies next to a short one by chance.</summary>
    private const double GreatestDenominator = 1e5;

    /// <summary>A quick test that every weight with a residue passes.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool MayBeIn(double weight) => weight <= Greatest || MayHaveLostDigits(weight);

    /// <summary>Puts what was meant in place of each weight of a host's choice that has a residue.</summary>
    public static void Remove(Span<double> weights)
    {
        ClearZeros(weights);
        bool? areAllShort = null;
        foreach (ref var weight in weights)
        {
            if (MayHaveLostDigits(weight) && ShortNumberNear(weight) is { } meant && meant != weight && (areAllShort ??= AreShort(weights)))
            {
                weight = meant;
            }
        }
    }

    /// <summary>Sets the weights of one choice that are nothing but a residue to 0.</summary>
    public static void ClearZeros(Span<double> weights)
    {
        foreach (ref var weight in weights)
        {
            if (weight is < 0 and >= -Greatest || (MayBeZero(weight) && OthersSumToOne(weights)))
            {
                weight = 0;
            }
        }
    }

    private static bool MayBeZero(double weight) => weight is > 0 and <= Greatest && double.IsInteger(Math.ScaleB(weight, ResidueBits));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool MayHaveLostDigits(double weight) =>
        weight is > Greatest and < LeastAccurate && double.IsInteger(weight * FineGrid) && !double.IsInteger(weight * CoarseGrid);

    /// <summary>Whether the other weights are short decimals, not all exact in binary, that sum to exactly 1 as they are written.</summary>
    private static bool OthersSumToOne(ReadOnlySpan<double> weights)
    {
        var sum = 0m;
        var isRounded = false;
        foreach (var weight in weights)
        {
            if (weight <= 0 || MayBeZero(weight))
            {
                continue;
            }

            if (!(weight <= 1) || (double)(decimal)weight != weight)
            {
                return false;
            }

            sum += (decimal)weight;
            isRounded |= !double.IsInteger(Math.ScaleB(weight, ExactDecimalBits));
        }

        return isRounded && sum == 1;
    }

    private static bool AreShort(ReadOnlySpan<double> weights)
    {
        foreach (var weight in weights)
        {
            if (weight > Greatest && ShortNumberNear(weight) is null)
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>The short decimal or fraction that is within <see cref="SubtractionError"/> of a weight, if there is one.</summary>
    private static double? ShortNumberNear(double weight)
    {
        var scale = Math.Min(weight, 1 - weight) < Small ? SmallDecimalScale : DecimalScale;
        var nearest = Math.Round(weight * scale) / scale;
        return Math.Abs(nearest - weight) <= SubtractionError ? nearest : FractionNear(weight);
    }

    /// <summary>Tries the denominators of the weight's continued fraction.</summary>
    private static double? FractionNear(double weight)
    {
        var (previous, denominator) = (0.0, 1.0);
        for (var rest = weight; denominator <= GreatestDenominator;)
        {
            var fraction = Math.Round(weight * denominator) / denominator;
            if (Math.Abs(fraction - weight) <= SubtractionError)
            {
                return fraction;
            }

            rest = 1 / (rest - Math.Floor(rest));
            (previous, denominator) = (denominator, previous + (Math.Floor(rest) * denominator));
        }

        return null;
    }
}
