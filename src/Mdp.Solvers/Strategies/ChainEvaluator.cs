using System.Runtime.CompilerServices;
using Mdp.Core;

namespace Mdp.Solvers;

/// <summary>What a policy achieves. Its chain is followed likeliest states first, and only as far as the answer needs.</summary>
internal sealed class ChainEvaluator(StateSpace space, IPolicy policy, Budget budget)
{
    private const int FirstRound = 20_000;

    private readonly SparseMdp chain = new(space.Graph.HasRewards);
    private readonly LikeliestFirst queue = new();
    private readonly Goal goal = space.Objective.Goal;
    private int[] numberOf = [];
    private int[] origin = [];
    private bool[] played = [];
    private int followed;

    /// <summary>Whether unexplored states may be explored. If not, the space is only read, and several evaluators can share it.</summary>
    public bool Explores { get; init; } = true;

    /// <summary>The most states to follow.</summary>
    public int MostStates { get; init; } = int.MaxValue;

    /// <summary>See <see cref="IntervalSolver.MostWork"/>.</summary>
    public long MostWork { get; init; } = long.MaxValue;

    /// <summary>The optimum, if known. No policy does better, which bounds the states that are not followed.</summary>
    public Solution? Optimum { get; init; }

    /// <summary>Branches that the solver visited.</summary>
    public long Work { get; private set; }

    public InducedChain Evaluate(Accuracy accuracy)
    {
        var solver = new IntervalSolver(goal with { Maximise = goal.Stay != 0 }, budget)
        {
            Frontier = state => Bound(origin[state]),
            MostWork = MostWork,
        };
        queue.Offer(Number(0), 0);
        for (long round = goal.IsReward ? int.MaxValue : FirstRound; ; round *= 6)
        {
            var more = Follow((int)Math.Min(round, MostStates)) && followed < MostStates;
            var values = more ? solver.Solve(chain, accuracy.Precision) : accuracy.Solve(solver, chain);
            if (!more || budget.IsSpent || solver.IsWornOut || accuracy.IsMetBy(values[0], solver.IsClosed))
            {
                Work = solver.Work;
                return new InducedChain(chain, origin, values, solver.IsClosed);
            }
        }
    }

    private Interval Bound(int state)
    {
        var best = Optimum?.ValueOf(state) ?? goal.Unknown;
        return goal.Maximise ? best with { Lower = 0 } : best with { Upper = goal.Top };
    }

    /// <summary>False once nothing is left that can be followed.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool Follow(int states)
    {
        var graph = space.Graph;
        while (followed < states)
        {
            if (!queue.TryTake(out var number, out var cost) || ((followed & 31) == 31 && budget.IsSpent))
            {
                return false;
            }

            var state = origin[number];
            if (graph.Status[state] == StateStatus.Unexplored && !(Explores && space.Explore(state)))
            {
                continue;
            }

            followed++;
            if (graph.Status[state] != StateStatus.Open)
            {
                chain.Status[number] = graph.Status[state];
                continue;
            }

            chain.Open(number);
            var (first, choices) = (graph.First[state], graph.End[state] - graph.First[state]);
            Arrays.Grow(ref played, choices);
            var (count, reward) = (Play.Choices(policy, state, played.AsSpan(0, choices)), 0.0);
            for (var choice = first; choice < first + choices; choice++)
            {
                if (!played[choice - first])
                {
                    continue;
                }

                reward += graph.RewardOf(choice) / count;
                for (var branch = graph.BranchStart[choice]; branch < graph.BranchStart[choice + 1]; branch++)
                {
                    var (target, probability) = (Number(graph.Target[branch]), graph.Probability[branch] / count);
                    chain.AddBranch(target, probability);
                    queue.Offer(target, cost + LikeliestFirst.CostOf(probability));
                }
            }

            if (count > 0)
            {
                chain.EndChoice(number, reward);
            }
        }

        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int Number(int state)
    {
        if (state >= numberOf.Length)
        {
            Array.Resize(ref numberOf, Math.Max(space.Count, numberOf.Length * 2));
        }

        if (numberOf[state] == 0)
        {
            Arrays.Grow(ref origin, chain.StateCount + 1);
            origin[chain.StateCount] = state;
            chain.GrowStates(numberOf[state] = chain.StateCount + 1);
        }

        return numberOf[state] - 1;
    }
}
