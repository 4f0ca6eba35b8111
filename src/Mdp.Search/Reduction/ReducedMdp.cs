using Mdp.Core;

namespace Mdp.Search;

/// <summary>
/// Some of a space's states as a smaller MDP. Its states are called nodes. Most states with only one choice are eliminated: a branch to one
/// becomes the branches that follow it. Nodes are numbered so that edges go forwards as far as cycles allow, and node 0 is the initial state.
/// A node has the choices of its state, in their order. A choice's branches leave out its self-loop, and all that leaves the reduced MDP.
/// </summary>
/// <remarks>The rewards are 0. A derived class says what the choices earn.</remarks>
internal class ReducedMdp(SparseMdp graph, int[] stateOf, double[] leavesNode, double[] leavesMdp, int[] kindOf)
{
    /// <summary>A state is not eliminated if that would give a smaller probability. So a product of three such numbers cannot underflow.</summary>
    public const double LeastProbability = 1e-100;

    protected ReducedMdp(ReducedMdp reduced)
        : this(reduced.Graph, reduced.StateOf, reduced.LeavesNode, reduced.LeavesMdp, reduced.KindOf)
    {
    }

    public SparseMdp Graph { get; } = graph;

    /// <summary>For each node, its number in the state space.</summary>
    public int[] StateOf { get; } = stateOf;

    /// <summary>For each choice, the probability that it leaves its node.</summary>
    public double[] LeavesNode { get; } = leavesNode;

    /// <summary>For each choice, the probability that it leaves the reduced MDP.</summary>
    public double[] LeavesMdp { get; } = leavesMdp;

    /// <summary>For each choice, the number of its kind in the state space.</summary>
    public int[] KindOf { get; } = kindOf;

    public int Count => StateOf.Length;

    /// <summary>Reduces a space to some of its states. A run that comes to any other leaves the reduced MDP for good.</summary>
    /// <param name="space">The space.</param>
    /// <param name="states">Successors first, as far as cycles allow. The last is the initial state, unless there is none.</param>
    /// <param name="budget">When it runs out, the result is null.</param>
    public static ReducedMdp? Of(StateSpace space, int[] states, Budget budget) => new MdpReducer(space, states).Reduce(budget);

    public int ChoicesOf(int node) => Graph.ChoicesOf(node);
}
