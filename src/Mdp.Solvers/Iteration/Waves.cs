using System.Runtime.CompilerServices;
using Mdp.Core;

namespace Mdp.Solvers;

/// <summary>Strong components, successors first. Nothing in a wave depends on its large ones, so those are solved last, side by side.</summary>
internal sealed record Wave(List<int> Small, List<int> Large);

/// <summary>Orders strong components in waves, by the most large components on a path below them.</summary>
internal static class Waves
{
    public const int LargeStates = 1000;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static List<Wave> Of(SparseMdp graph, StrongComponents components)
    {
        // For each component, the first wave that may depend on it. That is 0 until it is placed, so the edges inside it do not count.
        var usableFrom = new int[components.Count];
        var waves = new List<Wave>();
        for (var component = 0; component < components.Count; component++)
        {
            var wave = 0;
            foreach (var state in components[component])
            {
                foreach (var successor in graph.SuccessorsOf(state))
                {
                    wave = Math.Max(wave, usableFrom[components.ComponentOf(successor)]);
                }
            }

            if (wave == waves.Count)
            {
                waves.Add(new Wave([], []));
            }

            var isLarge = components[component].Length >= LargeStates;
            (isLarge ? waves[wave].Large : waves[wave].Small).Add(component);
            usableFrom[component] = isLarge ? wave + 1 : wave;
        }

        return waves;
    }
}
