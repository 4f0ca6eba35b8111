using FsCheck.Fluent;
using Mdp.Search;

namespace Mdp.Explain.Tests;

/// <summary>The beams and the moves on them, against all trees of a few tests.</summary>
public class BeamTests
{
    [Test]
    public void The_front_is_the_best_of_each_size_that_beats_all_smaller_ones() => ForAll(Gen.Choose(0, 1000), 10, seed =>
    {
        var bench = SearchBench.OneDecision(seed, isController: true, allowedLoss: 0.1);
        var random = new Random(seed);
        var candidates = Enumerable.Range(0, 400).Select(i => new Candidate(bench.AnyTree(i % 6, random), random.Next(1, 1000) / 100.0)).ToList();
        var beams = new Beams(bench.Search);
        candidates.ForEach(beams.Add);
        var fewestPassing = candidates.Where(candidate => candidate.Loss <= 0.1).Min(candidate => (int?)candidate.Tree.Tests);
        var unbeaten = candidates.Where(own => !candidates.Exists(other => other.Tree.Tests <= own.Tree.Tests && other.Loss <= own.Loss
            && (other.Tree.Tests < own.Tree.Tests || other.Loss < own.Loss)));
        Assert.That(beams.FewestPassing, Is.EqualTo(fewestPassing));
        Assert.That(beams.Front().Select(Point), Is.EqualTo(unbeaten.Select(Point).Distinct().Order()));

        static (int Tests, double Loss) Point(Candidate candidate) => (candidate.Tree.Tests, candidate.Loss);
    });

    [Test]
    public void A_refuted_tree_no_longer_passes_and_keeps_its_like_out()
    {
        var bench = SearchBench.OneDecision(1, isController: true, allowedLoss: 0.1);
        var beams = new Beams(bench.Search);
        var small = new Candidate(bench.AllTrees(1).First(), 0.05);
        beams.Add(small);
        beams.Add(new Candidate(bench.AllTrees(2).First(), 0.01));
        beams.Refute(small, trueLoss: 0.2);
        beams.Add(new Candidate(bench.AllTrees(1).Last(), 0.05));
        Assert.That((beams.FewestPassing, beams[1].Single().Loss), Is.EqualTo((2, 0.2)));
    }

    [Test]
    public void The_moves_find_the_best_tree_of_each_size([Values] bool isController, [Values("Restarts", "Widening")] string move) =>
        ForAll(Gen.Choose(0, 1000), 6, seed =>
    {
        const int MostTests = 2;
        var other = move == "Restarts" ? SearchPart.Widening : SearchPart.Restarts;
        var bench = SearchBench.OneDecision(seed, isController, uses: part => part != other);
        var random = new Random(seed);
        var stopping = new StoppingRule(bench.Search, MostTests);
        var main = new BeamSearch(bench.Search, random) { MostTests = MostTests, IsOver = () => stopping.IsOver };
        main.OfferLeaves();
        main.Climb(SearchPolicy.NarrowWidth);
        new Moves(bench.Search, main, stopping, random).TakeTurns();
        foreach (var tests in Enumerable.Range(0, MostTests + 1))
        {
            var found = bench.TrueLoss(main.Beams.BestWithin(tests)!.Tree);
            Assert.That(found, Is.EqualTo(bench.Estimates(bench.AllTrees(tests)).Min()).Within(1e-5), $"{tests} tests");
        }
    });

    [Test]
    public void A_pass_stops_soon_after_its_work_and_goes_on_later()
    {
        var bench = SearchBench.OneDecision(1, isController: false, side: 8);
        var beamSearch = new BeamSearch(bench.Search, new Random(1));
        beamSearch.OfferLeaves();
        Assert.That(beamSearch.Within(100_000, () => beamSearch.Climb(SearchPolicy.NarrowWidth)), Is.False);
        Assert.That(bench.Search.Spent, Is.LessThan(400_000));
        var lossAtPause = beamSearch.Beams.LeastLossUpTo(null);
        Assert.That(beamSearch.Within(1_000_000_000, () => beamSearch.Climb(SearchPolicy.NarrowWidth)), Is.True);
        Assert.That(beamSearch.Beams.LeastLossUpTo(null), Is.LessThan(lossAtPause));
    }

    [Test]
    public void A_smaller_tree_renews_the_patience()
    {
        var search = SearchBench.OneDecision(1, isController: false).Search;
        var stopping = new StoppingRule(search, mostTests: null);
        stopping.NoteFewestPassing(8);
        search.Own.Meter.Add(SearchPolicy.Patience(8, 0, 0, isController: false));
        Assert.That(stopping.IsOver, Is.False);
        search.Own.Meter.Add(1);
        Assert.That(stopping.IsOver, Is.True);
        stopping.NoteFewestPassing(7);
        Assert.That((stopping.IsOver, stopping.TestsToBeat), Is.EqualTo((false, 7)));
    }
}
