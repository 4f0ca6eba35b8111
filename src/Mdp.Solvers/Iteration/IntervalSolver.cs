using System.Runtime.CompilerServices;
using Mdp.Core;

namespace Mdp.Solvers;

/// <summary>Bounds the optimal value of every state that the initial one reaches, component by component, successors first.</summary>
/// <param name="goal">What is optimised.</param>
/// <param name="budget">When it runs out, the bounds are wider, and still true.</param>
internal sealed class IntervalSolver(Goal goal, Budget budget)
{
    private const double LeastShare = 1e-13;
    private const int LeastMergedStates = 10_000;
    private const int SweepsPerMerge = 100;
    private const int SalvagedStates = 150_000;
    private const int SalvageSweeps = 32;
    private static readonly TimeSpan SalvageTime = TimeSpan.FromSeconds(0.3);

    /// <summary>What is known of unexplored states, where that is more than nothing.</summary>
    public Func<int, Interval>? Frontier { get; init; }

    /// <summary>Whether the states that the initial one does not reach are solved too.</summary>
    public bool SolvesAllStates { get; init; }

    /// <summary>About the most branches that all solves together may visit. Where that is too few, intervals stay wider.</summary>
    public long MostWork { get; init; } = long.MaxValue;

    /// <summary>Whether a large graph on which sweeps crawl is solved as its <see cref="Quotient"/>, where that is much smaller.</summary>
    public bool Merges { get; init; } = true;

    /// <summary>Whether another solve is of no use, because half of <see cref="MostWork"/> is gone.</summary>
    public bool IsWornOut => Work > MostWork / 2;

    /// <summary>Whether the last solve met no unexplored state and was not cut short.</summary>
    public bool IsClosed { get; private set; }

    /// <summary>Branches visited, over all solves.</summary>
    public long Work { get; private set; }

    /// <summary>Each state's value. After a stop the array may be shorter than the graph: nothing is known of the rest.</summary>
    public Interval[] Solve(SparseMdp graph, double precision)
    {
        Interval[] values = [goal.Unknown];
        var mostSweeps = Math.Max(SalvageSweeps, (MostWork - Work) / (graph.BranchCount + 1));
        var quotient = Merges && graph.StateCount >= LeastMergedStates ? new Lazy<Quotient?>(() => Quotient.Of(graph, budget)) : null;
        if (!budget.IsSpent && Run(graph, precision, budget, mostSweeps, Frontier, quotient, out values))
        {
            return values;
        }

        if (quotient is { IsValueCreated: true, Value: { } merged } && !budget.IsSpent)
        {
            var solver = new IntervalSolver(goal, budget) { SolvesAllStates = SolvesAllStates, MostWork = MostWork - Work, Merges = false };
            values = merged.Lift(solver.Solve(merged.Graph, precision), goal.Unknown);
            (Work, IsClosed) = (Work + solver.Work + ((long)SweepsPerMerge * graph.BranchCount), solver.IsClosed);
            return values;
        }

        values[0] = values[0].Meet(Salvage(graph, values, precision));
        IsClosed = false;
        return values;
    }

    /// <summary>False if the limit was reached, or if a component asked for the quotient and there is one.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool Run(
        SparseMdp graph, double precision, Budget limit, long mostSweeps, Func<int, Interval>? frontier, Lazy<Quotient?>? quotient,
            out Interval[] values)
    {
        values = LargePages.Filled(graph.StateCount, goal.Unknown);
        var components = new StrongComponents();
        components.Reset(graph.StateCount);
        for (var root = 0; root < (SolvesAllStates ? graph.StateCount : 1); root++)
        {
            if (!components.Search(graph.Edges, root, limit))
            {
                return false;
            }
        }

        // Relative widths add up along a path, so the cyclic components share half the precision by their size.
        var (cyclic, large) = (0, 0);
        for (var i = 0; i < components.Count; i++)
        {
            (cyclic, large) =
                (cyclic + (components[i].Length > 1 ? components[i].Length : 0), large + (components[i].Length >= Waves.LargeStates ? 1 : 0));
        }

        var (solvers, known, deferred) = (new ComponentSolver?[limit.Parallelism], values, new List<int>());
        var (order, ends) = large > 1 && limit.Parallelism > 1 ? Waves.Of(graph, components) : (null, [components.Count]);
        var (closed, unpolled, at) = (true, 0, 0);
        foreach (var end in ends)
        {
            for (deferred.Clear(); at < end; at++)
            {
                var i = order?[at] ?? at;
                var states = components[i];
                var state = states[0];
                if (order is not null && states.Length >= Waves.LargeStates)
                {
                    deferred.Add(i);
                }
                else if (states.Length > 1)
                {
                    SolveCyclic(i, 0);
                }
                else if (graph.Status[state] == StateStatus.Open)
                {
                    values[state] = Bellman.OfState(graph, state, state, values, goal);
                }
                else
                {
                    var unexplored = graph.Status[state] == StateStatus.Unexplored;
                    values[state] = unexplored && frontier is not null ? frontier(state) : goal.ValueOf(graph.Status[state]);
                    closed &= !unexplored;
                }

                unpolled = unpolled > 4096 ? 0 : unpolled + (states.Length > 1 ? 256 + states.Length : 1);
                if (unpolled > 4096 && (limit.IsSpent || IsMerged()))
                {
                    return false;
                }
            }

            limit.ForEach(deferred.Count, (i, worker) => SolveCyclic(deferred[i], worker));
        }

        if (IsMerged())
        {
            return false;
        }

        Work += solvers.Sum(solver => solver?.Work ?? 0) + (4L * graph.BranchCount) + (20L * cyclic);
        IsClosed = closed;
        return !limit.WasSpent;

        bool IsMerged() => quotient is { IsValueCreated: true, Value: not null };

        // One component is taken to speak for all that are cyclic.
        bool HandsOver(double sweeps) => sweeps * cyclic > 3.0 * SweepsPerMerge * graph.StateCount && quotient?.Value is not null;

        void SolveCyclic(int component, int worker)
        {
            if (!limit.WasSpent && !IsMerged())
            {
                (solvers[worker] ??= new ComponentSolver(graph, known, goal, limit, mostSweeps, HandsOver))
                    .Solve(components[component], Math.Max(LeastShare, precision / 2 * components[component].Length / cyclic), precision);
            }
        }
    }

    /// <summary>After a stop: a quick solve of the unsolved states nearest to the initial one, with all that is known as their frontier.</summary>
    private Interval Salvage(SparseMdp graph, Interval[] known, double precision)
    {
        var (near, origin, number) = (new SparseMdp(graph.HasRewards), new List<int> { 0 }, new Dictionary<int, int> { [0] = 0 });
        near.GrowStates(1);
        for (var next = 0; next < origin.Count && origin.Count < SalvagedStates; next++)
        {
            var state = origin[next];
            if (graph.Status[state] != StateStatus.Open || Known(state) != goal.Unknown)
            {
                continue;
            }

            near.Open(next);
            for (var choice = graph.First[state]; choice < graph.End[state]; choice++)
            {
                for (var branch = graph.BranchStart[choice]; branch < graph.BranchStart[choice + 1]; branch++)
                {
                    if (number.TryAdd(graph.Target[branch], origin.Count))
                    {
                        origin.Add(graph.Target[branch]);
                    }

                    near.AddBranch(number[graph.Target[branch]], graph.Probability[branch]);
                }

                near.EndChoice(next, graph.RewardOf(choice));
            }

            near.GrowStates(origin.Count);
        }

        Run(near, precision, new Budget(SalvageTime), SalvageSweeps, state => Known(origin[state]), quotient: null, out var values);
        return values[0];

        Interval Known(int state) => graph.Status[state] switch
        {
            StateStatus.Open => state < known.Length ? known[state] : goal.Unknown,
            StateStatus.Unexplored when Frontier is not null => Frontier(state),
            var status => goal.ValueOf(status),
        };
    }
}
