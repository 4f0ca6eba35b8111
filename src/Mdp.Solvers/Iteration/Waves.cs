using System.Runtime.CompilerServices;
using Mdp.Core;

namespace Mdp.Solvers;

/// <summary>
/// Orders strong components in waves, by the most large components on a path below them.
/// Nothing in a wave depends on a large component of the same wave, so those can be solved last, and side by side.
/// </summary>
internal static class Waves
{
    public const int LargeStates = 1000;

    /// <summary>The components in order, and where each wave ends.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static (int[]? Order, int[] Ends) Of(SparseMdp graph, StrongComponents components)
    {
        // Until a component is finished its entry is 0, so edges inside it do not count.
        var (waveAbove, waves) = (new int[components.Count], 1);
        for (var i = 0; i < components.Count; i++)
        {
            var wave = 0;
            foreach (var state in components[i])
            {
                foreach (var target in graph.Target.AsSpan(graph.BranchStart[graph.First[state]]..graph.BranchStart[graph.End[state]]))
                {
                    wave = Math.Max(wave, waveAbove[components.ComponentOf(target)]);
                }
            }

            (waveAbove[i], waves) = (wave + Lift(i), Math.Max(waves, wave + 1));
        }

        var (ends, order) = (new int[waves + 1], new int[components.Count]);
        for (var i = 0; i < components.Count; i++)
        {
            ends[waveAbove[i] - Lift(i) + 1]++;
        }

        for (var wave = 1; wave <= waves; wave++)
        {
            ends[wave] += ends[wave - 1];
        }

        for (var i = 0; i < components.Count; i++)
        {
            order[ends[waveAbove[i] - Lift(i)]++] = i;
        }

        return (order, ends[..waves]);

        int Lift(int component) => components[component].Length >= LargeStates ? 1 : 0;
    }
}
