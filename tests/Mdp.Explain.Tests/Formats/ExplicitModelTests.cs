namespace Mdp.Explain.Tests;

public class ExplicitModelTests
{
    [Test]
    public void Each_format_gives_the_same_answers([Values("m.tra", "plain.umb", "packed.UMB", "m.prism", "m.drn")] string name)
    {
        using var scratch = new Scratch();
        scratch.WriteExplicit();
        scratch.Write("plain.umb", Samples.Umb());
        scratch.Write("packed.UMB", Samples.Umb(packed: true));
        scratch.Write("m.prism", Samples.Prism);
        scratch.Write("m.drn", Samples.Drn);
        var explainer = Explainer.For(ModelFile.Load(scratch[name]));
        using (Assert.EnterMultipleScope())
        {
            Assert.That(explainer.Property("Pmin=? [ F s=-1 & done ]").Check().Optimum, Near(0.25));
            Assert.That(explainer.Property("R{\"cost\"}max=? [ F done ]").Check().Optimum, Near(3));
            Assert.That(explainer.Property("Pmax=? [ F \"goal\" ]").Explain() is { Passes: true, Tree.Test: ActionTest });
        }
    }

    [Test]
    public void Without_variables_check_works_and_explain_says_how_to_export_them()
    {
        using var scratch = new Scratch();
        var path = scratch.WriteExplicit();
        File.Delete(scratch["m.sta"]);
        var explainer = Explainer.For(ModelFile.Load(path)).Property("Pmax=? [ F \"goal\" ]");
        using (Assert.EnterMultipleScope())
        {
            Assert.That(explainer.Check().Optimum, Near(0.75));
            Assert.That(() => explainer.Explain(), Refusal("-exportmodel"));
        }
    }

    [TestCase("m.tra", "3 4 6", "3 4 2000000000", "m.tra:2:5: the header promises more transitions than the file can hold")]
    [TestCase("m.tra", "2 0 2 1\n", "", "promises 6 transitions in 4 choices, but the file has 5 in 3")]
    [TestCase("m.tra", "0.75", "0,75", "m.tra:5:7: '0,75' has a decimal comma")]
    [TestCase("m.tra", "3/4", "1/2", "sum to 0.75, not 1, in the state 1 and its choice 1 ('bold')")]
    [TestCase("m.tra", "(MDP)", "(CTMC)", "the model type CTMC")]
    [TestCase("m.sta", "2:(2,true)\n", "", "the state 2 is missing")]
    [TestCase("m.lab", "1: 0\n", "", "no state is initial")]
    [TestCase("m.srew", "3 1", "4 1", "belongs to another model")]
    [TestCase("m.trew", "1 1 2 2", "1 1 2 NaN", "a NaN reward")]
    public void A_faulty_file_is_refused_with_its_cause(string name, string old, string replacement, string message)
    {
        using var scratch = new Scratch();
        var path = scratch.WriteExplicit();
        scratch.Write(name, Samples.Explicit[name].Replace(old, replacement, StringComparison.Ordinal));
        Assert.That(() => Explainer.For(ModelFile.Load(path)).Property("Rmax=? [ F done ]").Check(), Refusal(message));
    }

    [TestCase("\"#states\": 3", "\"#states\": 2000000000", "state-to-choices.bin has 32 bytes, but the index calls for")]
    [TestCase("\"discrete\"", "\"stochastic\"", "stochastic time is not supported")]
    [TestCase("\"format-version\": 1", "\"format-version\": 2", "UMB version 2")]
    public void A_faulty_umb_index_is_refused_with_its_cause(string old, string replacement, string message)
    {
        using var scratch = new Scratch();
        Assert.That(() => ModelFile.Load(
            scratch.Write("m.umb", Samples.Umb(editIndex: index => index.Replace(old, replacement, StringComparison.Ordinal)))), Refusal(message));
    }

    [Test]
    public void What_prism_exported_has_the_values_of_its_source([Values("consensus.2.umb", "consensus.2.xz.umb", "consensus.2.tra")] string name)
    {
        foreach (var row in Corpus.Table("values.tsv").Where(row => row is { Model: "qvbs/consensus.2.prism", Constants: "K=2" }
            && row.Cells["value"] != "true").DefaultIfEmpty(Row.Of("", "", "")))
        {
            var result = AskCorpus($"peer-files/{name}", "", row.Property).WithEngine(Engine.ValueIteration).Check();
            Assert.That(result, Has.Property("States").EqualTo(272).And.Property("Optimum").Matches(Near(row.Number("value"))));
        }
    }

    [TestCase("investor.10.umb", "Pmax=? [ F i=2 & v>=5 ]", 0.582875412)]
    [TestCase("umb-example.umb", "Pmax=? [ F \"g\" ]", 0.8)]
    public void A_umb_file_of_another_tool_has_its_known_value(string name, string property, double value) =>
        Assert.That(AskCorpus($"peer-files/{name}", "", property).Check().Optimum.Lower, Is.EqualTo(value).Within(1e-6));
}
