using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using Mdp.Core;

namespace Mdp.Solvers;

/// <summary>
/// The value within a number of steps. A round leaves out the states that no run can have reached by then. Both ends of an interval share
/// a vector register, and large rounds use all cores.
/// </summary>
internal sealed class StepBoundedSolver(SparseMdp graph, Goal goal, int steps, Budget budget) : DeadlineSolver
{
    private Interval[] current = [];
    private Interval[] next = [];
    private Vector128<double> outwards;
    private bool hasChanged;

    public override Interval[] Solve(Accuracy accuracy, int roots = 1)
    {
        var reached = Reached(roots);
        (current, IsClosed) = (LargePages.Allocate<Interval>(reached[^1]), true);
        for (var state = 0; state < current.Length; state++)
        {
            current[state] = AtHorizon(state);
            IsClosed &= graph.Status[state] != StateStatus.Unexplored;
        }

        next = [.. current];
        var (round, polled) = (0, Work - 1_000_000);
        var sweep = new Action<int, int>((chunk, _) => Sweep(chunk * ChunkStates, Math.Min((chunk + 1) * ChunkStates, Needed())));
        for (hasChanged = true; round < steps && hasChanged; round++, (current, next) = (next, current))
        {
            if (Work > MostWork || (Work - polled >= 1_000_000 && (polled = Work) >= 0 && budget.IsSpent))
            {
                IsClosed = false;
                return Array.ConvertAll(current[..roots], value => CutShort(value, goal));
            }

            hasChanged = false;
            budget.ForEach((Needed() + ChunkStates - 1) / ChunkStates, sweep);
            Work += 1 + ((long)Needed() * graph.BranchCount / graph.StateCount);
        }

        return current[..roots];

        int Needed() => reached[Math.Min(steps - round - 1, reached.Count - 1)];
    }

    /// <summary>
    /// For each number of steps, a count of first states among which are all that runs can be in. The last holds for all further steps.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private List<int> Reached(int roots)
    {
        var (reached, state, count, widest) = (new List<int> { roots }, 0, roots, 0);
        while (reached.Count <= steps && state < count)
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

            reached.Add(count);
        }

        outwards = Bellman.Outwards(Bellman.Margin(2 * widest));
        return reached;
    }

    private Interval AtHorizon(int state) => graph.Status[state] switch
    {
        StateStatus.Open when goal.Payoff.EarnsOnlyAtEnd => Interval.From(Vector128.Create(graph.Reward[graph.First[state]]) * outwards),
        StateStatus.Open => goal.ValueOf(goal.Payoff.AtMiss),
        var status => goal.ValueOf(status),
    };

    /// <summary>As in <see cref="Bellman"/>, a result is kept among the values that it averages, which makes 0 and 1 exact.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Sweep(int from, int to)
    {
        // Reached() has seen to it that every successor has a value.
        ref var value = ref Unsafe.As<Interval, Vector128<double>>(ref MemoryMarshal.GetArrayDataReference(current));
        ref var target = ref MemoryMarshal.GetArrayDataReference(graph.Target);
        ref var probability = ref MemoryMarshal.GetArrayDataReference(graph.Probability);
        var (firsts, ends, starts, results) = (graph.First, graph.End, graph.BranchStart, next);
        var rewards = graph.HasRewards && !goal.Payoff.EarnsOnlyAtEnd ? graph.Reward : null;
        var (rounding, underflow, maximise) = (outwards, Vector128.Create(-Bellman.Tiny, Bellman.Tiny), goal.Maximise);
        var (worst, changes) = (Vector128.Create(goal.Worst), Vector128<double>.Zero);
        for (var state = from; state < to; state++)
        {
            var (choice, end, best) = (firsts[state], ends[state], worst);
            if (choice == end)
            {
                continue;
            }

            for (nint branch = starts[choice]; choice < end; choice++)
            {
                var worth = Unsafe.Add(ref value, Unsafe.Add(ref target, branch++));
                if (starts[choice + 1] is var last && branch < last)
                {
                    var (sum, least, most) = (worth * Unsafe.Add(ref probability, branch - 1), worth, worth);
                    for (; branch < last; branch++)
                    {
                        var other = Unsafe.Add(ref value, Unsafe.Add(ref target, branch));
                        sum += other * Unsafe.Add(ref probability, branch);
                        (least, most) = (Vector128.MinNative(least, other), Vector128.MaxNative(most, other));
                    }

                    worth = Vector128.MinNative(Vector128.MaxNative((sum * rounding) + underflow, least), most);
                }

                if (rewards is not null && rewards[choice] > 0)
                {
                    worth = (worth + Vector128.Create(rewards[choice])) * rounding;
                }

                best = maximise ? Vector128.MaxNative(best, worth) : Vector128.MinNative(best, worth);
            }

            changes |= best ^ Unsafe.Add(ref value, state);
            results[state] = Interval.From(best);
        }

        if (changes.AsInt64() != Vector128<long>.Zero)
        {
            hasChanged = true;
        }
    }
}
