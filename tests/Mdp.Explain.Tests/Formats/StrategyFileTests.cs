namespace Mdp.Explain.Tests;

public class StrategyFileTests
{
    private const string Disagree = "Pmax=? [ F \"finished\"&!\"agree\" ]";

    [TestCase("m.prism", Samples.StormScheduler, 0.25, 0)]
    [TestCase("m.prism", "(0,false)=safe\n", 0.25, 0)]
    [TestCase("m.prism", "(2,true)=safe\n", 0.5, 1)]
    [TestCase("m.tra", "1=1\n", 0.75, 0)]
    [TestCase("m.tra", "1:safe\n", 0.25, 0)]
    [TestCase("m.tra", """[{ "s": 1, "c": [{ "index": 2 }] }]""", 0.75, 0)]
    public void A_strategys_value_takes_the_place_of_the_optimum(string model, string strategy, double value, int leftOut)
    {
        var result = Explain(model, strategy);
        using (Assert.EnterMultipleScope())
        {
            Assert.That(result.Optimum, Near(value));
            Assert.That(result.Strategy!.Optimum, Near(0.75));
            Assert.That(result.Strategy.Error, Is.EqualTo(1 - (value / 0.75)).Within(1e-6));
            Assert.That(result.Strategy.StatesLeftOut, Is.EqualTo(leftOut));
        }
    }

    [TestCase("(0,false,1)=safe", "belongs to another model")]
    [TestCase("(7,false)=safe", "belongs to another model")]
    [TestCase("(0,false)=jump", "the model has no action 'jump'")]
    [TestCase("(0,false)=", "has no choice without a label")]
    [TestCase("1=0", "only an explicit model")]
    [TestCase("""[{ "s": { "t": 0 }, "c": [] }]""", "no variable 't'")]
    [TestCase("""[{ "s": { "s": 0, "done": false }, "c": [{ "index": 0 }] }]""", "does not say which it takes")]
    public void A_strategy_that_does_not_fit_says_so(string strategy, string message) =>
        Assert.That(() => Explain("m.prism", strategy), Refusal(message));

    [Test]
    public void Storms_choices_with_one_label_are_told_apart_by_what_they_do()
    {
        using var scratch = new Scratch();
        var model = PrismModel.Parse(Samples.Prism.Replace("bold", "safe", StringComparison.Ordinal));
        Assert.That(Explainer.For(model).Property("Pmax=? [ F \"goal\" ]").WithStrategy(
            model.LoadStrategy(scratch.Write("s.json", Samples.StormScheduler))).Explain().Optimum, Near(0.25));
    }

    [TestCase("peer-files/pacman.10.prism", "", "pacman.10.storm.json", "Pmin=? [ F \"Crash\" ]", 0.5511, 0, 3)]
    [TestCase("peer-files/ij.10.prism", "", "ij.10.storm.json", "Pmax=? [ F \"goal\" ]", 1, 0, 1)]
    [TestCase("peer-files/consensus.2.tra", "", "consensus.2.strategy-indices.txt", Disagree, 0.1083333333, 0.01, 27)]
    [TestCase("peer-files/investor.10.umb", "", "investor.10.strategy.txt", "Pmax=? [ F i=2 & v>=5 ]", 0.582875412, 0.01, 27)]
    [TestCase("paper/investor.prism", "vmax=10,vinit=0", "investor.10.strategy.txt", "Pmax=? [ F i=2 & v>=5 ]", 0.582875412, 0.01, 27)]
    public void Another_tools_strategy_becomes_a_small_tree(string path, string constants,
        string strategy, string property, double value, double error, int nodes)
    {
        var model = ModelFile.Load(InCorpus(path), Constant.ParseList(constants));
        var result = Explainer.For(model).Property(property)
            .WithStrategy(model.LoadStrategy(InCorpus($"peer-files/{strategy}"))).WithinError(error).Explain();
        using (Assert.EnterMultipleScope())
        {
            Assert.That(result.Optimum.Lower, Is.EqualTo(value).Within(2e-6));
            Assert.That(result.Passes);
            Assert.That(result.Tree.Size, Is.LessThanOrEqualTo(nodes));
        }
    }

    [Test]
    public void A_list_of_empty_labels_is_ambiguous([Values("peer-files/consensus.2.tra", "qvbs/consensus.2.prism")] string path)
    {
        var model = ModelFile.Load(InCorpus(path), Constant.ParseList(path.EndsWith(".tra", StringComparison.Ordinal) ? "" : "K=2"));
        Assert.That(() => Explainer.For(model).Property(Disagree).WithStrategy(
            model.LoadStrategy(InCorpus("peer-files/consensus.2.strategy.txt"))).Explain(), Refusal("ambiguous"));
    }

    private static Explanation Explain(string name, string strategy)
    {
        using var scratch = new Scratch();
        scratch.WriteExplicit();
        scratch.Write("m.prism", Samples.Prism);
        var model = ModelFile.Load(scratch[name]);
        return Explainer.For(model).Property("Pmax=? [ F \"goal\" ]").WithStrategy(model.LoadStrategy(scratch.Write("strategy", strategy))).Explain();
    }
}
