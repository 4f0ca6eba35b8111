namespace Mdp.Search;

/// <summary>The prices of the proof's operations, and its allowances. A unit is about one pass of an inner loop, as in <see cref="Work"/>.</summary>
internal static class ProofWork
{
    /// <summary>For the proof of size, unless the caller says otherwise.</summary>
    public const long ToProve = 30_000_000_000;

    /// <summary>For showing which trees are the best of their size.</summary>
    public const long ForCurve = 2_000_000_000;

    /// <summary>For solving one tree's chain, in branches that the solver visits.</summary>
    public const long ForOneChain = 2_000_000_000;

    public const int Dividing = 500;

    public static long Pass(int nodes, long branches) => (3L * nodes) + branches;

    public static long Entering(long pass, long choicesAsked, int coreNodes) => 50 + (2 * pass) + (6 * choicesAsked) + (coreNodes / 64);

    public static long Judging(int chainStates, long branchesVisited, int storedStates) => 20_000 + Work.Certifying(chainStates, branchesVisited, storedStates);
}
