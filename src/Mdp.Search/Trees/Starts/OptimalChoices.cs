using System.Runtime.CompilerServices;
using Mdp.Core;

namespace Mdp.Search;

/// <summary>How much there is to get wrong in a node.</summary>
internal enum Risk
{
    /// <summary>The mean regret of its choices.</summary>
    MeanRegret,

    /// <summary>1 if any choice has a regret, and otherwise 0.</summary>
    AnyRegret,
}

/// <summary>Sets of choices that each achieve the optimum, for a tree to imitate. Some take a far smaller tree than others.</summary>
internal sealed class OptimalChoices(RegretMdp mdp)
{
    private const int MostSweeps = 30;

    /// <summary>Choices whose expected risk is within this factor of the least count as equally safe.</summary>
    private const double Tie = 1.01;

    private readonly SparseMdp graph = mdp.Graph;
    private readonly Lazy<bool[]> progressing = new(() => FindProgressing(mdp));

    /// <summary>The choices without regret. Where a run must not stay for ever, only those that lead nearer to the way out of their block.</summary>
    public bool[] Progressing => progressing.Value;

    /// <summary>
    /// Those of the progressing choices after which a run meets the least total risk, by a few sweeps of value iteration.
    /// They leave a tree least to get right.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool[] LeastRisky(Risk risk)
    {
        var allowed = Progressing.ToArray();
        var risks = Enumerable.Range(0, mdp.Count).Select(node => RiskOf(node, risk)).ToArray();
        var riskToGo = new double[mdp.Count];
        var hasChanged = true;
        for (var sweep = 0; hasChanged && sweep < MostSweeps; sweep++)
        {
            hasChanged = false;
            for (var node = mdp.Count - 1; node >= 0; node--)
            {
                var updated = risks[node] + LeastExpected(node, allowed, riskToGo);
                hasChanged |= updated != riskToGo[node];
                riskToGo[node] = updated;
            }
        }

        for (var node = 0; node < mdp.Count; node++)
        {
            var least = LeastExpected(node, allowed, riskToGo);
            for (var choice = graph.First[node]; choice < graph.End[node]; choice++)
            {
                allowed[choice] &= mdp.Expected(choice, riskToGo) <= least * Tie;
            }
        }

        return allowed;
    }

    /// <summary>A breadth-first search backwards from the ways out, along choices without regret.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static bool[] FindProgressing(RegretMdp mdp)
    {
        var graph = mdp.Graph;
        var progresses = new bool[graph.ChoiceCount];
        var stepsToLeave = new int?[mdp.Count];
        var queue = new Queue<int>();
        var predecessors = new Predecessors();
        predecessors.Build(graph);
        for (var choice = 0; choice < progresses.Length; choice++)
        {
            var node = predecessors.OwnerOf(choice);
            var isWayOut = mdp.LeavesMdp[choice] > 0 || mdp.LossIfTrapped[node] == 0;
            foreach (var target in graph.TargetsOf(choice))
            {
                isWayOut |= target >= mdp.BlockEnd[node];
            }

            if (isWayOut)
            {
                Reach(choice, 1);
            }
        }

        while (queue.TryDequeue(out var node))
        {
            foreach (var choice in predecessors.Of(node))
            {
                Reach(choice, stepsToLeave[node]!.Value + 1);
            }
        }

        // A node with no way out may take any choice.
        for (var choice = 0; choice < progresses.Length; choice++)
        {
            progresses[choice] |= stepsToLeave[predecessors.OwnerOf(choice)] is null;
        }

        return progresses;

        void Reach(int choice, int steps)
        {
            var node = predecessors.OwnerOf(choice);
            if (graph.Reward[choice] == 0 && stepsToLeave[node] is null)
            {
                stepsToLeave[node] = steps;
                queue.Enqueue(node);
            }

            progresses[choice] |= graph.Reward[choice] == 0 && stepsToLeave[node] == steps;
        }
    }

    private double RiskOf(int node, Risk risk)
    {
        var meanRegret = Enumerable.Range(graph.First[node], mdp.ChoicesOf(node)).Average(choice => graph.Reward[choice]);
        return risk == Risk.AnyRegret && meanRegret > 0 ? 1 : meanRegret;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double LeastExpected(int node, bool[] allowed, double[] riskToGo)
    {
        var least = double.PositiveInfinity;
        for (var choice = graph.First[node]; choice < graph.End[node]; choice++)
        {
            if (allowed[choice])
            {
                least = Math.Min(least, mdp.Expected(choice, riskToGo));
            }
        }

        return double.IsFinite(least) ? least : 0;
    }
}
