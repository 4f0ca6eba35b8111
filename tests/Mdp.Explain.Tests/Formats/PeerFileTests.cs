using System.IO.Compression;
using System.Text;
using Mdp.Solvers;

namespace Mdp.Explain.Tests;

/// <summary>Files as other tools and editors leave them.</summary>
public class PeerFileTests
{
    [Test]
    public void Packed_files_are_read_and_one_that_is_cut_short_is_refused()
    {
        using var scratch = new Scratch();
        Samples.Explicit.ToList().ForEach(file => scratch.Write(file.Key + ".gz", Gzip(file.Value)));
        byte[] twoMembers = [.. Gzip(Samples.Prism[..100]), .. Gzip(Samples.Prism[100..])];
        using (Assert.EnterMultipleScope())
        {
            Assert.That(new[] { scratch["m.tra.gz"], scratch.Write("m.prism.GZ", twoMembers), scratch.Write("m.drn.gz", Gzip(Samples.Drn)) }
                .Select(path => Explainer.For(ModelFile.Load(path)).Property("R{\"cost\"}max=? [ F done ]").Check().Optimum),
                    Has.All.Matches(Near(3)));
            Assert.That(Enumerable.Range(1, 30)
                .Select(cut => Assert.Catch<InputException>(() => ModelFile.Load(scratch.Write("cut.gz", twoMembers[..^cut])))!.Message),
                Is.All.Contains("damaged or cut short"));
        }
    }

    [Test]
    public void A_stray_byte_leaves_the_rest_of_a_file_as_it_is()
    {
        using var scratch = new Scratch();
        var path = scratch.Write("m.jani",
            [.. "{\"comment\":\"caf"u8, 0xE9, .. "\","u8, .. Encoding.UTF8.GetBytes(File.ReadAllText(Fixture("relay.jani")).TrimStart()[1..])]);
        Assert.That(Explainer.For(ModelFile.Load(path)).Property("steps").Check().Optimum, Near(2));
    }

    [Test]
    public void A_code_page_that_causes_a_fault_is_named([Values(932, 936, 949)] int page)
    {
        using var scratch = new Scratch();
        var encoding = CodePagesEncodingProvider.Instance.GetEncoding(page)!;
        var jani = Jani.Model(Jani.Automaton("A", Jani.Edge(Jani.Op("∧", true, true), null, Jani.Branch(1))));
        var prism = ModelFile.Load(scratch.Write("m.prism", encoding.GetBytes("// 目標\nmodule m s : bool; endmodule label \"目標\" = s;")));
        using (Assert.EnterMultipleScope())
        {
            Assert.That(() => ModelFile.Load(scratch.Write("m.jani", encoding.GetBytes(jani))), Refusal("save it as UTF-8"));
            Assert.That(() => prism.Property("Pmax=? [ F \"目標\" ]"), Refusal("save it as UTF-8"));
            Assert.That(() => prism.Property("Pmax=? [ F t ]"), Refusal("unknown name").And.Message.Not.Contains("UTF-8"));
        }
    }

    [TestCase("bus", "taxi", "2 2\n0 1 2\n0 1 10\n", "8")]
    [TestCase("bus", "bus", "2 1\n0 1 2\n", "2")]
    [TestCase("bus", "taxi", "2 1\n0 1 10\n", "cannot say which action earns what")]
    [TestCase("bus", "taxi", "2 3\n0 1 2\n0 1 2\n0 1 2\n", "more rewards from 0 to 1")]
    public void Rewards_for_a_repeated_pair_of_states_go_to_its_transitions_in_order(string first, string second, string rewards, string expected)
    {
        using var scratch = new Scratch();
        scratch.Write("m.trew", rewards);
        var path = scratch.Write("m.tra", $"2 2\n0 1 0.25 {first}\n0 1 0.75 {second}\n");
        Assert.That(() => Explainer.For(ModelFile.Load(path)).Property("R=? [ F \"deadlock\" ]").Check().Optimum,
            int.TryParse(expected, out var value) ? Near(value) : Refusal(expected));
    }

    [Test]
    public void A_list_of_indices_warns_of_prisms_engines()
    {
        var model = ModelFile.Load(InCorpus("faults/indices.tra"));
        Assert.That(model.LoadStrategy(InCorpus("faults/indices.txt")).Caveat, Does.Contain("-explicit"));
    }

    [TestCase("@type: MDP", "@type: CTMC", "m.drn:2:7: the model type CTMC is not supported")]
    [TestCase("@parameters\n", "@parameters\np q\n", "a parametric model")]
    [TestCase("@nr_states\n3", "@nr_states\n2000000000", "promises more states than the file can hold")]
    [TestCase("@nr_choices\n4", "@nr_choices\n5", "promises 3 states and 5 choices, but the file has 3 and 4")]
    [TestCase("3/4", "1/2", "sum to 0.75")]
    [TestCase("3/4", "[0.5, 1]", "an interval")]
    [TestCase("state 2", "state 1", "expected the state 2")]
    [TestCase("[0, 2]", "[2]", "expected 2 rewards")]
    [TestCase("\t& r=1]", "]", "the value of 'r' is missing")]
    [TestCase("[0, 2]", "[0, 2, 3]", "if one has no name, give it one")]
    [TestCase("3/4", "$7", "no placeholder $7")]
    [TestCase(" init", "", "no state has the label init")]
    public void A_faulty_drn_file_is_refused_with_its_cause(string old, string replacement, string message)
    {
        using var scratch = new Scratch();
        Assert.That(() => ModelFile.Load(scratch.Write("m.drn", Samples.Drn.Replace(old, replacement, StringComparison.Ordinal))), Refusal(message));
    }

    [TestCase(" cost ", "[1, 5]")]
    [TestCase(" cost   ", "[1, 5]")]
    [TestCase("cost  ", "[5, 1]")]
    [TestCase("other  cost ", "[$0, $one, 5]")]
    public void A_drn_file_may_have_a_reward_without_a_name_and_placeholders_and_empty_items(string names, string rewards)
    {
        using var scratch = new Scratch();
        var model = ModelFile.Load(scratch.Write("m.drn", $"@type: DTMC\n@value_type: parametric\n@parameters\n\n@placeholders\n$0 : (1)/(4)\n"
            + $"$1 : 1-0.25\n$one : 1\n@reward_models\n{names}\n@nr_states\n2\n@model\n"
            + $"state 0 {rewards} init\n//[\t& \t& x=0\t& !done]\n\taction 0\n\t\t0 : $1\n\t\t1 : $0\nstate 1\n//[\t& !fresh\t& x=1\t& ]\n"));
        using (Assert.EnterMultipleScope())
        {
            Assert.That(model.Variables.Skip(1).Select(variable => variable.Name), Is.EqualTo(["fresh", "x", "done"]));
            Assert.That(Explainer.For(model).Property("R{\"cost\"}=? [ F done & !fresh ]").Check().Optimum, Near(20));
            Assert.That(Explainer.For(model).Property("R=? [ F done ]").Check().Optimum, Near(4));
        }
    }

    [TestCase("", "", """{"index":1}""", "1")]
    [TestCase("a", "a", """{"index":0,"labels":["a"]}""", "0")]
    [TestCase("a", "b", """{"index":7,"labels":["b"]}""", "1")]
    [TestCase("", "", """{"index":7}""", "the state (x=0) has no choice in row 7")]
    [TestCase("", "", "{}", "the state (x=0) has 2 choices, and the file does not say which it takes")]
    public void A_scheduler_of_storm_with_values_and_rows_fits_a_tra(string first, string second, string choice, string expected)
    {
        using var scratch = new Scratch();
        scratch.Write("m.sta", "(x)\n0:(0)\n1:(1)\n2:(2)\n");
        var model = ModelFile.Load(scratch.Write("m.tra", $"3 2 2\n0 0 1 1 {first}\n0 1 2 1 {second}\n"));
        var strategy = model.LoadStrategy(scratch.Write("s.json", $$"""[{"s":{"x":0},"c":[{{choice}}]}]"""));
        Assert.That(() => Solver.Evaluate(model, model.Property("Pmax=? [ F x=2 ]"), strategy).Value,
            int.TryParse(expected, out var value) ? Near(value) : Refusal(expected));
    }

    [Test]
    public void An_objective_does_not_fit_an_explicit_file_that_has_changed()
    {
        using var scratch = new Scratch();
        var objective = ModelFile.Load(scratch.Write("m.tra", "2 1\n0 1 1\n")).Property("P=? [ F \"deadlock\" ]");
        var changed = ModelFile.Load(scratch.Write("m.tra", "3 2\n0 1 1\n1 2 1\n"));
        Assert.That(() => Explainer.For(changed).Property(objective).Check(), Refusal("another model"));
    }

    private static byte[] Gzip(string text)
    {
        using var bytes = new MemoryStream();
        using (var packer = new GZipStream(bytes, CompressionLevel.Optimal))
        {
            packer.Write(Encoding.UTF8.GetBytes(text));
        }

        return bytes.ToArray();
    }
}
