using System.Runtime.CompilerServices;

namespace Mdp.Search;

/// <summary>The step that the search's approximate iterations share.</summary>
internal static class RegretSteps
{
    /// <summary>The expected value of the other nodes that a choice leads to. Self-loops and ways out of the regret MDP count as 0.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Expected(this RegretMdp mdp, int choice, double[] values)
    {
        var graph = mdp.Graph;
        var sum = 0.0;
        for (var branch = graph.BranchStart[choice]; branch < graph.BranchStart[choice + 1]; branch++)
        {
            sum += graph.Probability[branch] * values[graph.Target[branch]];
        }

        return sum;
    }
}
