using System.Runtime.CompilerServices;
using Mdp.Core;

namespace Mdp.Importance;

/// <summary>
/// A chain made ready for sampling. Conditioned on success it is <c>P(s,t) v(t) / v(s)</c>, where v is the chance of success,
/// so every run succeeds, however rare that is. Self-loops are divided out.
/// </summary>
internal sealed class ConditionedChain
{
    /// <summary>A run in a bottom component goes on for this many steps for each of its states, up to a limit.</summary>
    private const int StepsPerBottomState = 4;
    private const int MaxStepsInBottom = 1000;

    private readonly SparseMdp graph;

    /// <summary>For each branch, the sum of its state's weights up to and with it.</summary>
    private readonly double[] cumulative;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public ConditionedChain(InducedChain chain, bool isConditioned)
    {
        graph = chain.Graph;
        cumulative = new double[graph.BranchCount];
        SojournTimes = new double[graph.StateCount];
        StepsInBottom = new int[graph.StateCount];
        var maximise = chain.Space.Goal.Maximise;
        isConditioned &= !chain.Space.Goal.IsReward && ChanceOfSuccess(0) > 0;
        for (var state = 0; state < graph.StateCount; state++)
        {
            var leaving = 0.0;
            var staying = 0.0;
            for (var branch = graph.BranchStart[graph.First[state]]; branch < graph.BranchStart[graph.End[state]]; branch++)
            {
                var weight = graph.Probability[branch] * (isConditioned ? ChanceOfSuccess(graph.Target[branch]) : 1);
                staying += graph.Target[branch] == state ? weight : 0;
                leaving += graph.Target[branch] == state ? 0 : weight;
                cumulative[branch] = leaving;
            }

            SojournTimes[state] = leaving > 0 ? (leaving + staying) / leaving : 1;
        }

        MarkBottomComponents();

        // For a least probability, success is to miss.
        double ChanceOfSuccess(int state)
        {
            var value = state < chain.Values.Length ? chain.Values[state] : new Interval(0, 1);
            return maximise ? value.Lower : 1 - value.Upper;
        }
    }

    public int StateCount => graph.StateCount;

    /// <summary>How many steps a run is expected to stay in each state once it is there.</summary>
    public double[] SojournTimes { get; }

    /// <summary>For a state of a bottom component, the steps after which a run has seen enough of it; otherwise 0.</summary>
    public int[] StepsInBottom { get; }

    /// <summary>The successor for a uniform random number; null where the run ends.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int? Next(int state, double random)
    {
        var branch = graph.BranchStart[graph.First[state]];
        var last = graph.BranchStart[graph.End[state]] - 1;
        if (branch > last || cumulative[last] == 0)
        {
            return null;
        }

        var drawn = random * cumulative[last];
        while (branch < last && cumulative[branch] <= drawn)
        {
            branch++;
        }

        return graph.Target[branch];
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void MarkBottomComponents()
    {
        var components = new StrongComponents();
        components.Find(graph, roots: 1);
        for (var component = 0; component < components.Count; component++)
        {
            var states = components[component];
            if (states.Length > 1 && IsBottom(components, component))
            {
                foreach (var state in states)
                {
                    StepsInBottom[state] = (int)Math.Min((long)StepsPerBottomState * states.Length, MaxStepsInBottom);
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool IsBottom(StrongComponents components, int component)
    {
        foreach (var state in components[component])
        {
            foreach (var successor in graph.SuccessorsOf(state))
            {
                if (components.ComponentOf(successor) != component)
                {
                    return false;
                }
            }
        }

        return true;
    }
}
