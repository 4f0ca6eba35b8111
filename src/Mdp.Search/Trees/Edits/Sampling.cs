using System.Runtime.CompilerServices;

namespace Mdp.Search;

/// <summary>An item's place, and the inverse of its chance to be picked.</summary>
internal readonly record struct SampledItem(int Item, double InverseChance);

/// <summary>Sampling in proportion to weight, with little variance.</summary>
internal static class Sampling
{
    private const int RoundsToFindStep = 6;

    /// <summary>
    /// About <paramref name="size"/> items: every heavy one, and light ones at even steps of weight, starting at <paramref name="offset"/>,
    /// a number from 0 to 1.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static List<SampledItem> Systematic(ReadOnlySpan<double> weights, int size, double offset)
    {
        var step = weights.Length <= size ? 0 : StepFor(weights, size);
        var picked = new List<SampledItem>();
        for (var i = 0; i < weights.Length; i++)
        {
            if (weights[i] > 0 && weights[i] >= step)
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

    /// <summary>The weight from which an item is heavy. The light ones share the places that the heavy ones leave.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static double StepFor(ReadOnlySpan<double> weights, int size)
    {
        var step = double.PositiveInfinity;
        for (var round = 0; round < RoundsToFindStep; round++)
        {
            var lightWeight = 0.0;
            var heavyItems = 0;
            foreach (var weight in weights)
            {
                lightWeight += weight < step ? weight : 0;
                heavyItems += weight < step ? 0 : 1;
            }

            var least = round == 0 ? 0 : step / 1000;
            step = Math.Min(step, Math.Max(lightWeight / Math.Max(1, size - heavyItems), least));
        }

        return step;
    }
}
