using System.Runtime.CompilerServices;
using Mdp.Core;

namespace Mdp.Explain;

/// <summary>
/// The most probable sequence of choices and successors to the target under a tree, by Dijkstra's algorithm on the explored states.
/// Where a solver counts a deadline, that run may come too late, and there is then none to show.
/// </summary>
internal static class LikeliestRun
{
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static IReadOnlyList<RunStep>? Find(StateSpace space, TreePolicy policy, Budget budget)
    {
        if (budget.IsSpent)
        {
            return null;
        }

        var (graph, target) = (space.Graph, space.Goal.Payoff.AtTarget);
        var (ways, queue, played) = (new Way[space.Count], new PriorityQueue<int, double>([(0, 1)]), Array.Empty<int>());
        var chances = new double[space.Count];
        ways[0] = new Way(1, -1, -1, 1);
        for (var taken = 1; queue.TryDequeue(out var state, out var cost) && ((taken & 4095) != 0 || !budget.IsSpent); taken++)
        {
            if (graph.Status[state] == target)
            {
                return IsLate(space, ways, state) ? null : Trace(space, policy, ways, state);
            }

            var choices = cost > ways[state].Cost ? [] : Play.In(graph, state, policy, ref played);
            foreach (var choice in choices)
            {
                // Several branches of a choice may lead to one state.
                for (var branch = graph.BranchStart[choice]; branch < graph.BranchStart[choice + 1]; branch++)
                {
                    chances[graph.Target[branch]] += graph.Probability[branch];
                }

                foreach (var next in graph.TargetsOf(choice))
                {
                    if (chances[next] == 0)
                    {
                        continue;
                    }

                    var probability = Math.Clamp(chances[next] / choices.Length, double.Epsilon, 1);
                    chances[next] = 0;

                    // Costs start at 1, so that 0 means not reached. The small toll makes the shorter of two equally likely runs win.
                    var total = cost - Math.Log(probability) + 1e-12;
                    if (ways[next].Cost == 0 || total < ways[next].Cost)
                    {
                        ways[next] = new Way(total, state, choice, probability);
                        queue.Enqueue(next, total);
                    }
                }
            }
        }

        return null;
    }

    /// <summary>Of the branches that a step stands for, the dearest counts.</summary>
    private static bool IsLate(StateSpace space, Way[] ways, int end)
    {
        var (graph, deadline, spent) = (space.Graph, space.Objective.Deadline, 0L);
        for (var state = end; deadline is not null && ways[state].From >= 0; state = ways[state].From)
        {
            var branches = Enumerable.Range(graph.BranchStart[ways[state].Choice], graph.TargetsOf(ways[state].Choice).Length);
            spent += branches.Where(branch => graph.Target[branch] == state).Max(branch => deadline.CostOf(graph.Cost, branch));
        }

        return spent > deadline?.Most;
    }

    private static StepList Trace(StateSpace space, TreePolicy policy, Way[] ways, int end)
    {
        var steps = new List<(int To, Way Way, int Leaf)>();
        for (var state = end; ways[state].From >= 0; state = ways[state].From)
        {
            var (from, graph) = (ways[state].From, space.Graph);
            steps.Add((state, ways[state], graph.End[from] - graph.First[from] > 1 ? policy.LeafOf(from, ways[state].Choice) : -1));
        }

        steps.Reverse();
        return new StepList(space, steps);
    }

    private readonly record struct Way(double Cost, int From, int Choice, double Probability);

    /// <summary>A run may have millions of steps, so each is put into words only when it is read.</summary>
    private sealed class StepList(StateSpace space, List<(int To, Way Way, int Leaf)> steps) : IReadOnlyList<RunStep>
    {
        /// <summary>The step counter changes at every step, and so tells nothing.</summary>
        private readonly Variable[] shown = [.. space.Layout.Variables.Select((variable, i) =>
            space.Objective.Memories.ElementAtOrDefault(i - space.Model.Variables.Count) is StepCounter
                ? new Variable(variable.Name) { IsHidden = true }
                : variable)];

        public int Count => steps.Count;

        public RunStep this[int index]
        {
            get
            {
                var (to, way, leaf) = steps[index];
                var choice = space.Model is ISourceModel { IsChain: true } ? null : space.Kinds[space.KindOf(way.Choice)];
                return new RunStep(choice, way.Probability, leaf < 0 ? null : leaf, shown, space.ValuesOf(way.From), space.ValuesOf(to));
            }
        }

        public IEnumerator<RunStep> GetEnumerator() => Enumerable.Range(0, Count).Select(index => this[index]).GetEnumerator();

        System.Collections.IEnumerator System.Collections.IEnumerable.GetEnumerator() => GetEnumerator();
    }
}
