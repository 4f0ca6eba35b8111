using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Mdp.Core;

namespace Mdp.Search;

internal sealed partial class RegretMdp
{
    /// <summary>A range of the builder's list of places that runs come to. One of length 0 is not known yet.</summary>
    private readonly record struct Row(int Start, int Length)
    {
        public static Row LeavesMdp => new(0, 1);
    }

    /// <summary>Goes through the states, successors first, and leaves each out, bypasses it or keeps it as a node.</summary>
    private sealed class Builder(StateSpace space, SparseMdp graph, Goal goal, Interval[] values, double tolerance)
    {
        private const int Outside = -1;
        private const int LongestBypass = 256;

        // For each state, where a run that comes to it is next in the regret MDP: a range of `reach`.
        private readonly Row[] rowOf = new Row[graph.StateCount];
        private readonly List<(int State, double Probability)> reach = [(Outside, 1)];
        private readonly List<(int State, double Probability)> row = [];
        private readonly byte[] incoming = new byte[graph.StateCount];
        private readonly int[] position = new int[graph.StateCount + 1];
        private readonly List<(int State, int Component)> kept = [];
        private readonly StrongComponents components = new();

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public RegretMdp? Build(Budget budget)
        {
            components.Reset(graph.StateCount);
            if (!components.Search(graph.Edges, 0, budget))
            {
                return null;
            }

            foreach (var target in graph.Target.AsSpan(0, graph.BranchCount))
            {
                incoming[target] += (byte)(incoming[target] < byte.MaxValue ? 1 : 0);
            }

            for (var (i, placed) = (0, 0); i < components.Count; i++)
            {
                var idle = IsIdle(i);
                foreach (var state in components[i])
                {
                    if ((++placed & 0xFFFF) == 0 && budget.IsSpent)
                    {
                        return null;
                    }

                    if (idle || Value(state) == goal.Worst)
                    {
                        rowOf[state] = rowOf[state].Length == 0 ? Row.LeavesMdp : Forget(state);
                    }
                    else if (!TryBypass(state))
                    {
                        Keep(state);
                        kept.Add((state, i));
                    }
                }
            }

            // Where nothing can be lost at the start, it does not matter what could be lost later.
            if (kept is not [.., (0, _)])
            {
                kept.Clear();
            }

            return Assemble(budget);
        }

        private double Value(int state) => goal.Sure(state < values.Length ? values[state] : goal.Unknown);

        private Row Forget(int state)
        {
            reach[rowOf[state].Start] = (Outside, 1);
            return rowOf[state];
        }

        private bool IsOutside(int state) => rowOf[state] == Row.LeavesMdp;

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        private (double Worth, double Away) UntilLeft(int state, int choice)
        {
            var (sum, away) = (graph.RewardOf(choice), 0.0);
            for (var branch = graph.BranchStart[choice]; branch < graph.BranchStart[choice + 1]; branch++)
            {
                var probability = graph.Target[branch] == state ? 0 : graph.Probability[branch];
                (sum, away) = probability > 0 ? (sum + (probability * Value(graph.Target[branch])), away + probability) : (sum, away);
            }

            return (away > 0 ? sum / away : goal.Stay, away);
        }

        private double Best(int state)
        {
            var best = goal.Worst;
            for (var choice = graph.First[state]; choice < graph.End[state]; choice++)
            {
                best = UntilLeft(state, choice).Worth is var worth && goal.IsBetter(worth, best) ? worth : best;
            }

            return best;
        }

        /// <summary>
        /// The tolerance applies before self-loops are multiplied back in, so that a choice that rarely leaves still shows what it loses.
        /// </summary>
        private double Regret(int state, int choice, double best)
        {
            var (worth, away) = UntilLeft(state, choice);
            if (away == 0)
            {
                return graph.RewardOf(choice);
            }

            return Math.Abs(worth - best) > tolerance * best ? Math.Abs(worth - best) * away : 0;
        }

        /// <summary>Whether nothing can be lost in a component or after it.</summary>
        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        private bool IsIdle(int component)
        {
            var states = components[component];
            foreach (var state in states)
            {
                var decides = graph.End[state] - graph.First[state] > 1;
                var (mayTrap, best) = (decides && !goal.StayingIsBest && Value(state) != goal.Stay, decides ? Best(state) : 0);
                for (var choice = graph.First[state]; choice < graph.End[state]; choice++)
                {
                    foreach (var target in graph.TargetsOf(choice))
                    {
                        if (components.ComponentOf(target) == component ? mayTrap : !IsOutside(target))
                        {
                            return false;
                        }
                    }

                    if (decides && Regret(state, choice, best) > 0)
                    {
                        return false;
                    }
                }
            }

            return true;
        }

        /// <summary>Bypasses a state without a decision, unless a cycle already leads to it or that would add edges.</summary>
        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        private bool TryBypass(int state)
        {
            if (state == 0 || rowOf[state].Length > 0 || graph.End[state] - graph.First[state] != 1)
            {
                return false;
            }

            var targets = graph.TargetsOf(graph.First[state]);
            if (targets is [var only] && rowOf[only].Length is > 0 and var shared && IsCheap(shared))
            {
                rowOf[state] = rowOf[only];
                return true;
            }

            Resolve(graph.First[state]);
            if (rowOf[state].Length > 0 || !IsCheap(row.Count))
            {
                return false;
            }

            rowOf[state] = new Row(reach.Count, row.Count);
            reach.AddRange(row);
            return true;

            bool IsCheap(int length) => length <= 2 || (length <= LongestBypass && length * incoming[state] <= length + incoming[state] + 2);
        }

        private void Keep(int state)
        {
            if (rowOf[state].Length == 0)
            {
                rowOf[state] = new Row(reach.Count, 1);
                reach.Add((state, 1));
            }
        }

        /// <summary>Fills <see cref="row"/> with where a choice leads, past bypassed states. A successor not yet placed is kept.</summary>
        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        private void Resolve(int choice)
        {
            row.Clear();
            for (var branch = graph.BranchStart[choice]; branch < graph.BranchStart[choice + 1]; branch++)
            {
                Keep(graph.Target[branch]);
                var (start, length) = rowOf[graph.Target[branch]];
                foreach (var (state, probability) in CollectionsMarshal.AsSpan(reach).Slice(start, length))
                {
                    ref var at = ref position[state + 1];
                    if (at >= row.Count || row[at].State != state)
                    {
                        at = row.Count;
                        row.Add((state, 0));
                    }

                    CollectionsMarshal.AsSpan(row)[at].Probability += probability * graph.Probability[branch];
                }
            }
        }

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        private RegretMdp? Assemble(Budget budget)
        {
            kept.Reverse();
            var (nodes, nodeOf) = (new SparseMdp(hasRewards: true), new int[graph.StateCount + 1]);
            var mdp = new RegretMdp(nodes, goal, kept.Count, Value(0));
            var (away, leaving, kinds) = (new List<double>(), new List<double>(), new List<int>());
            nodes.GrowStates(kept.Count);
            for (var node = kept.Count - 1; node >= 0; node--)
            {
                var (state, value) = (kept[node].State, Value(kept[node].State));
                (mdp.StateOf[node], nodeOf[state + 1]) = (state, node + 1);
                mdp.BlockEnd[node] = node + 1 < kept.Count && kept[node + 1].Component == kept[node].Component
                    ? mdp.BlockEnd[node + 1]
                    : node + 1;
                mdp.MostLoss[node] = Finite(Math.Abs(value - goal.Worst));
                mdp.LossIfTrapped[node] = goal.StayingIsBest ? 0 : Finite(Math.Abs(value - goal.Stay));
            }

            for (var node = 0; node < kept.Count; node++)
            {
                if ((node & 0xFFFF) == 0 && budget.IsSpent)
                {
                    return null;
                }

                var (state, best) = (kept[node].State, Best(kept[node].State));
                mdp.BlockStart[node] = node > 0 && mdp.BlockEnd[node - 1] > node ? mdp.BlockStart[node - 1] : node;
                mdp.OnCycles += mdp.BlockEnd[node] > mdp.BlockStart[node] + 1 ? 1 : 0;
                mdp.MostChoices = Math.Max(mdp.MostChoices, graph.ChoicesOf(state));
                nodes.Open(node);
                for (var choice = graph.First[state]; choice < graph.End[state]; choice++)
                {
                    Resolve(choice);
                    var (moved, left) = (0.0, 0.0);
                    foreach (var (target, probability) in row)
                    {
                        (moved, left) = (moved + (target == state ? 0 : probability), left + (nodeOf[target + 1] == 0 ? probability : 0));
                        if (target != state && nodeOf[target + 1] > 0)
                        {
                            nodes.AddBranch(nodeOf[target + 1] - 1, probability);
                        }
                    }

                    nodes.EndChoice(node, Finite(Regret(state, choice, best)));
                    away.Add(moved);
                    leaving.Add(left);
                    kinds.Add(space.KindOf(choice));
                }
            }

            (mdp.LeavesNode, mdp.LeavesMdp, mdp.KindOf) = ([.. away], [.. leaving], [.. kinds]);
            return mdp;

            double Finite(double loss) => double.IsFinite(loss) ? loss : mdp.InfiniteLoss;
        }
    }
}
