namespace Mdp.Explain.Tests;

public class CorpusTreeTests
{
    /// <summary>The size that the default seed reaches on each row of the table. None is above the best known elsewhere.</summary>
    private static int[] Sizes => [1, 11, 9, 7, 3, 3, 15, 7, 11, 13, 7, 7, 9, 17, 17, 25, 7, 83, 63];

    private static IEnumerable<TestCaseData> Rows => Cases(
        from row in Corpus.Table("trees.tsv").Index()
        let nodes = Sizes[row.Index]
        from seed in Enumerable.Range(1, IsThorough && nodes < 30 ? 5 : 1)
        select new object[] { row.Item, seed, seed == 1 ? nodes : (int)row.Item.Number("nodes") });

    private static int[] Processes => IsThorough ? [2, 6] : [2];

    [TestCaseSource(nameof(Rows))]
    public void Search_is_at_least_as_small_as_the_best_known_tree(Row row, int seed, int nodes)
    {
        var result = row.Explainer().WithinError(row.Number("error")).WithSeed(seed).Explain();
        using (Assert.EnterMultipleScope())
        {
            Assert.That(result.Optimum, Near(row.Number("optimum")));
            Assert.That((result.Passes, result.Stop), Is.EqualTo((true, StopReason.Done)));
            Assert.That(result.Error, Is.LessThanOrEqualTo(row.Number("error")));
            Assert.That(result.Tree.Size, Is.LessThanOrEqualTo(nodes));
        }
    }

    /// <summary>
    /// With six processes one estimate costs a tenth of the search's work. A flip runs out of work before its bounds close,
    /// but they still show a loss.
    /// </summary>
    [Test]
    public void Expensive_evaluations_still_give_a_passing_tree_and_a_curve([ValueSource(nameof(Processes))] int processes)
    {
        var result = AskCorpus($"qvbs/consensus.{processes}.prism", "K=2", "Pmax=? [ F \"finished\"&!\"agree\" ]").Explain();
        var flipped = result.Leaves.MaxBy(leaf => leaf.Share)!.IfFlipped;
        using (Assert.EnterMultipleScope())
        {
            Assert.That(result.Passes && result.Tree.Size < 300, result.Summary);
            Assert.That(result.Curve, Has.Count.GreaterThan(2));
            Assert.That(flipped.Upper, Is.LessThan(result.Achieved.Lower));
            Assert.That(flipped.Width, Is.LessThan(processes == 2 ? 1e-3 : result.Achieved.Lower / 2));
        }
    }

    [Test]
    public void C45_is_near_the_papers_sizes([Values] bool wholeSpace, [Range(0, 3)] int index)
    {
        InCorpus("trees.tsv");
        var result = Corpus.Table("trees.tsv")[index].Explainer().WithLearner(Learner.C45)
            .WithEngine(wholeSpace ? Engine.ValueIteration : Engine.Automatic).Explain();
        using (Assert.EnterMultipleScope())
        {
            Assert.That(result.Error, Is.LessThanOrEqualTo(0.01));
            Assert.That(result.Tree.Size, Is.LessThanOrEqualTo(new[] { 1, 23, 21, 9 }[index]));
        }
    }

    /// <summary>
    /// The counted work steers the search. Where it depends on the threads, the tree does so only now and then, so both are compared.
    /// </summary>
    [TestCase("qvbs/consensus.2.prism", "K=2", "Pmax=? [ F \"finished\"&!\"agree\" ]", false)]
    [TestCase("qvbs/consensus.2.prism", "K=4", "Pmax=? [ F \"finished\"&!\"agree\" ]", true)]
    [TestCase("qvbs/wlan.2.prism", "COL=2", "Pmax=? [ F col=COL ]", false)]
    public void A_seed_gives_one_tree_for_the_same_work_on_any_number_of_threads(string model, string constants, string property, bool controller)
    {
        var explainer = AskCorpus(model, constants, property).AsController(controller).WithSeed(3);
        string[] outcomes = [OutcomeOn(1), OutcomeOn(2), OutcomeOn(7)];
        Assert.That(outcomes, Is.All.EqualTo(outcomes[0]));

        string OutcomeOn(int threads)
        {
            var log = new Journal();
            var json = explainer.WithParallelism(threads).WithLogger(log).Explain().ToJson();
            return log.Lines.Single(line => line.Contains("units of work", StringComparison.Ordinal)).Split(',')[0] + json;
        }
    }
}
