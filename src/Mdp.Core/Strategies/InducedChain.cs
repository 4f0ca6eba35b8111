namespace Mdp.Core;

/// <summary>The Markov chain of a policy, as far as it was explored, with the value of each of its states.</summary>
/// <param name="Graph">One choice in each open state: the mixture that the policy plays.</param>
/// <param name="Origin">For each state of the chain, its number in the state space.</param>
/// <param name="Values">Bounds on what the policy achieves from each state of the chain.</param>
/// <param name="IsClosed">Whether the chain has no frontier and was solved to the end.</param>
internal sealed record InducedChain(SparseMdp Graph, int[] Origin, Interval[] Values, bool IsClosed)
{
    public Interval Value => Values[0];
}
