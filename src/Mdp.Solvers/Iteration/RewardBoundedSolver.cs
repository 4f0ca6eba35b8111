using System.Runtime.CompilerServices;
using Mdp.Core;

namespace Mdp.Solvers;

/// <summary>
/// The probability within a bound on a reward, with no copy of each state for each amount (Hahn and Hartmanns, 2016). The model is solved once for
/// each amount that may be left, from 0 up. A branch that costs something leads to a port: a state whose value is that of an earlier round.
/// </summary>
internal sealed class RewardBoundedSolver
{
    private const long MostKeptValues = 30_000_000;

    private readonly SparseMdp graph;
    private readonly Goal goal;
    private readonly Budget budget;
    private readonly int bound;
    private readonly int firstPort;
    private readonly List<(int State, int Cost)> ports = [];

    /// <param name="bare">The whole model, without the counter.</param>
    /// <param name="counter">What is bounded, from above alone.</param>
    /// <param name="budget">When it runs out, the bounds are wider, and still true.</param>
    public RewardBoundedSolver(StateSpace bare, RewardCounter counter, Budget budget)
    {
        (graph, goal, this.budget, bound, firstPort) = (bare.Graph.Copy(), bare.Goal, budget, counter.Gathered.Most!.Value, bare.Count);
        var (numbers, values, scratch) =
            (new Dictionary<(int, int), int>(), new int[bare.Layout.Variables.Count], new int[bare.Layout.Variables.Count]);
        for (var state = 0; state < firstPort; state++)
        {
            bare.Layout.Unpack(bare.KeyOf(state), values);
            for (var choice = graph.First[state]; choice < graph.End[state]; choice++)
            {
                for (var (branch, first) = (graph.BranchStart[choice], graph.BranchStart[choice]); branch < graph.BranchStart[choice + 1]; branch++)
                {
                    var (target, kind) = (graph.Target[branch], bare.ModelKinds[bare.KindOf(choice)]);
                    var cost = counter.Next(0, new Transition(values, kind, branch - first, bare.KeyOf(target), bare.Layout, scratch));
                    if (cost > 0 && numbers.TryAdd((target, cost), firstPort + ports.Count))
                    {
                        ports.Add((target, cost));
                    }

                    graph.Target[branch] = cost > 0 ? numbers[(target, cost)] : target;
                }
            }
        }

        graph.GrowStates(firstPort + ports.Count);
    }

    /// <summary>Whether the values that wait for later rounds fit in memory.</summary>
    public bool Fits => ports.Sum(port => (long)Delay(port.Cost)) <= MostKeptValues;

    /// <summary>Whether the last solve was not cut short.</summary>
    public bool IsClosed { get; private set; }

    /// <summary>The value of the initial state.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Interval Solve(double precision)
    {
        var (miss, components) = (goal.ValueOf(goal.Payoff.AtMiss), new StrongComponents());
        components.Reset(graph.StateCount);
        for (var state = 0; state < firstPort; state++)
        {
            components.Search(graph.Edges, state);
        }

        // Each port has a ring of as many values as it costs: what goes in at the end of a round comes out that many rounds later.
        var values = Array.ConvertAll(graph.Status[..graph.StateCount], goal.ValueOf);
        var (waiting, cyclic) =
            (LargePages.Filled(ports.Sum(port => Delay(port.Cost)), miss), new ComponentSolver(graph, values, goal, budget, long.MaxValue));
        var (share, reached) = (Math.Max(1e-13, precision / 2 / (bound + 1.0) / firstPort), miss);
        for (var left = 0; left <= bound; left++)
        {
            for (var (port, ring) = (0, 0); port < ports.Count; ring += Delay(ports[port++].Cost))
            {
                var (state, cost) = ports[port];
                if (left > 0 && cost <= bound)
                {
                    waiting[ring + ((left - 1) % cost)] = values[state];
                }

                values[firstPort + port] = left < cost ? miss : waiting[ring + (left % cost)];
            }

            Round(components, values, cyclic, share, precision);
            if (budget.IsSpent)
            {
                // More of the reward can only move the value away from that of a miss.
                IsClosed = false;
                return miss.Lower == 0 ? reached with { Upper = goal.Top } : reached with { Lower = 0 };
            }

            reached = values[0];
        }

        IsClosed = true;
        return reached;
    }

    private int Delay(int cost) => cost <= bound ? cost : 0;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Round(StrongComponents components, Interval[] values, ComponentSolver cyclic, double share, double precision)
    {
        for (var i = 0; i < components.Count; i++)
        {
            var states = components[i];
            if (states.Length > 1)
            {
                cyclic.Solve(states, share * states.Length, precision);
            }
            else if (graph.Status[states[0]] == StateStatus.Open)
            {
                values[states[0]] = Bellman.OfState(graph, states[0], states[0], values, goal);
            }
        }
    }
}
