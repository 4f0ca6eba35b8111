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
    /// <summary>The node of a state that is not in the block.</summary>
    public const int Outside = -1;

    /// <summary>For each choice, bounds on its reward plus what it gets by leaving.</summary>
    public Vector128<double>[] Constant = [];

    /// <summary>For each choice, the probability of leaving.</summary>
    public double[] Exit = [];

    /// <summary>For each choice, whether all branches that leave have the value 1 exactly.</summary>
    public bool[] ExitsToOne = [];

    private double leastOutside;
    private double greatestOutside;
    private double widestRatio;

    /// <summary>The rounding of a Bellman step over the widest choice. It covers that of folding the choice too.</summary>
    public double Margin { get; private set; }

    /// <summary>The greatest relative width among the values outside.</summary>
    public double InheritedWidth => widestRatio - 1;

    /// <summary>Whether a constant was cut down to <see cref="Rounding.Huge"/>, so that only the block's lower bounds are true.</summary>
    public bool Overflows { get; private set; }

    /// <summary>The least and the greatest value outside.</summary>
    public Interval Surroundings => new(leastOutside, greatestOutside);

    public bool IsChain => ChoiceCount == StateCount;

    /// <param name="graph">The whole MDP.</param>
    /// <param name="members">The states, with those of one node next to each other.</param>
    /// <param name="nodeOf">Each state's node, rising along <paramref name="members"/>, or else <see cref="Outside"/>.</param>
    /// <param name="values">The values of the states outside.</param>
    /// <param name="ends">The ends of those values to read.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Build(SparseMdp graph, ReadOnlySpan<int> members, int[] nodeOf, Interval[] values, Ends ends)
    {
        Reset(graph, members);
        GrowStates(members.IsEmpty ? 0 : nodeOf[members[^1]] + 1);
        var bellman = new Bellman(graph);
        var widest = 0;
        foreach (var state in members)
        {
            var node = nodeOf[state];
            if (Status[node] == StateStatus.Unexplored)
            {
                Open(node);
            }

            for (var choice = graph.First[state]; choice < graph.End[state]; choice++)
            {
                var reward = graph.RewardOf(choice);
                EndFolded(node, reward, bellman.OverBranches(choice, new Folding(this, node, nodeOf, values, ends, reward)));
                widest = Math.Max(widest, graph.BranchStart[choice + 1] - graph.BranchStart[choice]);
            }
        }

        Target.AsSpan(BranchCount, Bellman.BranchesReadAhead).Clear();
        Margin = Rounding.OfStep(widest);
    }

    /// <summary>Makes a choice of the branches that were added last, unless it is never better than having none.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void EndFolded(int node, double reward, Folding folded)
    {
        var firstBranch = BranchStart[ChoiceCount];
        var leavingNode = folded.Exit + folded.Inside;
        var staysInVain = leavingNode == 0 && IntervalStep.OfStaying(reward, goal.StayValue) != goal.Best;
        if (staysInVain || (!goal.Maximise && double.IsInfinity(folded.Sum[0])))
        {
            BranchCount = firstBranch;
            return;
        }

        var divisor = leavingNode == 0 ? 1 : leavingNode;
        for (var branch = firstBranch; branch < BranchCount; branch++)
        {
            Probability[branch] /= divisor;
        }

        var hasUnderflowed = folded.ExitsAboveZero && folded.Sum[1] < Rounding.Underflow;
        var constant = (hasUnderflowed ? Vector128.Create(0, Rounding.Underflow) : folded.Sum) / divisor;
        if (constant[1] > Rounding.Huge && !double.IsInfinity(folded.Sum[1]))
        {
            constant = Vector128.Min(constant, Vector128.Create(Rounding.Huge));
            Overflows = true;
        }

        Constant[ChoiceCount] = constant;
        Exit[ChoiceCount] = folded.Exit / divisor;
        ExitsToOne[ChoiceCount] = !folded.ExitsBelowOne;
        EndChoice(node);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void NoteOutside(double lower, double upper)
    {
        leastOutside = double.MinNative(leastOutside, lower);
        greatestOutside = double.MaxNative(greatestOutside, upper);
        widestRatio = upper > lower * widestRatio ? upper / lower : widestRatio;
    }

    /// <summary>Empties the block, and makes all its room at once. Growing by doubling would touch twice the memory.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Reset(SparseMdp graph, ReadOnlySpan<int> members)
    {
        Clear();
        Overflows = false;
        leastOutside = goal.Top;
        greatestOutside = 0;
        widestRatio = 1;
        var choices = 0;
        var branches = Bellman.BranchesReadAhead;
        foreach (var state in members)
        {
            choices += graph.ChoicesOf(state);
            branches += graph.SuccessorsOf(state).Length;
        }

        Arrays.Reserve(ref Target, branches);
        Arrays.Reserve(ref Probability, branches);
        Arrays.Reserve(ref BranchStart, choices + 1);
        Arrays.Reserve(ref Constant, choices);
        Arrays.Reserve(ref Exit, choices);
        Arrays.Reserve(ref ExitsToOne, choices);
        BranchStart[0] = 0;
    }

    /// <summary>The back end that copies a choice: it adds the branches to other nodes to the block, and sums those that leave.</summary>
    private struct Folding(Block block, int node, int[] nodeOf, Interval[] values, Ends ends, double reward) : IChoiceBackend
    {
        public Vector128<double> Sum = Vector128.Create(reward);
        public double Exit;
        public double Inside;
        public bool ExitsBelowOne;
        public bool ExitsAboveZero;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Add(int target, Vector128<double> probability)
        {
            if (nodeOf[target] == Outside)
            {
                var lower = ends == Ends.Upper ? values[target].Upper : values[target].Lower;
                var upper = ends == Ends.Lower ? values[target].Lower : values[target].Upper;
                Sum += Vector128.Create(lower, upper) * probability;
                Exit += probability[0];
                ExitsBelowOne |= lower != 1;
                ExitsAboveZero |= upper > 0;
                block.NoteOutside(lower, upper);
            }
            else if (nodeOf[target] != node)
            {
                block.AddBranch(nodeOf[target], probability[0]);
                Inside += probability[0];
            }
        }
    }
}
