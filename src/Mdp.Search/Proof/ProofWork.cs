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

    public const int Dividing = 700;
    public const int ComparingInState = 60;

    public static long Preparing(int storedStates) => 200L * storedStates;

    public static long Pass(int nodes, long branches, long openChoices) => (3L * nodes) + branches + (4 * openChoices);

    public static long Entering(long pass, int nodes, long choicesAsked, int tests, int coreNodes) =>
        100 + pass + (12L * nodes) + (choicesAsked * (4 + (3 * tests))) + (coreNodes / 64);

    public static long Judging(int chainStates, long branchesVisited, int storedStates) =>
        20_000 + Work.Certifying(chainStates, branchesVisited, storedStates);
}
