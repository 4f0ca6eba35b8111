using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Mdp.Core;

namespace Mdp.Search;

/// <summary>
/// Builds a <see cref="ReducedMdp"/> by state elimination. It goes through the states, successors first, and eliminates each or keeps it as a node.
/// A state is called by its place in that order, from 1. Place 0 stands for all the states that are left out.
/// </summary>
internal sealed class MdpReducer(StateSpace space, int[] states)
{
    private const int Outside = 0;
    private const int MostBranchesOfEliminated = 256;
    private const int StatesBetweenPolls = 1 << 12;

    private readonly SparseMdp graph = space.Graph;
    private readonly int[] placeOf = new int[space.Graph.StateCount];
    private readonly int[] incoming = new int[states.Length + 1];

    /// <summary>For each place, where a run that comes to it is next among the nodes, or outside. For a node, that is the node itself.</summary>
    private readonly Row[] rowOf = new Row[states.Length + 1];
    private readonly List<Branch> rows = [new(Outside, 1)];

    /// <summary>The branches of the choice that was last resolved, and for each place its index among them if it has one.</summary>
    private readonly List<Branch> resolved = [];
    private readonly int[] indexInResolved = new int[states.Length + 1];

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public ReducedMdp? Reduce(Budget budget)
    {
        NumberPlaces();
        var nodes = new List<int>();
        for (var place = 1; place <= states.Length; place++)
        {
            if (place % StatesBetweenPolls == 0 && budget.IsSpent)
            {
                return null;
            }

            if (!TryEliminate(place))
            {
                KeepUnlessEliminated(place);
                nodes.Add(place);
            }
        }

        nodes.Reverse();
        return Assemble(nodes, budget);
    }

    private int StateAt(int place) => states[place - 1];

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void NumberPlaces()
    {
        rowOf[Outside] = new Row(0, 1);
        for (var place = 1; place <= states.Length; place++)
        {
            placeOf[StateAt(place)] = place;
        }

        foreach (var state in states)
        {
            for (var branch = graph.BranchStart[graph.First[state]]; branch < graph.BranchStart[graph.End[state]]; branch++)
            {
                incoming[placeOf[graph.Target[branch]]]++;
            }
        }
    }

    /// <summary>Eliminates a state with one choice, unless a cycle has already made it a node, or that would add branches.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool TryEliminate(int place)
    {
        var state = StateAt(place);
        if (state == 0 || rowOf[place].IsKnown || graph.ChoicesOf(state) != 1)
        {
            return false;
        }

        // A sure step shares the row of its successor, so a long path takes no room.
        if (graph.TargetsOf(graph.First[state]) is [var only] && rowOf[placeOf[only]] is { IsKnown: true } shared && IsCheap(place, shared.Length))
        {
            rowOf[place] = shared;
            return true;
        }

        Resolve(graph.First[state]);
        var leadsToItself = rowOf[place].IsKnown;
        if (leadsToItself || !IsCheap(place, resolved.Count) || HasTinyProbability())
        {
            return false;
        }

        rowOf[place] = new Row(rows.Count, resolved.Count);
        rows.AddRange(resolved);
        return true;
    }

    /// <summary>Eliminating a state replaces its incoming and its outgoing branches by one for each pair of them.</summary>
    private bool IsCheap(int place, long outgoing) =>
        outgoing <= 2 || (outgoing <= MostBranchesOfEliminated && outgoing * incoming[place] <= outgoing + incoming[place] + 2);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool HasTinyProbability()
    {
        foreach (var branch in CollectionsMarshal.AsSpan(resolved))
        {
            if (branch.Probability < ReducedMdp.LeastProbability)
            {
                return true;
            }
        }

        return false;
    }

    private void KeepUnlessEliminated(int place)
    {
        if (!rowOf[place].IsKnown)
        {
            rowOf[place] = new Row(rows.Count, 1);
            rows.Add(new Branch(place, 1));
        }
    }

    /// <summary>Fills <see cref="resolved"/> with where a choice leads, past eliminated states. A successor still to come becomes a node.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Resolve(int choice)
    {
        resolved.Clear();
        for (var branch = graph.BranchStart[choice]; branch < graph.BranchStart[choice + 1]; branch++)
        {
            var successor = placeOf[graph.Target[branch]];
            KeepUnlessEliminated(successor);
            foreach (var (place, probability) in CollectionsMarshal.AsSpan(rows).Slice(rowOf[successor].Start, rowOf[successor].Length))
            {
                ref var index = ref indexInResolved[place];
                if (index >= resolved.Count || resolved[index].Place != place)
                {
                    index = resolved.Count;
                    resolved.Add(new Branch(place, 0));
                }

                CollectionsMarshal.AsSpan(resolved)[index].Probability += probability * graph.Probability[branch];
            }
        }
    }

    /// <param name="nodes">For each node, its place.</param>
    /// <param name="budget">When it runs out, the result is null.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private ReducedMdp? Assemble(List<int> nodes, Budget budget)
    {
        var nodeOf = new int[states.Length + 1];
        for (var node = 0; node < nodes.Count; node++)
        {
            nodeOf[nodes[node]] = node;
        }

        int[] stateOf = [.. nodes.Select(StateAt)];
        var choices = stateOf.Sum(graph.ChoicesOf);
        var reduced = new ReducedMdp(new SparseMdp(hasRewards: true), stateOf, new double[choices], new double[choices], new int[choices]);
        reduced.Graph.GrowStates(nodes.Count);
        for (var node = 0; node < nodes.Count; node++)
        {
            if (node % StatesBetweenPolls == 0 && budget.IsSpent)
            {
                return null;
            }

            reduced.Graph.Open(node);
            for (var choice = graph.First[stateOf[node]]; choice < graph.End[stateOf[node]]; choice++)
            {
                Resolve(choice);
                var own = reduced.Graph.ChoiceCount;
                foreach (var (place, probability) in resolved)
                {
                    if (place == Outside)
                    {
                        reduced.LeavesMdp[own] = probability;
                    }
                    else if (place != nodes[node])
                    {
                        reduced.Graph.AddBranch(nodeOf[place], probability);
                    }

                    reduced.LeavesNode[own] += place == nodes[node] ? 0 : probability;
                }

                reduced.KindOf[own] = space.KindOf(choice);
                reduced.Graph.EndChoice(node);
            }
        }

        return reduced;
    }

    /// <summary>A range of <see cref="rows"/>.</summary>
    private readonly record struct Row(int Start, int Length)
    {
        /// <summary>False until the state has been eliminated or kept.</summary>
        public bool IsKnown => Length > 0;
    }

    private record struct Branch(int Place, double Probability);
}
