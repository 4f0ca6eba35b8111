using System.Runtime.CompilerServices;
using Mdp.Core;

namespace Mdp.Solvers;

/// <summary>Solves a strong component whose successors are solved: graph analysis, then end components collapsed, then numbers.</summary>
internal sealed class ComponentSolver
{
    private readonly SparseMdp graph;
    private readonly Interval[] values;
    private readonly Goal goal;
    private readonly Budget budget;
    private readonly Block block;
    private readonly IntervalIteration iteration;
    private readonly Predecessors predecessors = new();
    private readonly EndComponents endComponents = new();
    private readonly int[] nodeOf;
    private int[] members = [];
    private int[] numbers = [];
    private bool[] allowed = [];
    private bool[] marked = [];
    private int memberCount;
    private Ends ends;
    private bool hasPredecessors;

    public ComponentSolver(SparseMdp graph, Interval[] values, Goal goal, Budget budget, long mostSweeps, Predicate<double>? handsOver = null)
    {
        (this.graph, this.values, this.goal, this.budget) = (graph, values, goal, budget);
        block = new Block(goal);
        iteration = new IntervalIteration(block, goal, budget, mostSweeps, handsOver);
        nodeOf = LargePages.Filled(graph.StateCount, -1);
    }

    public long Work => iteration.Work;

    private Span<int> Members => members.AsSpan(0, memberCount);

    private Predecessors Incoming
    {
        get
        {
            if (!hasPredecessors)
            {
                predecessors.Build(block);
                hasPredecessors = true;
            }

            return predecessors;
        }
    }

    /// <param name="states">The component.</param>
    /// <param name="share">The relative width that this component may add.</param>
    /// <param name="precision">The relative width that is wanted in the end.</param>
    public void Solve(ReadOnlySpan<int> states, double share, double precision)
    {
        Load(states, Ends.Both);
        if (block.InheritedWidth <= 2 * precision)
        {
            SolveLoaded(share, precision);
            return;
        }

        // Behind a frontier the two ends are answers to different questions, and never meet. Each gets a solve of its own.
        Load(states, Ends.Lower);
        SolveLoaded(share, precision);
        var lower = new double[states.Length];
        for (var i = 0; i < states.Length; i++)
        {
            (lower[i], values[states[i]]) = (values[states[i]].Lower, goal.Unknown);
        }

        Load(states, Ends.Upper);
        SolveLoaded(share, precision);
        for (var i = 0; i < states.Length; i++)
        {
            values[states[i]] = values[states[i]] with { Lower = lower[i] };
        }
    }

    private void Load(ReadOnlySpan<int> states, Ends read)
    {
        Arrays.Grow(ref members, states.Length);
        (memberCount, ends) = (states.Length, read);
        for (var i = 0; i < states.Length; i++)
        {
            nodeOf[members[i] = states[i]] = i;
        }

        Rebuild();
    }

    private void Rebuild()
    {
        block.Build(graph, Members, nodeOf, values, ends);
        hasPredecessors = false;
    }

    private void SolveLoaded(double share, double precision)
    {
        if (Analyse() && memberCount > 0)
        {
            var solved = iteration.Solve(share, precision, predecessors);
            foreach (var state in Members)
            {
                var (lower, upper) = Interval.From(solved[nodeOf[state]]);
                values[state] = new Interval(
                    lower < Bellman.Tiny ? 0 : Math.Min(lower, Math.Min(Bellman.Huge, Math.BitDecrement(goal.Top))),
                    block.Overflows || upper > Bellman.Huge ? goal.Top : Math.Clamp(upper, Bellman.Tiny, goal.Top));
            }
        }

        foreach (var state in Members)
        {
            nodeOf[state] = -1;
        }
    }

    /// <summary>Leaves only nodes whose value needs numbers, with one fixed point among them. False if the budget ran out.</summary>
    private bool Analyse()
    {
        if (!goal.IsReward && block.Surroundings.Lower >= goal.Stay && block.Surroundings.Upper <= goal.Stay)
        {
            Fix(Arrays.Reset(ref marked, block.StateCount, true), goal.Stay);
            return true;
        }

        if (goal.IsTotal)
        {
            return AnalyseTotal();
        }

        if (goal.IsReward)
        {
            Fix(goal.Maximise ? MayNeverLeave() : CannotSurelyLeave(), double.PositiveInfinity);
        }

        if (!goal.StayingIsBest && !Collapse())
        {
            return false;
        }

        FixExactly(goal.Best);
        FixExactly(goal.Worst);
        return !(memberCount > 1000 && budget.IsSpent);
    }

    /// <summary>Staying for free is worth 0, which a minimum takes and a maximum looks past. Any other way to stay earns for ever.</summary>
    private bool AnalyseTotal()
    {
        if (!goal.Maximise)
        {
            FixExactly(0);
            Fix(memberCount == 0 ? [] : CannotSurelyLeave(), double.PositiveInfinity);
            return true;
        }

        if (!Collapse())
        {
            return false;
        }

        Fix(MayNeverLeave(), double.PositiveInfinity);
        FixExactly(0);
        return true;
    }

    /// <summary>In a strong component, if one state can earn for ever, all can.</summary>
    private Span<bool> MayNeverLeave()
    {
        var nodes = Arrays.Reset(ref marked, block.StateCount, true);
        var any = double.IsInfinity(block.Surroundings.Upper)
            || Incoming.KeepClosed(Choices(new Staying(block, free: false)), nodes, needAll: false) > 0;
        nodes.Fill(any);
        return nodes;
    }

    private Span<bool> CannotSurelyLeave()
    {
        var safe = Arrays.Reset(ref allowed, block.ChoiceCount, true);
        var alive = Arrays.Reset(ref marked, block.StateCount, true);
        for (var count = block.StateCount; ;)
        {
            var policy = Arrays.Reset(ref numbers, block.StateCount, -1);
            for (var choice = 0; choice < safe.Length; choice++)
            {
                if (safe[choice] && block.Exit[choice] > 0 && alive[Incoming.OwnerOf(choice)])
                {
                    policy[Incoming.OwnerOf(choice)] = choice;
                }
            }

            if (Incoming.Attract(safe, policy) >= count)
            {
                break;
            }

            for (var node = 0; node < alive.Length; node++)
            {
                alive[node] &= policy[node] >= 0;
            }

            count = Incoming.KeepClosed(safe, alive, needAll: false);
        }

        foreach (ref var node in alive)
        {
            node = !node;
        }

        return alive;
    }

    /// <summary>Makes each end component that costs nothing to stay in one node.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool Collapse()
    {
        if (memberCount == 0 || !endComponents.Find(block, Incoming, Choices(new Staying(block, free: true)), budget) || endComponents.Count == 0)
        {
            return memberCount == 0 || !budget.WasSpent;
        }

        var nodeOfComponent = Arrays.Reset(ref numbers, endComponents.Count, -1);
        var (starts, nodes) = (new int[memberCount + 1], 0);
        foreach (var state in Members)
        {
            var component = endComponents[nodeOf[state]];
            nodeOf[state] = component < 0 ? nodes++ : nodeOfComponent[component] < 0
                ? nodeOfComponent[component] = nodes++
                : nodeOfComponent[component];
            starts[nodeOf[state] + 1]++;
        }

        for (var node = 1; node <= nodes; node++)
        {
            starts[node] += starts[node - 1];
        }

        foreach (var state in Members.ToArray())
        {
            members[starts[nodeOf[state]]++] = state;
        }

        Rebuild();
        return true;
    }

    /// <summary>Finds the nodes whose value is exactly 0, or exactly 1: those from which no other outcome need, or can, be met.</summary>
    private void FixExactly(double value)
    {
        if (memberCount == 0 || double.IsInfinity(value))
        {
            return;
        }

        var keeps = Choices(new Keeping(block, value));
        var possible = value == goal.Stay;
        for (var choice = 0; choice < keeps.Length && !possible; choice++)
        {
            possible = keeps[choice] && block.Exit[choice] > 0;
        }

        var nodes = Arrays.Reset(ref marked, block.StateCount, true);
        if (possible && Incoming.KeepClosed(keeps, nodes, needAll: value != goal.Best) > 0)
        {
            Fix(nodes, value);
        }
    }

    /// <summary>Gives the marked nodes their value, and takes them out of the block.</summary>
    private void Fix(ReadOnlySpan<bool> nodes, double value)
    {
        if (!nodes.Contains(true))
        {
            return;
        }

        var (count, previous, next) = (0, -1, -1);
        foreach (var state in Members)
        {
            var node = nodeOf[state];
            if (nodes[node])
            {
                (values[state], nodeOf[state]) = (new Interval(value, value), -1);
                continue;
            }

            (next, previous) = (node == previous ? next : next + 1, node);
            nodeOf[members[count++] = state] = next;
        }

        memberCount = count;
        Rebuild();
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Span<bool> Choices<TTest>(TTest test)
        where TTest : struct, IChoiceTest
    {
        var choices = Arrays.Reset(ref allowed, block.ChoiceCount, false);
        for (var choice = 0; choice < choices.Length; choice++)
        {
            choices[choice] = test.Holds(choice);
        }

        return choices;
    }

    private interface IChoiceTest
    {
        bool Holds(int choice);
    }

    private readonly struct Staying(Block block, bool free) : IChoiceTest
    {
        public bool Holds(int choice) => block.Exit[choice] == 0 && (!free || block.Constant[choice][1] == 0);
    }

    private readonly struct Keeping(Block block, double value) : IChoiceTest
    {
        public bool Holds(int choice) => value == 0 ? block.Constant[choice][1] == 0 : block.ExitsToOne[choice];
    }
}
