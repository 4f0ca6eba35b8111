namespace Mdp.Core;

/// <summary>
/// An upper bound on the steps, or on a reward, that a solver counts for itself. The states then hold no counter, and so no strategy can see it.
/// </summary>
/// <param name="Most">What a run may spend.</param>
/// <param name="Reward">What each branch costs, which a graph keeps in <see cref="SparseMdp.Cost"/>. If null, each costs one step.</param>
internal sealed record Deadline(int Most, RewardCounter? Reward = null)
{
    /// <summary>From this bound on, leaving the counter out of the states is worth a tree that cannot test it.</summary>
    private const int LeastLong = 200;

    public bool IsLong => Most >= LeastLong;

    /// <summary>What is counted, as a sentence calls it.</summary>
    public string Subject => Reward is null ? "the step" : "the reward gathered";

    public int CostOf(int[]? costs, int branch) => Reward is null ? 1 : costs![branch];
}
