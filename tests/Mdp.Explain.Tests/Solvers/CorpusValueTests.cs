namespace Mdp.Explain.Tests;

public class CorpusValueTests
{
    private const string Mer = "Pmax=? [ F \"err_G\" ]";

    private static IEnumerable<TestCaseData> Values => Cases(
        from row in Corpus.Table("values.tsv")
        from engine in Enum.GetValues<Engine>()
        where engine == Engine.ValueIteration
        ? IsThorough || !row.Model.Contains("consensus.6", StringComparison.Ordinal)
        : row.Number("states") < 100_000 && row.Property[0] == 'P'
        select new object[] { row, engine });

    private static IEnumerable<TestCaseData> JaniValues =>
        Cases(Corpus.Table("jani-values.tsv").Select(row => new object[] { row, Engine.Automatic }));

    private static IEnumerable<TestCaseData> TreeValues => Cases(Corpus.Table("tree-values.tsv").Select(row => new object[] { row }));

    [TestCaseSource(nameof(Values))]
    [TestCaseSource(nameof(JaniValues))]
    public void The_interval_holds_the_known_value(Row row, Engine engine)
    {
        var result = row.Explainer().WithEngine(engine).Check();
        using (Assert.EnterMultipleScope())
        {
            Assert.That(result.Stop, Is.EqualTo(StopReason.Done));
            Assert.That<object?>(row.Cells["value"] == "true" ? result.Holds : result.Optimum,
                row.Cells["value"] == "true" ? Is.True : Near(row.Number("value")));
            Assert.That(engine != Engine.ValueIteration || result.States == row.Number("states"), $"{result.States} states");
        }
    }

    [TestCaseSource(nameof(TreeValues))]
    public void A_given_tree_achieves_the_known_value(Row row) =>
        Assert.That(row.Explainer().Evaluate(DecisionTree.Load(InCorpus(row.Cells["tree"]))).Achieved, Near(row.Number("value")));

    [Test]
    public void A_model_of_ten_trillion_states_is_explained_from_as_few_as_a_smaller_one()
    {
        var (huge, large) =
            (AskCorpus("paper/mer.nm", "n=2147483647,x=0.0001", Mer).Explain(), AskCorpus("paper/mer.nm", "n=300000,x=0.0001", Mer).Explain());
        using (Assert.EnterMultipleScope())
        {
            Assert.That(huge.Optimum, Near(0.2000160013));
            Assert.That((huge.Passes, huge.Stop), Is.EqualTo((true, StopReason.Done)));
            Assert.That(huge.States, Is.EqualTo(large.States).And.LessThan(200_000));
        }
    }

    [Test]
    public void A_tree_learnt_on_a_small_instance_is_certified_on_a_huge_one()
    {
        var tree = AskCorpus("paper/mer.nm", "n=3,x=0.0001", Mer).Explain().Tree;
        Assert.That(AskCorpus("paper/mer.nm", "n=2147483647,x=0.0001", Mer).Evaluate(tree).Achieved.Lower, Is.GreaterThan(0.99 * 0.2000160013));
    }

    [Test]
    public void Brtdp_explores_under_three_percent_of_zeroconf()
    {
        var result = AskCorpus("qvbs/zeroconf.prism", "N=1000,K=8,reset=false", "Pmax=? [ F l=4 & ip=1 ]")
            .WithEngine(Engine.Brtdp).WithPrecision(1e-3).Check();
        using (Assert.EnterMultipleScope())
        {
            Assert.That(result.Optimum, Near(4.80141363507e-08, 1e-3));
            Assert.That(result.States, Is.LessThan(0.03 * 1870338));
        }
    }

    [Test]
    public void A_rare_event_is_explained_from_ten_thousand_runs() =>
        Assert.That(AskCorpus("qvbs/zeroconf.prism", "N=1000,K=8,reset=false", "Pmax=? [ F l=4 & ip=1 ]").WithLearner(Learner.C45).Explain().Passes);
}
