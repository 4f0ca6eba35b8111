using System.Runtime.CompilerServices;

namespace Mdp.Search;

/// <summary>An item's place, and the factor that makes up for those passed over.</summary>
internal readonly record struct SampledItem(int Item, double Boost);

/// <summary>Sampling in proportion to weight, with little variance.</summary>
internal static class Sampling
{
    /// <summary>
    /// About <paramref name="size"/> items: every heavy one, and light ones at even steps of weight, starting at <paramref name="offset"/>,
    /// a number from 0 to 1.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static List<SampledItem> Systematic(ReadOnlySpan<double> weights, int size, double offset)
    {
        var step = double.PositiveInfinity;
        for (var round = 0; round < 6; round++)
        {
            var (light, heavy) = (0.0, 0);
            foreach (var weight in weights)
            {
                (light, heavy) = weight >= step ? (light, heavy + 1) : (light + weight, heavy);
            }

            step = Math.Min(step, Math.Max(light / Math.Max(1, size - heavy), round == 0 ? 0 : step * 1e-3));
        }

        var picked = new List<SampledItem>();
        for (var i = 0; i < weights.Length; i++)
        {
            if (weights[i] > 0 && (weights.Length <= size || weights[i] >= step))
            {
                picked.Add(new SampledItem(i, 1));
            }
            else if (weights[i] > 0 && (offset += weights[i] / step) >= 1)
            {
                offset -= 1;
                picked.Add(new SampledItem(i, step / weights[i]));
            }
        }

        return picked;
    }
}
