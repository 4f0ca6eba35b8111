using Mdp.Core;

namespace Mdp.Search;

/// <summary>
/// The tuned numbers of the search for a tree. Amounts of work are in the units of <see cref="Work"/>. docs/search.md has the ablation that
/// keeps each part.
/// </summary>
/// <param name="mdp">The regret MDP to search in.</param>
/// <param name="budget">Its cap on work, if it has one, scales the allowances down.</param>
/// <param name="uses">Which parts are on; all by default.</param>
internal sealed class SearchPolicy(RegretMdp mdp, Budget budget, Func<SearchPart, bool>? uses = null)
{
    /// <summary>A tree of more tests is large: it has subtrees that can be changed independently of each other.</summary>
    public const int LargeTests = 10;

    /// <summary>Shrinking a tree of more tests costs more than a fresh start, which often gives a far smaller one.</summary>
    public const int HugeTests = 120;

    /// <summary>The most rounds of imitation, if no tree passes sooner.</summary>
    public const int MostImitations = 24;

    /// <summary>How many trees of each size are edited at first.</summary>
    public const int NarrowWidth = 2;

    /// <summary>Widening ends at this many.</summary>
    public const int WidestWidth = 64;

    /// <summary>How many sizes below the smallest passing tree a narrow pass visits.</summary>
    public const int NarrowSizes = 3;

    /// <summary>The same for a wide pass.</summary>
    public const int WideSizes = 12;

    /// <summary>How many restarts run side by side.</summary>
    public const int RestartsAtOnce = 4;

    /// <summary>The most tests of a subtree that is optimised as a whole.</summary>
    public const int SubtreeTests = 10;

    /// <summary>How many subtrees of one tree are optimised on one sample. Twice as many are reshaped.</summary>
    public const int SubtreesPerSample = 8;

    /// <summary>Between two certifications, the search does at least this many times the work of one.</summary>
    public const int WorkPerCertification = 12;

    /// <summary>Where this many trees seemed to pass and did not, estimates lead nowhere.</summary>
    public const int MostRefutations = 200;

    /// <summary>For finding a tree that passes.</summary>
    public const long MostWorkToFind = 16_000_000_000;

    private const long MostWorkToShrink = 11_000_000_000;
    private const long LeastPatience = 60_000_000;

    /// <summary>Each leaf of a controller is one of many, so even a small one can be varied in many ways.</summary>
    private const long LeastPatienceOfController = 500_000_000;
    private const long PatiencePerCubedTest = 600_000;
    private const int BatchesOfPatience = 150;
    private const int RestartsPerTest = 14;

    /// <summary>With this many nodes on cycles, one estimate takes a good part of a second.</summary>
    private const int ExpensiveCycleNodes = 300_000;

    /// <summary>Whether only a few dozen estimates can be afforded. The search then imitates, and shrinks that tree on samples.</summary>
    public bool HasExpensiveEstimates => mdp.OnCycles >= ExpensiveCycleNodes;

    /// <summary>See <see cref="MostWorkToFind"/>.</summary>
    public long WorkToFind => Math.Min(MostWorkToFind, budget.MaxWork ?? MostWorkToFind);

    /// <summary>For shrinking the first tree that passes. <see cref="Patience"/> mostly ends the search sooner.</summary>
    public long WorkToShrink => Math.Min(MostWorkToShrink, budget.MaxWork ?? MostWorkToShrink);

    /// <summary>For the controller starts, and as much again for the first pass down the sizes and for the first pass up.</summary>
    public long WorkOfStart => WorkToShrink / 8;

    /// <summary>For rewriting the final tree, and again for cutting it.</summary>
    public long WorkToSimplify => WorkToShrink / 20;

    /// <summary>False where estimates will hardly be expensive: the solution has too few states, or took few sweeps.</summary>
    public static bool MayHaveExpensiveEstimates(Solution solution) =>
        solution.Space.Count >= ExpensiveCycleNodes && solution.Work > 20L * solution.Space.Graph.BranchCount;

    public static bool IsLarge(CompiledTree tree) => tree.Tests > LargeTests;

    /// <summary>How many decisions are sampled to rank the edits of a tree.</summary>
    public static int SampleSize(CompiledTree tree) => Math.Min(400 + (25 * tree.Tests), 20_000);

    /// <summary>How many restarts in a row may fail. This ends the search on a small model, where they cost next to nothing.</summary>
    public static int MostFailedRestarts(int? testsToBeat) => RestartsPerTest * Math.Min(testsToBeat ?? LargeTests, 2 * LargeTests);

    /// <summary>For finding out, after a search, whether the other form of tree is much smaller.</summary>
    public static long WorkForOtherForm(long searched) => 5_000_000 + (searched / 32);

    public bool Uses(SearchPart part) => uses?.Invoke(part) ?? true;

    /// <summary>
    /// The work that may follow the last smaller tree. The ways to vary a small tree grow fast with its size, and a large one is improved subtree
    /// by subtree, which takes some batches of estimates whatever they cost. A tree that took long to find gets longer.
    /// </summary>
    public static long Patience(int? testsToBeat, long workSoFar, long workPerBatch, bool isController)
    {
        var most = MostWorkToShrink / 5;
        var bySize = testsToBeat is { } tests ? (long)Math.Min(PatiencePerCubedTest * Math.Pow(tests, 3), most) : most;
        var byBatches = testsToBeat > LargeTests ? Math.Min(BatchesOfPatience * workPerBatch, 2 * most) : 0;
        var least = isController ? LeastPatienceOfController : LeastPatience;
        return Math.Max(Math.Max(bySize, byBatches), Math.Max(least, workSoFar / 4));
    }

    /// <summary>The work of one move's turn. Each move gets a few turns before patience runs out.</summary>
    public long Turn(long patience) => Math.Min(patience, WorkToShrink) / 12;

    /// <summary>
    /// About the relative error of an estimate on a cycle. The edits of a large tree each change little, and are combined by what they change,
    /// so it needs more digits than a small one.
    /// </summary>
    public double CycleTolerance(int tests) => (HasExpensiveEstimates, tests > LargeTests) switch
    {
        (true, _) => 3e-3,
        (false, true) => 3e-5,
        (false, false) => 2e-4,
    };

    /// <summary>The same for <see cref="LossToGo"/>, which only ranks edits.</summary>
    public double RankingTolerance(int tests) => Math.Min(2e-2, 70 * CycleTolerance(tests));
}
