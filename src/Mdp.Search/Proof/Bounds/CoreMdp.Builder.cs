using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Mdp.Core;

namespace Mdp.Search;

internal sealed partial class CoreMdp
{
    /// <summary>Where a choice leads, past the bypassed states.</summary>
    /// <param name="Start">The place of its first branch in a list.</param>
    /// <param name="Length">The number of its branches.</param>
    /// <param name="Gain">The score that it gains on the way, and by leaving the core.</param>
    /// <param name="Leaves">The probability of leaving the core.</param>
    /// <param name="Roundings">How often one of its numbers has been rounded, at most.</param>
    private readonly record struct Outcome(int Start, int Length, double Gain, double Leaves, int Roundings);

    private record struct Branch(int Place, double Probability);

    /// <summary>States are called by their place in the given list.</summary>
    private sealed class Builder(Solution optimum, List<int> states, CoreMdp core)
    {
        private const int LongestBypass = 64;
        private const double Ulp = 2.220446049250313e-16;

        private readonly SparseMdp graph = optimum.Space.Graph;
        private readonly Scores scores = new(optimum.Space.Goal);
        private readonly int[] placeOf = LargePages.Filled(optimum.Space.Graph.StateCount, -1);
        private readonly int[] incoming = new int[states.Count];
        private readonly int[] positionInRow = new int[states.Count];
        private readonly Outcome?[] bypasses = new Outcome?[states.Count];
        private readonly bool[] isNode = new bool[states.Count];
        private readonly List<Branch> stored = [];
        private readonly List<Branch> row = [];

        public CoreMdp? Build(Budget budget)
        {
            var (order, nodes) = (SuccessorsFirst(), new List<int>());
            isNode[0] = true;
            for (var i = 0; i < order.Length; i++)
            {
                if ((i & 0xFFF) == 0 && budget.IsSpent)
                {
                    return null;
                }

                if (!TryBypass(order[i]))
                {
                    isNode[order[i]] = true;
                    nodes.Add(order[i]);
                }
            }

            return Assemble(nodes, budget);
        }

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        private int[] SuccessorsFirst()
        {
            var (edges, components) = (new SparseMdp(hasRewards: false), new StrongComponents());
            edges.GrowStates(states.Count);
            for (var place = 0; place < states.Count; place++)
            {
                placeOf[states[place]] = place;
            }

            for (var place = 0; place < states.Count; place++)
            {
                edges.Open(place);
                for (var branch = graph.BranchStart[graph.First[states[place]]]; branch < graph.BranchStart[graph.End[states[place]]]; branch++)
                {
                    if (placeOf[graph.Target[branch]] is >= 0 and var target)
                    {
                        edges.AddBranch(target, 1);
                        incoming[target]++;
                    }
                }

                edges.EndChoice(place);
            }

            components.Reset(states.Count);
            components.Search(edges.Edges, 0);
            return components.Order.ToArray();
        }

        /// <summary>Bypasses a state without a decision, unless a bypass already leads to it, or this one would add many branches.</summary>
        private bool TryBypass(int place)
        {
            if (isNode[place] || graph.ChoicesOf(states[place]) != 1)
            {
                return false;
            }

            var outcome = Resolve(graph.First[states[place]]);
            var isCheap = row.Count <= 2 || (row.Count <= LongestBypass && (long)row.Count * incoming[place] <= row.Count + (4L * incoming[place]));
            if (isNode[place] || !isCheap || outcome.Leaves is > 0 and < Scores.Tiny || row.Exists(branch => branch.Probability < Scores.Tiny))
            {
                return false;
            }

            bypasses[place] = outcome with { Start = stored.Count, Gain = scores.Raise(outcome.Gain) };
            stored.AddRange(row);
            return true;
        }

        /// <summary>Puts a choice's branches in <see cref="row"/>. A successor that is not bypassed by now becomes a node.</summary>
        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        private Outcome Resolve(int choice)
        {
            row.Clear();
            var (gain, leaves, roundings) = (scores.Raise(scores.Of(graph.RewardOf(choice))), 0.0, 0);
            for (var branch = graph.BranchStart[choice]; branch < graph.BranchStart[choice + 1]; branch++)
            {
                var (target, probability) = (graph.Target[branch], graph.Probability[branch]);
                if (placeOf[target] < 0)
                {
                    (gain, leaves) = (gain + (probability * scores.AtBest(BoundsOf(target))), leaves + probability);
                }
                else if (bypasses[placeOf[target]] is { } next)
                {
                    (gain, leaves) = (gain + (probability * next.Gain), leaves + (probability * next.Leaves));
                    roundings = Math.Max(roundings, next.Roundings);
                    foreach (var (place, onwards) in CollectionsMarshal.AsSpan(stored).Slice(next.Start, next.Length))
                    {
                        Add(place, probability * onwards);
                    }
                }
                else
                {
                    isNode[placeOf[target]] = true;
                    Add(placeOf[target], probability);
                }
            }

            // The model's own probabilities are off by up to one rounding for each branch, and summing them adds as many.
            return new Outcome(0, row.Count, gain, leaves, roundings + (2 * graph.TargetsOf(choice).Length) + 10);
        }

        private Interval BoundsOf(int state) => optimum.ValueOf(state).Meet(optimum.Space.Goal.ValueOf(graph.Status[state]));

        private void Add(int place, double probability)
        {
            ref var position = ref positionInRow[place];
            if (position >= row.Count || row[position].Place != place)
            {
                position = row.Count;
                row.Add(new Branch(place, 0));
            }

            CollectionsMarshal.AsSpan(row)[position].Probability += probability;
        }

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        private CoreMdp? Assemble(List<int> nodes, Budget budget)
        {
            var (nodeOf, choices, roundings) = (new int[states.Count], nodes.Sum(place => graph.ChoicesOf(states[place])), 0);
            for (var node = 0; node < nodes.Count; node++)
            {
                nodeOf[nodes[node]] = node;
            }

            core.StateOf = [.. nodes.Select(place => states[place])];
            core.AtBest = Array.ConvertAll(core.StateOf, state => scores.AtBest(BoundsOf(state)));
            (core.LeavesNode, core.LeavesCore, core.KindOf) = (new double[choices], new double[choices], new int[choices]);
            core.Graph.GrowStates(nodes.Count);
            for (var node = 0; node < nodes.Count; node++)
            {
                if ((node & 0xFFF) == 0 && budget.IsSpent)
                {
                    return null;
                }

                core.Graph.Open(node);
                for (var choice = graph.First[core.StateOf[node]]; choice < graph.End[core.StateOf[node]]; choice++)
                {
                    var (outcome, own) = (Resolve(choice), core.Graph.ChoiceCount);
                    (core.LeavesNode[own], core.LeavesCore[own], core.KindOf[own]) = (outcome.Leaves, outcome.Leaves, optimum.Space.KindOf(choice));
                    foreach (var (place, probability) in row)
                    {
                        if (place != nodes[node])
                        {
                            core.Graph.AddBranch(nodeOf[place], probability);
                            core.LeavesNode[own] += probability;
                        }
                    }

                    core.Graph.EndChoice(node, outcome.Gain);
                    roundings = Math.Max(roundings, outcome.Roundings + row.Count);
                }
            }

            // A step divides one sum over choices by another, and picks the best of such quotients.
            core.Scores = new Scores(optimum.Space.Goal, 4.0 * (roundings + PossiblePlay.MostChoices) * Ulp);
            return core;
        }
    }
}
