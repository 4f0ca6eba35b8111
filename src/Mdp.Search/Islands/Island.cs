using Mdp.Core;

namespace Mdp.Search;

/// <summary>
/// Local search with a beam for each size. A pass goes up the sizes, growing trees, and then down, shrinking them.
/// Beams soon fill with relatives of one tree, so the search runs many islands, each from a start of its own.
/// </summary>
/// <param name="search">The tools.</param>
/// <param name="random">Seeds the samples of decisions.</param>
/// <param name="mustStop">Asked after each batch.</param>
internal sealed class Island(SearchContext search, Random random, Func<bool> mustStop)
{
    public const int NarrowestBeam = 2;

    /// <summary>Above this many tests a tree has parts that can be changed apart from each other.</summary>
    public const int LargeTests = 10;
    private const int BatchParents = 8;
    private const int MostLeaves = 64;
    private const int MostBreadth = 32;
    private const int MostCombinations = 8;

    private readonly Dictionary<ulong, double> tried = [];
    private bool isStopped;

    /// <summary>The breadth at which estimating a tree's edits costs about as much as listing them. Fewer would waste the listing.</summary>
    private double evenBreadth = 1;

    public Beams Beams { get; } = new(search.Features, search.AllowedLoss, search.Accuracy);

    /// <summary>No tree grows beyond this many tests.</summary>
    public int MostTests { get; init; } = int.MaxValue;

    /// <summary>A feature that no edit may bring in.</summary>
    public int? Banned { get; set; }

    private int Ceiling => Math.Min(Beams.Smallest - 1, MostTests);

    private int Top => Beams.BestWithin(Ceiling)?.Tree.Tests ?? 0;

    public static bool IsLarge(CompiledTree tree) => tree.Tests > LargeTests;

    /// <summary>Lets the island go on after a stop that was only a pause.</summary>
    public void Resume() => isStopped = mustStop();

    /// <summary>Takes in trees whose losses are known.</summary>
    public void Adopt(IEnumerable<Candidate> candidates)
    {
        foreach (var candidate in candidates.Where(candidate =>
            double.IsFinite(candidate.Loss) && tried.TryAdd(candidate.Tree.Hash, double.PositiveInfinity)))
        {
            Beams.Add(candidate);
        }
    }

    public void Offer(IEnumerable<CompiledTree> trees) =>
        Admit([.. trees.Where(tree => tried.TryAdd(tree.Hash, double.PositiveInfinity)).Select(tree => new Trial(tree))]);

    /// <summary>Edits find the best of many leaves sooner than trying all does, but only where a tree may have tests.</summary>
    public void OfferLeaves() => Offer(search.Features.Leaves().Take(MostTests == 0 ? int.MaxValue : MostLeaves));

    /// <summary>Goes down and up the few sizes that matter most. False if there was nothing left to try.</summary>
    public bool PassNearSmallest() => Descend(NarrowestBeam, 3) | Climb(NarrowestBeam, 3);

    /// <summary>Passes until there is nothing left to try, or it must stop.</summary>
    public void Settle()
    {
        for (var busy = true; busy;)
        {
            busy = PassNearSmallest();
        }
    }

    /// <summary>
    /// Goes up the sizes, from some below the largest that is of use, while that still helps. False if there was nothing left to try.
    /// </summary>
    public bool Climb(int width, int sizes = int.MaxValue)
    {
        var (busy, top) = (false, Top);
        for (var (tests, stalled) = (Math.Max(Beams.Sizes.FirstOrDefault(), top - sizes), 0); tests <= Ceiling && stalled < 4 + width
            && !isStopped; tests++)
        {
            busy |= Expand(tests, width);
            stalled = Beams.BestUpTo(tests + 1) < Beams.BestUpTo(tests) * 0.995 || tests > Ceiling - 8 ? 0 : stalled + 1;

            // Where several edits together have jumped ahead, the sizes between are left out.
            (var before, top) = (top, Top);
            tests = Math.Max(tests, top > before + 2 ? top - 1 : 0);
        }

        return busy;
    }

    /// <summary>Goes down from the smallest tree that passes, for some sizes. While cuts keep passing, it skips the sizes between.</summary>
    public bool Descend(int width, int sizes)
    {
        var busy = false;
        var tests = Beams.Smallest < int.MaxValue ? Beams.Smallest : Beams.Front().LastOrDefault()?.Tree.Tests ?? -1;
        for (var steps = 0; tests >= 0 && steps < sizes && !isStopped; steps++)
        {
            var before = Beams.Smallest;
            busy |= Expand(tests, width, isHurried: steps == 0);
            if (Beams.Smallest < before)
            {
                (tests, steps) = (Beams.Smallest, -1);
            }
            else if (tests - 8 > MostTests)
            {
                (tests, steps) = (Beams.Sizes.LastOrDefault(size => size < tests, -1), -1);
            }
            else
            {
                tests--;
            }
        }

        return busy;
    }

    /// <summary>Tries the trees with parts of them solved anew.</summary>
    public void Renew(List<Candidate> parents) => Try(parents, search.NewParts(parents, random.Next(int.MaxValue / 2)), width: 2);

    /// <summary>Tries the edits of the best trees of one size, and in a hurry only the very best edits. False if all had been tried.</summary>
    private bool Expand(int tests, int width, bool isHurried = false)
    {
        var least = isHurried ? 1 : (int)Math.Round(evenBreadth);
        var parents = Beams[tests].Take(width)
            .Select((candidate, place) => new Parent(candidate, Math.Max(least, Math.Clamp(width / (1 + place), 2, 16))))
            .Where(parent => parent.Candidate.Breadth * 2 <= parent.Breadth).ToList();
        foreach (var batch in parents.Chunk(BatchParents).TakeWhile(_ => !isStopped))
        {
            Array.ForEach(batch, parent => parent.Candidate.Breadth = parent.Breadth);
            var start = search.Spent;
            var edits = search.Edits(batch, Math.Max(0, Ceiling - tests), Banned, random.NextDouble());
            var listing = search.Spent - start;
            Try([.. batch.Select(parent => parent.Candidate)], edits, width);
            var even = batch.Average(parent => parent.Breadth) * listing / Math.Max(1, search.Spent - start - listing);
            evenBreadth = Math.Clamp(Math.Sqrt(evenBreadth * even), 1, MostBreadth);
        }

        return parents.Count > 0;
    }

    /// <summary>Estimates the edits of some trees one by one, and then, for a large tree, those that held up together.</summary>
    private void Try(List<Candidate> parents, List<CompiledTree>[] edits, int width)
    {
        var singles =
            parents.SelectMany((parent, i) => edits[i].Select(child => (Parent: parent, Trial: new Trial(child, Cutoff(parent, child, width)))))
            .Where(single => IsUntried(single.Trial)).ToList();
        var losses = Admit(singles.ConvertAll(single => single.Trial));
        var joint = singles.Zip(losses).Where(pair => IsLarge(pair.First.Parent.Tree) && double.IsFinite(pair.Second))
            .GroupBy(pair => pair.First.Parent,
                pair => Graft.Between(pair.First.Parent.Tree, pair.First.Trial.Tree, pair.Second - pair.First.Parent.Loss))
            .SelectMany(group => Combined(group.Key, [.. group], width)).ToList();
        if (joint.Count > 0 && !isStopped)
        {
            Admit(joint);
        }
    }

    /// <summary>The sets of grafts that promise a better tree, and first those that come nearest to the allowed loss.</summary>
    private IEnumerable<Trial> Combined(Candidate parent, List<Graft> grafts, int width) => Graft.Combine(grafts)
        .Where(set => set.Grafts.Count > 1 && parent.Tree.Tests + set.AddedTests is var tests && tests <= Ceiling
            && parent.Loss + set.Loss < Beams.BestUpTo(tests))
        .OrderBy(set => Math.Abs(parent.Loss + set.Loss - (0.9 * search.AllowedLoss)))
        .Select(set => set.On(parent.Tree)).Select(tree => new Trial(tree, Beams.Cutoff(tree.Tests, width))).Where(IsUntried).Take(MostCombinations);

    private double Cutoff(Candidate parent, CompiledTree child, int width)
    {
        var inBeam = Beams.Cutoff(child.Tests, width > 1 ? 2 * width : 1);
        var betterThanParent = Beams.ClearlyBelow(parent);

        // An edit that is not good enough alone may be so with others. A larger tree must beat its parent, or it only carries a useless test along.
        return (IsLarge(parent.Tree), child.Tests - parent.Tree.Tests) switch
        {
            (true, >= 0) => betterThanParent,
            (true, _) => Math.Max(inBeam, Math.Max(parent.Loss, search.AllowedLoss) * 1.1),
            (false, > 0) => Math.Min(inBeam, betterThanParent),
            (false, _) => inBeam,
        };
    }

    /// <summary>Notes the trial, unless its tree has had one with about as high a cutoff.</summary>
    private bool IsUntried(Trial trial)
    {
        var isUntried = tried.GetValueOrDefault(trial.Tree.Hash, -1) < trial.Cutoff / 1.5;
        tried[trial.Tree.Hash] = isUntried ? trial.Cutoff : tried[trial.Tree.Hash];
        return isUntried;
    }

    private double[] Admit(List<Trial> trials)
    {
        var losses = search.Estimate(trials);
        foreach (var ((tree, _), loss) in trials.Zip(losses).Where(pair => double.IsFinite(pair.Second)))
        {
            tried[tree.Hash] = double.PositiveInfinity;
            Beams.Add(new Candidate(tree, loss));
        }

        isStopped = mustStop();
        return losses;
    }
}
