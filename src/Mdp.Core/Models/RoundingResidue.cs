namespace Mdp.Core;

/// <summary>
/// A host computes its weights in doubles, where <c>1 - 0.9 - 0.1</c> is just below 0 and <c>1 - 0.7 - 0.3</c> just above.
/// This is the rule that tells such a weight from one that is meant, such as 1e-30.
/// </summary>
internal static class RoundingResidue
{
    /// <summary>No residue is further from 0. Any negative weight within this counts as one.</summary>
    public const double Greatest = 1e-15;

    /// <summary>What is left of subtractions from 1 has only a few bits.</summary>
    public static bool MayBe(double weight) => weight is > 0 and <= Greatest && double.IsInteger(Math.ScaleB(weight, 70));

    /// <summary>
    /// Whether the other weights of a choice are short decimals, not all exact in binary, that sum to exactly 1 as they are written.
    /// </summary>
    public static bool IsLeftBy(ReadOnlySpan<double> weights)
    {
        var (sum, isRounded) = (0m, false);
        foreach (var weight in weights)
        {
            if (weight <= 0 || MayBe(weight))
            {
                continue;
            }

            if (!(weight <= 1) || (double)(decimal)weight != weight)
            {
                return false;
            }

            sum += (decimal)weight;
            isRounded |= !double.IsInteger(Math.ScaleB(weight, 20));
        }

        return isRounded && sum == 1;
    }

    /// <summary>Sets the residues among the weights of one choice to 0.</summary>
    public static void Clear(Span<double> weights)
    {
        foreach (ref var weight in weights)
        {
            if (weight is < 0 and >= -Greatest || (MayBe(weight) && IsLeftBy(weights)))
            {
                weight = 0;
            }
        }
    }
}
