using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Mdp.Core;

namespace Mdp.Solvers;

/// <summary>
/// The value within a number of steps, by one sweep for each. A round leaves out the states that no run can have reached by then,
/// and a large one uses all cores.
/// </summary>
internal sealed class StepBoundedSolver(SparseMdp graph, Goal goal, int steps, Budget budget) : RoundSolver
{
    private const long WorkPerPoll = 1_000_000;

    private Interval[] current = [];
    private Interval[] next = [];
    private Vector128<double> outwards;
    private bool hasChanged;

    public override Interval[] Solve(Accuracy accuracy, int roots = 1)
    {
        var reached = ReachedAfterSteps(roots);
        StartAtLastStep(reached[^1]);
        var nextPoll = Work;
        Action<int, int> sweep = goal.Maximise ? Sweep<MaxBounds> : Sweep<MinBounds>;
        hasChanged = true;
        for (var step = steps - 1; step >= 0 && hasChanged; step--)
        {
            var isPolled = Work >= nextPoll;
            if (Work > MaxWork || (isPolled && budget.IsSpent))
            {
                IsClosed = false;
                return Array.ConvertAll(current[..roots], value => CutShort(value, goal));
            }

            nextPoll = isPolled ? Work + WorkPerPoll : nextPoll;
            var states = reached[Math.Min(step, reached.Count - 1)];
            hasChanged = false;
            Chunks.Run(budget, states, sweep);
            Work += 1 + ((long)states * graph.BranchCount / graph.StateCount);
            (current, next) = (next, current);
        }

        return current[..roots];
    }

    /// <summary>
    /// For each number of steps, a count of first states among which are all that runs can be in. The last holds for all further steps.
    /// It also finds the rounding of the widest choice among them.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private List<int> ReachedAfterSteps(int roots)
    {
        List<int> reached = [roots];
        var count = roots;
        var widest = 0;
        for (var state = 0; reached.Count <= steps && state < count; reached.Add(count))
        {
            for (var end = count; state < end; state++)
            {
                for (var choice = graph.First[state]; choice < graph.End[state]; choice++)
                {
                    widest = Math.Max(widest, graph.TargetsOf(choice).Length);
                    foreach (var target in graph.TargetsOf(choice))
                    {
                        count = Math.Max(count, target + 1);
                    }
                }
            }
        }

        outwards = Rounding.Outwards(Rounding.OfStep(widest));
        return reached;
    }

    private void StartAtLastStep(int states)
    {
        current = LargePages.Allocate<Interval>(states);
        for (var state = 0; state < states; state++)
        {
            current[state] = graph.Status[state] switch
            {
                StateStatus.Open when goal.Payoff.EarnsOnlyAtEnd => Interval.From(graph.Reward[graph.First[state]] * outwards),
                StateStatus.Open => goal.ValueOf(goal.Payoff.AtMiss),
                var status => goal.ValueOf(status),
            };
        }

        next = [.. current];
        IsClosed = !graph.Status.AsSpan(0, states).Contains(StateStatus.Unexplored);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Sweep<TRule>(int from, int to)
        where TRule : struct, IChoiceRule
    {
        var before = current.AsSpan(0, to);
        var after = next.AsSpan(0, to);
        var bellman = new Bellman(graph);
        var step = new RoundStep<TRule>(current, graph.HasRewards && !goal.Payoff.EarnsOnlyAtEnd ? graph.Reward : null, outwards);
        var changedBits = Vector128<double>.Zero;
        for (var state = from; state < before.Length; state++)
        {
            var old = before[state].Lanes;
            var value = bellman.BestChoice(state, step, withoutChoice: old);
            changedBits |= value ^ old;
            after[state] = Interval.From(value);
        }

        if (changedBits.AsInt64() != Vector128<long>.Zero)
        {
            hasChanged = true;
        }
    }
}
