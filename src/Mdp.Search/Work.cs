namespace Mdp.Search;

/// <summary>
/// The price of each operation of the search, the preventions and the proofs. Their limits are in this counted work and not in time, so that a seed
/// gives one result on any machine. A <see cref="WorkMeter"/> adds the prices up.
/// </summary>
/// <remarks>
/// A unit is about one pass of an inner loop: reading one branch, or adding to one bin. A price is a count of such passes, read off its loop.
/// The prices are checked as a whole: docs/measurements.md gives the time that a unit takes. All counts are 64 bits wide, so no product overflows.
/// </remarks>
internal static class Work
{
    // Solving and exploring.
    public static long Certifying(long chainStates, long branchesVisited, long storedStates) =>
        (200 * chainStates) + (2 * branchesVisited) + storedStates;

    public static long Exploring(long branches) => 120 * branches;

    // Estimating a tree's loss.
    public const long SkippingNode = 2;

    public static long Estimate(long nodes) => 50 + (((nodes / 64) + 1) / 2);

    public static long Merging(long nodes, long cells) => 200 + (30 * nodes) + (cells / 2);

    public static long WalkingTree(long steps) => 2 + (2 * steps);

    public static long Pushing(long choices, long branches) => 8 + (2 * choices) + branches;

    public static long BellmanStep(long choices, long branches) => 2 + (2 * choices) + (branches / 2);

    public static long BuildingChain(long states, long branches) => (16 * states) + (5 * branches);

    public static long CopyingComponent(long states, long branches) => 4 * (states + branches);

    public static long Sweep(long states, long branches) => (2 * states) + branches;

    // Proposing trees.
    public const long SamplingDecision = 25;
    public const long ScoringFlag = 8;
    public const long ScoringLeaf = 5;

    public static long Proposing(long tests) => 10_000 + (2000 * tests);

    public static long Classifying(long decisions, long depth) => 10 + (decisions * (12 + (3 * Math.Min(depth, 16))));

    public static long ListingFlags(long flags) => 10 + flags;

    public static long Histograms(long decisions, long cells, long bins, long columns) =>
        decisions + cells + (cells > 0 ? bins + (10 * columns) : bins / 4);

    public static long OptionHistogram(long decisions, long bins, long thresholds, long options) =>
        20 + (decisions * (2 + (options / 2))) + ((bins + (2 * thresholds)) * options / 2);

    public static long FindingLeastRisky(long branches) => 60 * branches;

    public static long Imitating(long nodes, long rows, long columns, long depth) =>
        (10 * nodes) + (rows * (4 + columns) * (20 + (2 * Math.Min(depth, 20))));

    // Preventions.
    public static long Restricting(long states, long branches) => 3000 + (4 * states) + (12 * branches);

    public static long Probing(long probes, bool areDerived) => probes * (areDerived ? 30 : 3);

    // Proofs.
    public const long SplittingFamily = 700;
    public const long ComparingInState = 60;

    public static long PreparingProof(long storedStates) => 200 * storedStates;

    public static long SweepingFamily(long nodes, long branches, long openChoices) => (3 * nodes) + branches + (4 * openChoices);

    public static long RestrictingToFamily(long sweep, long reachedNodes, long choicesAsked, long tests, long allNodes) =>
        100 + sweep + (12 * reachedNodes) + (choicesAsked * (4 + (3 * tests))) + (allNodes / 64);

    public static long CheckingMember(long chainStates, long branchesVisited, long storedStates) =>
        20_000 + Certifying(chainStates, branchesVisited, storedStates);
}
