namespace Mdp.Search;

/// <summary>
/// The prices of the search's operations, and its allowances. Limits are in this counted work and not in time, so that a seed gives one tree
/// on any machine.
/// </summary>
/// <remarks>
/// A unit is about one pass of an inner loop: reading one branch, or adding to one bin. The prices are counts of such passes, read off each loop.
/// They are checked as a whole: the search logs its work, and docs/measurements.md gives the time that a unit takes.
/// </remarks>
internal static class Work
{
    /// <summary>For finding a tree that passes.</summary>
    public const long ToFind = 16_000_000_000;

    /// <summary>For shrinking it. <see cref="Effort"/> stops sooner where more work has stopped paying.</summary>
    public const long ToShrink = 7_000_000_000;

    /// <summary>The same for a controller, and where estimates cost so much that fewer than about a thousand batches would fit.</summary>
    public const long ToShrinkByCostlySteps = 11_000_000_000;

    /// <summary>For rewriting the final tree, and again for cutting it.</summary>
    public const long ToSimplify = 500_000_000;

    /// <summary>For bounding what random play achieves, in branches that the solver visits.</summary>
    public const long ForRandomPlay = 1_250_000_000;

    public const int SkippingNode = 2;
    public const int SamplingDecision = 25;
    public const int ScoringFlag = 8;
    public const int PairingFlag = 5;

    public static long Exploring(int branches) => 120L * branches;

    public static long Restricting(int states, int branches) => 3000 + (4L * states) + (12L * branches);

    public static long Probing(int probes, bool areDerived) => probes * (areDerived ? 30L : 3);

    /// <summary>For finding out, after a search, whether the other form of tree is much smaller.</summary>
    public static long ForOtherForm(long searched) => 5_000_000 + (searched / 32);

    public static long Estimate(int nodes) => 50 + (((nodes / 64) + 1) / 2);

    public static long Merging(int nodes, int cells) => 200 + (30L * nodes) + (cells / 2);

    public static long Judging(int steps) => 2 + (2 * steps);

    public static long Pushing(int choices, int branches) => 8 + (2 * choices) + branches;

    public static long JudgingAll(int blocks, int tests) => blocks * (4L + Math.Min(tests, 64));

    public static long Pulling(int nodes, long branches) => (2L * nodes) + (branches / 2);

    public static long BuildingChain(int states, int branches) => (16L * states) + (5L * branches);

    public static long CopyingComponent(int states, int branches) => 4L * (states + branches);

    public static long Sweep(int states, int branches) => (2L * states) + branches;

    public static long Proposing(int tests) => 10_000 + (2000L * tests);

    public static long Aiming(int decisions, int depth) => 10 + (decisions * (12L + (3 * Math.Min(depth, 16))));

    public static long ListingFlags(int flags) => 10L + flags;

    public static long Histograms(int decisions, long cells, int bins, int columns) =>
        decisions + cells + (cells > 0 ? bins + (10L * columns) : bins / 4);

    public static long OptionHistogram(int decisions, int bins, int thresholds, int options) =>
        20 + ((long)decisions * (2 + (options / 2))) + ((bins + (2L * thresholds)) * options / 2);

    public static long DepthTwo(int decisions, int columns, long bins, int leaves) =>
        ((long)columns * columns * decisions * (2 + (leaves / 2))) + (4 * bins * bins * leaves);

    public static long Routing(int branches) => 60L * branches;

    public static long Imitating(int nodes, int rows, int columns, int depth) =>
        (10L * nodes) + ((long)rows * (4 + columns) * (20 + (2 * Math.Min(depth, 20))));

    public static long Certifying(int chainStates, long branchesVisited, int storedStates) =>
        (200L * chainStates) + (2 * branchesVisited) + storedStates;
}
