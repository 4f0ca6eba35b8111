using System.Runtime.CompilerServices;
using Mdp.Core;

namespace Mdp.Importance;

/// <summary>
/// A chain made ready for sampling. Conditioned on success it is <c>P(s,t) v(t) / v(s)</c>, where v is the chance of success,
/// so every run succeeds, however rare that is. Self-loops are divided out.
/// </summary>
internal sealed class ConditionedChain
{
    private readonly SparseMdp graph;
    private readonly double[] cumulative;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public ConditionedChain(InducedChain chain, Goal goal, bool isConditioned)
    {
        graph = chain.Graph;
        (cumulative, Stays, Wander) = (new double[graph.BranchCount], new double[graph.StateCount], new int[graph.StateCount]);
        isConditioned &= !goal.IsReward && Success(0) > 0;
        for (var state = 0; state < graph.StateCount; state++)
        {
            var (total, loop) = (0.0, 0.0);
            for (var branch = graph.BranchStart[graph.First[state]]; branch < graph.BranchStart[graph.End[state]]; branch++)
            {
                var weight = graph.Probability[branch] * (isConditioned ? Success(graph.Target[branch]) : 1);
                (total, loop) = graph.Target[branch] == state ? (total, loop + weight) : (total + weight, loop);
                cumulative[branch] = total;
            }

            Stays[state] = total > 0 ? (total + loop) / total : 1;
        }

        MarkBottomComponents();

        double Success(int state) => state >= chain.Values.Length ? 0 : goal.Maximise ? chain.Values[state].Lower : 1 - chain.Values[state].Upper;
    }

    /// <summary>How many steps a run is expected to stay in each state once it is there.</summary>
    public double[] Stays { get; }

    /// <summary>For a state that no run leaves the component of, the steps after which a run has seen enough of it; otherwise 0.</summary>
    public int[] Wander { get; }

    /// <summary>The successor for a uniform random number, or -1 where the run ends.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public int Next(int state, double random)
    {
        var (from, to) = (graph.BranchStart[graph.First[state]], graph.BranchStart[graph.End[state]]);
        if (from == to || cumulative[to - 1] == 0)
        {
            return -1;
        }

        for (var mark = random * cumulative[to - 1]; from < to - 1 && cumulative[from] <= mark;)
        {
            from++;
        }

        return graph.Target[from];
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void MarkBottomComponents()
    {
        var components = new StrongComponents();
        components.Reset(graph.StateCount);
        components.Search(graph.Edges, 0);
        for (var i = 0; i < components.Count; i++)
        {
            var isBottom = components[i].Length > 1;
            foreach (var state in isBottom ? components[i] : default)
            {
                foreach (var target in graph.TargetsOf(graph.First[state]))
                {
                    isBottom &= components.ComponentOf(target) == i;
                }
            }

            foreach (var state in isBottom ? components[i] : default)
            {
                Wander[state] = 4 * Math.Min(components[i].Length, 250);
            }
        }
    }
}
