using System.Runtime.CompilerServices;
using Mdp.Core;

namespace Mdp.Solvers;

/// <summary>
/// One solve of a graph, by its strong components, successors first. A single state needs one Bellman step, and a larger component
/// a <see cref="ComponentSolver"/>. Large components that do not depend on each other are solved side by side.
/// </summary>
internal sealed class TopologicalPass(SparseMdp graph, Goal goal, double precision, Budget budget)
{
    /// <summary>The budget is polled after about this many single states. A cyclic component counts as its states and 256 more.</summary>
    private const int StatesPerPoll = 4096;
    private const int StatesPerCyclicComponent = 256;

    /// <summary>What finding the components costs for each branch, and what analysing them costs for each state on a cycle.</summary>
    private const long WorkPerBranch = 4;
    private const long WorkPerCyclicState = 20;

    private readonly StrongComponents components = new();
    private readonly ComponentSolver?[] solvers = new ComponentSolver?[budget.Parallelism];
    private int cyclicStates;
    private int unpolled;

    /// <summary>What is known of unexplored states, where that is more than nothing.</summary>
    public Func<int, Interval>? Frontier { get; init; }

    /// <summary>The most sweeps of one component, if there is a limit.</summary>
    public long? MaxSweeps { get; init; }

    /// <summary>Asked for once sweeps turn out slow. If there is one, the pass ends.</summary>
    public Lazy<Quotient?>? Quotient { get; init; }

    /// <summary>The quotient for which the pass ended, if it did.</summary>
    public Quotient? Merged => Quotient is { IsValueCreated: true } ? Quotient.Value : null;

    /// <summary>Each state's value, as far as it was solved.</summary>
    public Interval[] Values { get; private set; } = [goal.Unknown];

    public bool HasMetFrontier { get; private set; }

    /// <summary>The branches that a pass visited, once it has been through all components.</summary>
    public long Work { get; private set; }

    /// <summary>Solves what the first states reach. False if the budget ran out, or the pass ended for a quotient.</summary>
    public bool Run(int roots)
    {
        Values = LargePages.Filled(graph.StateCount, goal.Unknown);
        if (!components.Find(graph, roots, budget))
        {
            return false;
        }

        var sideBySide = CountCyclicStates() > 1 && budget.Parallelism > 1;
        if (!(sideBySide ? SolveInWaves() : SolveInOrder()) || Merged is not null)
        {
            return false;
        }

        Work = solvers.Sum(solver => solver?.Work ?? 0) + (WorkPerBranch * graph.BranchCount) + (WorkPerCyclicState * cyclicStates);
        return !budget.WasSpent;
    }

    /// <summary>Returns the number of large components.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int CountCyclicStates()
    {
        var large = 0;
        for (var component = 0; component < components.Count; component++)
        {
            var states = components[component].Length;
            cyclicStates += states > 1 ? states : 0;
            large += states >= Waves.LargeStates ? 1 : 0;
        }

        return large;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool SolveInOrder()
    {
        for (var component = 0; component < components.Count; component++)
        {
            if (!SolveAndPoll(component))
            {
                return false;
            }
        }

        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool SolveInWaves()
    {
        foreach (var wave in Waves.Of(graph, components))
        {
            foreach (var component in wave.Small)
            {
                if (!SolveAndPoll(component))
                {
                    return false;
                }
            }

            budget.ForEach(wave.Large.Count, (i, worker) => SolveCyclic(wave.Large[i], worker));
        }

        return true;
    }

    /// <summary>False if the pass must end.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool SolveAndPoll(int component)
    {
        var states = components[component];
        if (states.Length > 1)
        {
            SolveCyclic(component, worker: 0);
            unpolled += StatesPerCyclicComponent + states.Length;
        }
        else
        {
            Values[states[0]] = graph.Status[states[0]] == StateStatus.Open
                ? IntervalStep.OfState(graph, states[0], Values, goal)
                : ValueWithoutChoices(states[0]);
        }

        if (++unpolled < StatesPerPoll)
        {
            return true;
        }

        unpolled = 0;
        return !budget.IsSpent && Merged is null;
    }

    private Interval ValueWithoutChoices(int state)
    {
        if (graph.Status[state] != StateStatus.Unexplored)
        {
            return goal.ValueOf(graph.Status[state]);
        }

        HasMetFrontier = true;
        return Frontier?.Invoke(state) ?? goal.Unknown;
    }

    private void SolveCyclic(int component, int worker)
    {
        if (budget.WasSpent || Merged is not null)
        {
            return;
        }

        // Relative widths add up along a path, so the cyclic components share half the precision by their size.
        var states = components[component];
        var share = Math.Max(ComponentSolver.LeastShare, precision / 2 * states.Length / cyclicStates);
        var solver = solvers[worker] ??= new ComponentSolver(graph, Values, goal, budget, new SweepLimits(MaxSweeps, FindsQuotient));
        solver.Solve(states, share, precision);
    }

    /// <summary>One component's sweeps speak for all. They must cost three times what a quotient does, since there may be none.</summary>
    private bool FindsQuotient(double sweepsLeft) =>
        sweepsLeft * cyclicStates > 3.0 * Solvers.Quotient.CostInSweeps * graph.StateCount && Quotient?.Value is not null;
}
