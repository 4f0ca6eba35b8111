using Mdp.Core;

namespace Mdp.Search;

/// <summary>
/// Local search with a beam for each size of tree. To expand a size is to estimate the most promising edits of its best trees, which land in
/// the beams of that size and others. A pass expands the sizes downwards from the smallest tree that passes, and then upwards.
/// </summary>
/// <param name="search">Estimates and edits trees.</param>
/// <param name="random">Picks the samples of decisions.</param>
internal sealed class BeamSearch(SearchContext search, Random random)
{
    private const int ParentsPerBatch = 8;
    private const int MostLeaves = 64;
    private const int MostBreadth = 16;

    /// <summary>No size is left out that is within this many tests of the largest useful one.</summary>
    private const int NearSizes = 8;

    /// <summary>A climb ends once this many sizes, and one more for each tree of the width, have each saved less than half a percent.</summary>
    private const int StalledSizes = 4;

    /// <summary>For each tree that was estimated, by its hash, the cutoff that it lost more than; infinite if its loss is known.</summary>
    private readonly Dictionary<ulong, double> tried = [];
    private long? pauseAt;

    /// <summary>The breadth at which estimating a tree's edits costs about as much as ranking them. Fewer would waste the ranking.</summary>
    private double balancedBreadth = 1;

    public Beams Beams { get; } = new(search);

    /// <summary>If set, no tree grows beyond this many tests.</summary>
    public int? MostTests { get; init; }

    /// <summary>If set, no edit may bring in this feature.</summary>
    public int? TabuFeature { get; set; }

    /// <summary>Called whenever new trees have come into the beams.</summary>
    public Action AfterBatch { get; init; } = () => { };

    public Func<bool> IsOver { get; init; } = () => search.MustStop;

    /// <summary>The most tests of a tree that would be progress: within the limit, and smaller than any that passes. Null for any number.</summary>
    public int? MostUsefulTests => Beams.FewestPassing is not { } passing || MostTests < passing ? MostTests : passing - 1;

    public bool MustPause => search.Spent > pauseAt || IsOver();

    private int TestsOfBestUseful => Beams.BestWithin(MostUsefulTests)?.Tree.Tests ?? 0;

    /// <summary>Makes some passes, which stop once they have done about some work. True if they finished.</summary>
    public bool Within(long work, Action passes)
    {
        pauseAt = search.Spent + work;
        passes();
        var hasFinished = search.Spent <= pauseAt;
        pauseAt = null;
        return hasFinished;
    }

    /// <summary>Takes in trees whose losses are known.</summary>
    public void Adopt(IEnumerable<Candidate> candidates)
    {
        foreach (var candidate in candidates.Where(candidate => double.IsFinite(candidate.Loss)))
        {
            tried[candidate.Tree.Hash] = double.PositiveInfinity;
            Beams.Add(candidate);
        }
    }

    /// <summary>Estimates some trees, and takes them in.</summary>
    public void Offer(IEnumerable<CompiledTree> trees) => Estimate([.. trees.Select(tree => new Trial(tree)).Where(MarkAsTried)]);

    /// <summary>Edits find the best of many leaves sooner than trying all does, but only where a tree may have tests.</summary>
    public void OfferLeaves() => Offer(MostTests == 0 ? search.Features.Leaves() : search.Features.Leaves().Take(MostLeaves));

    /// <summary>Goes down and up the largest useful sizes. False if there was nothing left to try.</summary>
    public bool Pass(int width, int sizes) => Descend(width, sizes) | Climb(width, sizes);

    /// <summary>Makes passes, and wider ones whenever there is nothing left to try, until it must pause.</summary>
    public void Exhaust()
    {
        for (var width = SearchPolicy.NarrowWidth; width <= SearchPolicy.WidestWidth && !MustPause;)
        {
            if (!Pass(width, SearchPolicy.NarrowSizes))
            {
                width *= 2;
            }
        }
    }

    /// <summary>Goes down from the smallest tree that passes, and starts again from each smaller one. False if there was nothing to try.</summary>
    public bool Descend(int width, int sizes)
    {
        var hasTried = false;
        var tests = Beams.FewestPassing ?? Beams.BestWithin(null)?.Tree.Tests ?? 0;
        for (var sizesLeft = sizes; tests >= 0 && sizesLeft > 0 && !MustPause;)
        {
            var before = Beams.FewestPassing;

            // While each step finds a smaller tree, the very best edits are enough.
            hasTried |= Expand(tests, width, isHurried: sizesLeft == sizes);
            if (Beams.FewestPassing is { } passing && (before is null || passing < before))
            {
                tests = passing;
                sizesLeft = sizes;
            }
            else if (tests > MostTests + NearSizes)
            {
                // Sizes that are far too large do not count.
                tests = Beams.Sizes.LastOrDefault(size => size < tests);
            }
            else
            {
                tests--;
                sizesLeft--;
            }
        }

        return hasTried;
    }

    /// <summary>Goes up the useful sizes while larger trees still lose less. False if there was nothing left to try.</summary>
    /// <param name="width">How many trees of each size are edited.</param>
    /// <param name="sizes">If set, it starts this far below the best useful tree, and otherwise at the smallest tree.</param>
    public bool Climb(int width, int? sizes = null)
    {
        var hasTried = false;
        var stalled = 0;
        var tests = Math.Max(Beams.Sizes.FirstOrDefault(), (TestsOfBestUseful - sizes) ?? 0);
        while (IsUseful(tests) && stalled < StalledSizes + width && !MustPause)
        {
            var before = TestsOfBestUseful;
            hasTried |= Expand(tests, width);
            var hasGained = Beams.LeastLossUpTo(tests + 1) < Beams.LeastLossUpTo(tests) * 0.995;
            stalled = hasGained || !IsUseful(tests + NearSizes) ? 0 : stalled + 1;

            // Where several edits together have jumped ahead, the sizes between are left out.
            var hasJumped = TestsOfBestUseful > before + 2;
            tests = hasJumped ? Math.Max(tests + 1, TestsOfBestUseful) : tests + 1;
        }

        return hasTried;
    }

    /// <summary>Estimates the edits of some trees one by one, and then, for a large tree, those that held up together.</summary>
    public void TryEdits(IReadOnlyList<Candidate> parents, IReadOnlyList<List<CompiledTree>> edits, int width)
    {
        var trials = parents.Zip(edits, (parent, own) =>
            own.Select(edited => new Trial(edited, CutoffOfEdit(parent, edited, width))).Where(MarkAsTried).ToList()).ToList();
        var estimated = Estimate([.. trials.SelectMany(own => own)]).ToDictionary(candidate => candidate.Tree);
        var combined = parents.Index().Where(parent => SearchPolicy.IsLarge(parent.Item.Tree)).SelectMany(parent =>
        {
            var heldUp = trials[parent.Index].Select(trial => estimated.GetValueOrDefault(trial.Tree)).OfType<Candidate>();
            return Combined(parent.Item, heldUp, width);
        }).ToList();
        if (combined.Count > 0 && !MustPause && search.Policy.Uses(SearchPart.CombinedEdits))
        {
            Estimate(combined);
        }
    }

    private bool IsUseful(int tests) => MostUsefulTests is not { } most || tests <= most;

    /// <summary>Tries the edits of the best trees of one size, and more edits of the better trees. False if all had been tried.</summary>
    private bool Expand(int tests, int width, bool isHurried = false)
    {
        var balanced = (int)Math.Round(balancedBreadth);
        var isBalanced = !isHurried && balanced > SearchPolicy.NarrowWidth && search.Policy.Uses(SearchPart.BalancedBreadth);
        var leastBreadth = isBalanced ? balanced : SearchPolicy.NarrowWidth;
        var parents = new List<Parent>();
        foreach (var (place, candidate) in Beams[tests].Take(width).Index())
        {
            var breadth = Math.Max(leastBreadth, Math.Min(width / (1 + place), MostBreadth));
            if (breadth >= 2 * candidate.Breadth)
            {
                parents.Add(new Parent(candidate, breadth));
            }
        }

        foreach (var batch in parents.Chunk(ParentsPerBatch).TakeWhile(_ => !MustPause))
        {
            var mayGrow = IsUseful(tests + 1);
            var offset = random.NextDouble();
            var start = search.Spent;
            var edits = search.InParallel(batch.Length, (i, own) => EditsOf(batch[i], own.Own, mayGrow, offset));
            var ofRanking = search.Spent - start;
            TryEdits([.. batch.Select(parent => parent.Candidate)], edits, width);
            var ofEstimating = Math.Max(1, search.Spent - start - ofRanking);
            var wouldBalance = batch.Average(parent => parent.Breadth) * ofRanking / ofEstimating;
            balancedBreadth = Math.Clamp(Math.Sqrt(balancedBreadth * wouldBalance), 1, 2 * MostBreadth);
        }

        return parents.Count > 0;
    }

    private List<CompiledTree> EditsOf(Parent parent, Workspace workspace, bool mayGrow, double offset)
    {
        if (search.MustStop)
        {
            return [];
        }

        var tree = parent.Candidate.Tree;
        parent.Candidate.Breadth = parent.Breadth;
        workspace.Sample.Draw(tree, SearchPolicy.SampleSize(tree), offset);
        return workspace.Ranker.Propose(tree, parent.Breadth, mayGrow, TabuFeature).ConvertAll(edit => edit.Tree);
    }

    /// <summary>The sets of edits that promise a better tree, and first those that would lose a little less than is allowed.</summary>
    private IEnumerable<Trial> Combined(Candidate parent, IEnumerable<Candidate> edited, int width)
    {
        var replacements = edited.Select(child => Replacement.Between(parent.Tree, child.Tree, child.Loss - parent.Loss)).ToList();
        var trials =
            from set in ReplacementSet.ByRisingPrice(replacements)
            let tests = parent.Tree.Tests + set.AddedTests
            let loss = parent.Loss + set.AddedLoss
            where set.Replacements.Count > 1 && IsUseful(tests) && loss < Beams.LeastLossUpTo(tests)
            orderby Math.Abs(loss - (0.9 * search.AllowedLoss))
            let tree = set.On(parent.Tree)
            select new Trial(tree, Beams.Cutoff(tree.Tests, width));
        return trials.Where(MarkAsTried).Take(TreeBatch.MostTrees / 2);
    }

    /// <summary>The loss above which an edited tree is of no interest, so that its estimate can stop early.</summary>
    private double CutoffOfEdit(Candidate parent, CompiledTree edited, int width)
    {
        var inBeam = Beams.Cutoff(edited.Tests, width > 1 ? 2 * width : 1);
        var betterThanParent = Beams.ClearlyBelow(parent);
        if (SearchPolicy.IsLarge(parent.Tree))
        {
            // An edit that is not good enough for a beam may be so when combined with others.
            var littleWorse = Math.Max(parent.Loss, search.AllowedLoss) * 1.1;
            return edited.Tests < parent.Tree.Tests ? Math.Max(inBeam, littleWorse) : betterThanParent;
        }

        // A larger tree must beat its parent, or it only carries a useless test along.
        return edited.Tests > parent.Tree.Tests ? Math.Min(inBeam, betterThanParent) : inBeam;
    }

    /// <summary>False if the tree has had a trial with nearly as high a cutoff.</summary>
    private bool MarkAsTried(Trial trial)
    {
        if (tried.TryGetValue(trial.Tree.Hash, out var earlier) && trial.Cutoff / 1.5 <= earlier)
        {
            return false;
        }

        tried[trial.Tree.Hash] = trial.Cutoff;
        return true;
    }

    /// <summary>Takes in, and returns, the trees that stay within their cutoffs.</summary>
    private List<Candidate> Estimate(List<Trial> trials)
    {
        var within = trials.Zip(search.Estimate(trials), (trial, loss) => new Candidate(trial.Tree, loss))
            .Where(candidate => double.IsFinite(candidate.Loss)).DistinctBy(candidate => candidate.Tree).ToList();
        Adopt(within);
        AfterBatch();
        return within;
    }

    /// <summary>A tree to edit, and how many edits of each kind are wanted.</summary>
    private readonly record struct Parent(Candidate Candidate, int Breadth);
}
