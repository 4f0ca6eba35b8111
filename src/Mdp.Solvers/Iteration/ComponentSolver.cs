using System.Runtime.CompilerServices;
using Mdp.Core;

namespace Mdp.Solvers;

/// <summary>Solves a strong component whose successors are solved: graph analysis, then end components collapsed, then numbers.</summary>
internal sealed class ComponentSolver
{
    /// <summary>No component is asked for a smaller relative width, which rounding would not allow.</summary>
    public const double LeastShare = 1e-13;

    /// <summary>The analysis of a smaller block is too quick to be worth a look at the clock.</summary>
    private const int LeastPolledStates = 1000;

    private readonly SparseMdp graph;
    private readonly Interval[] values;
    private readonly Goal goal;
    private readonly Budget budget;
    private readonly Block block;
    private readonly BlockAnalysis analysis;
    private readonly IntervalIteration iteration;
    private readonly int[] nodeOf;
    private int[] members = [];
    private int[] nodeOfComponent = [];
    private int memberCount;
    private Ends ends;

    /// <param name="graph">The whole MDP.</param>
    /// <param name="values">The values of its states, which are read and written.</param>
    /// <param name="goal">What is optimised.</param>
    /// <param name="budget">When it runs out, the bounds are wider, and still true.</param>
    /// <param name="limits">When the sweeps stop early.</param>
    public ComponentSolver(SparseMdp graph, Interval[] values, Goal goal, Budget budget, SweepLimits limits = default)
    {
        this.graph = graph;
        this.values = values;
        this.goal = goal;
        this.budget = budget;
        block = new Block(goal);
        analysis = new BlockAnalysis(block, goal, budget);
        iteration = new IntervalIteration(block, analysis, goal, budget, limits);
        nodeOf = LargePages.Filled(graph.StateCount, Block.Outside);
    }

    public long Work => iteration.Work;

    private Span<int> Members => members.AsSpan(0, memberCount);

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
            lower[i] = values[states[i]].Lower;
            values[states[i]] = goal.Unknown;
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
        states.CopyTo(members);
        memberCount = states.Length;
        ends = read;
        for (var i = 0; i < states.Length; i++)
        {
            nodeOf[states[i]] = i;
        }

        Rebuild();
    }

    private void Rebuild()
    {
        block.Build(graph, Members, nodeOf, values, ends);
        analysis.Forget();
    }

    private void SolveLoaded(double share, double precision)
    {
        if (Analyse() && memberCount > 0)
        {
            var solved = iteration.Solve(share, precision);
            foreach (var state in Members)
            {
                values[state] = WithinRange(Interval.From(solved[nodeOf[state]]));
            }
        }

        foreach (var state in Members)
        {
            nodeOf[state] = Block.Outside;
        }
    }

    /// <summary>Allows for underflow and overflow. No result is a point at 0 or at the top, since the analysis has taken out those nodes.</summary>
    private Interval WithinRange(Interval solved) => new(
        solved.Lower < Rounding.Tiny ? 0 : Math.Min(solved.Lower, Math.Min(Rounding.Huge, Math.BitDecrement(goal.Top))),
        block.Overflows || solved.Upper > Rounding.Huge ? goal.Top : Math.Clamp(solved.Upper, Rounding.Tiny, goal.Top));

    /// <summary>Leaves only nodes whose value needs numbers, with one fixed point among them. False if the budget ran out.</summary>
    private bool Analyse()
    {
        if (goal.IsTotal)
        {
            return AnalyseTotal();
        }

        if (goal.IsReward)
        {
            Fix(goal.Maximise ? analysis.MayNeverLeave() : analysis.CannotSurelyLeave(), double.PositiveInfinity);
        }
        else if (block.Surroundings.Lower >= goal.StayValue && block.Surroundings.Upper <= goal.StayValue)
        {
            // Every way out is worth the same as staying.
            Fix(analysis.AllNodes(), goal.StayValue);
            return true;
        }

        if (!goal.StayingIsBest && !Collapse())
        {
            return false;
        }

        FixNodesWithValue(goal.Best);
        FixNodesWithValue(goal.Worst);
        return memberCount <= LeastPolledStates || !budget.IsSpent;
    }

    /// <summary>Staying for free is worth 0, which a minimum takes and a maximum looks past. Any other way to stay earns for ever.</summary>
    private bool AnalyseTotal()
    {
        if (!goal.Maximise)
        {
            FixNodesWithValue(0);
            Fix(memberCount == 0 ? [] : analysis.CannotSurelyLeave(), double.PositiveInfinity);
            return true;
        }

        if (!Collapse())
        {
            return false;
        }

        Fix(analysis.MayNeverLeave(), double.PositiveInfinity);
        FixNodesWithValue(0);
        return true;
    }

    /// <summary>Makes each end component that costs nothing to stay in one node. False if the budget ran out.</summary>
    private bool Collapse()
    {
        if (memberCount == 0)
        {
            return true;
        }

        if (analysis.FreeEndComponents() is not { Count: > 0 } components)
        {
            return !budget.WasSpent;
        }

        SortMembers(NumberNodes(components));
        Rebuild();
        return true;
    }

    /// <summary>Gives the states of each end component one node, and returns the number of nodes.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int NumberNodes(EndComponents components)
    {
        var shared = Arrays.Reset(ref nodeOfComponent, components.Count, Block.Outside);
        var nodes = 0;
        foreach (var state in Members)
        {
            var component = components[nodeOf[state]];
            if (component >= 0 && shared[component] == Block.Outside)
            {
                shared[component] = nodes++;
            }

            nodeOf[state] = component >= 0 ? shared[component] : nodes++;
        }

        return nodes;
    }

    /// <summary>A stable counting sort by node.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SortMembers(int nodes)
    {
        var starts = new int[nodes + 1];
        foreach (var state in Members)
        {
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
    }

    private void FixNodesWithValue(double value)
    {
        if (memberCount > 0 && double.IsFinite(value))
        {
            Fix(analysis.WithValue(value), value);
        }
    }

    /// <summary>Gives the marked nodes their value, and takes them out of the block.</summary>
    private void Fix(ReadOnlySpan<bool> isMarked, double value)
    {
        if (!isMarked.Contains(true))
        {
            return;
        }

        var keptStates = 0;
        var keptNodes = 0;
        var lastKept = Block.Outside;
        foreach (var state in Members)
        {
            var node = nodeOf[state];
            if (isMarked[node])
            {
                values[state] = Interval.Point(value);
                nodeOf[state] = Block.Outside;
                continue;
            }

            keptNodes += node == lastKept ? 0 : 1;
            lastKept = node;
            members[keptStates++] = state;
            nodeOf[state] = keptNodes - 1;
        }

        memberCount = keptStates;
        Rebuild();
    }
}
