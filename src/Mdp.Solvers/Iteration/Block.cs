using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Mdp.Core;

namespace Mdp.Solvers;

/// <summary>Which ends of the surrounding intervals a <see cref="Block"/> reads.</summary>
internal enum Ends
{
    Both,
    Lower,
    Upper,
}

/// <summary>
/// The unsolved states of one strong component as a small MDP of their own, which keeps sweeps in the cache. A node is a state
/// or a collapsed end component. Self-loops are divided out, and branches that leave are folded into a constant for each choice.
/// </summary>
internal sealed class Block(Goal goal) : SparseMdp(hasRewards: false)
{
    /// <summary>Sweeps read this many branches past the last.</summary>
    public const int Padding = 2;

    public Vector128<double>[] Constant = [];
    public double[] Exit = [];

    /// <summary>Whether all branches that leave have the value 1 exactly.</summary>
    public bool[] ExitsToOne = [];

    public double Margin { get; private set; }

    /// <summary>The greatest relative width among the values outside.</summary>
    public double InheritedWidth { get; private set; }

    /// <summary>Whether a constant was cut down to <see cref="Bellman.Huge"/>, so that only the block's lower bounds are true.</summary>
    public bool Overflows { get; private set; }

    /// <summary>The least and the greatest value outside.</summary>
    public Interval Surroundings { get; private set; }

    /// <param name="graph">The whole MDP.</param>
    /// <param name="members">The states, with those of one node next to each other.</param>
    /// <param name="nodeOf">Each state's node, rising along <paramref name="members"/>; -1 outside.</param>
    /// <param name="values">The values of the states outside.</param>
    /// <param name="ends">The ends of those values to read.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Build(SparseMdp graph, ReadOnlySpan<int> members, int[] nodeOf, Interval[] values, Ends ends)
    {
        Clear();
        Overflows = false;
        Reserve(graph, members);
        GrowStates(members.IsEmpty ? 0 : nodeOf[members[^1]] + 1);
        var (widest, ratio, least, most) = (0, 1.0, goal.Top, 0.0);
        foreach (var state in members)
        {
            var node = nodeOf[state];
            if (Status[node] == StateStatus.Unexplored)
            {
                Open(node);
            }

            for (var choice = graph.First[state]; choice < graph.End[state]; choice++)
            {
                var (from, to, start) = (graph.BranchStart[choice], graph.BranchStart[choice + 1], BranchCount);
                var (sum, exit, inside, toOne, positive) = (Vector128.Create(graph.RewardOf(choice)), 0.0, 0.0, true, false);
                for (var branch = from; branch < to; branch++)
                {
                    var (target, probability) = (graph.Target[branch], graph.Probability[branch]);
                    if (nodeOf[target] < 0)
                    {
                        var (lower, upper) = values[target];
                        (lower, upper) = ends == Ends.Both ? (lower, upper) : ends == Ends.Lower ? (lower, lower) : (upper, upper);
                        sum += Vector128.Create(lower, upper) * probability;
                        (exit, toOne, positive) = (exit + probability, toOne & (lower == 1), positive | (upper > 0));
                        (least, most) = (lower < least ? lower : least, upper > most ? upper : most);
                        ratio = upper > lower * ratio ? upper / lower : ratio;
                    }
                    else if (nodeOf[target] != node)
                    {
                        AddBranch(nodeOf[target], probability);
                        inside += probability;
                    }
                }

                widest = Math.Max(widest, to - from);
                var mass = exit + inside;
                if (mass == 0 ? Bellman.OfStaying(graph.RewardOf(choice), goal.Stay) != goal.Best : !goal.Maximise && double.IsInfinity(sum[0]))
                {
                    // Neither staying for ever nor an infinite cost is ever better than having no choice.
                    BranchCount = start;
                    continue;
                }

                mass = mass == 0 ? 1 : mass;
                for (var branch = start; branch < BranchCount; branch++)
                {
                    Probability[branch] /= mass;
                }

                sum = positive && sum[1] < 1e-305 ? Vector128.Create(0, 1e-305) : sum;
                var constant = sum / mass;
                if (constant[1] > Bellman.Huge && !double.IsInfinity(sum[1]))
                {
                    (constant, Overflows) = (Vector128.Min(constant, Vector128.Create(Bellman.Huge)), true);
                }

                (Constant[ChoiceCount], Exit[ChoiceCount], ExitsToOne[ChoiceCount]) = (constant, exit / mass, toOne);
                EndChoice(node);
            }
        }

        (Margin, InheritedWidth, Surroundings) = (Bellman.Margin(widest), ratio - 1, new Interval(least, most));
    }

    /// <summary>Growing by doubling would touch twice the memory.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Reserve(SparseMdp graph, ReadOnlySpan<int> members)
    {
        var (choices, branches) = (0, 0);
        foreach (var state in members)
        {
            (choices, branches) = (choices + graph.End[state] - graph.First[state],
                branches + graph.BranchStart[graph.End[state]] - graph.BranchStart[graph.First[state]]);
        }

        Arrays.Reserve(ref Target, branches + Padding);
        Arrays.Reserve(ref Probability, branches + Padding);
        Arrays.Reserve(ref BranchStart, choices + 1);
        Arrays.Reserve(ref Constant, choices);
        Arrays.Reserve(ref Exit, choices);
        Arrays.Reserve(ref ExitsToOne, choices);
        BranchStart[0] = 0;
    }
}
