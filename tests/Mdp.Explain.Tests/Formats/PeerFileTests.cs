using System.IO.Compression;
using System.Text;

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
    [TestCase(" init", "", "no state has the label init")]
    public void A_faulty_drn_file_is_refused_with_its_cause(string old, string replacement, string message)
    {
        using var scratch = new Scratch();
        Assert.That(() => ModelFile.Load(scratch.Write("m.drn", Samples.Drn.Replace(old, replacement, StringComparison.Ordinal))), Refusal(message));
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
