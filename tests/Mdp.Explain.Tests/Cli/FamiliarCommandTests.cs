using System.Diagnostics;
using System.Text.Json;
using Mdp.Explain.Cli;
using Mdp.Reports;
using static Mdp.Explain.Tests.ToolTests;

namespace Mdp.Explain.Tests;

public class FamiliarCommandTests
{
    [TestCase("Pmax=? [ F s=2 ]; \"cost\": Rmax=? [ F done ]", 0, "optimum optimum")]
    [TestCase("P<=0.75 [ F s=2 ]; P<=0.8 [ F s=2 ]", 1, "optimum optimum")]
    [TestCase("S=? [ s=2 ]; Pmax=? [ F t=2 ]; P<=0.75 [ F s=2 ]", 2, "refused refused optimum")]
    public void A_second_path_has_all_its_properties_answered(string properties, int code, string keys)
    {
        using var scratch = new Scratch();
        var run = Run("check", scratch.Write("m.prism", Samples.Prism), scratch.Write("m.props", properties), "--json");
        var results = JsonDocument.Parse(run.Output).RootElement.GetProperty("results").EnumerateArray().ToList();
        using (Assert.EnterMultipleScope())
        {
            Assert.That(run.Code, Is.EqualTo(code));
            Assert.That(results.Select(result => result.TryGetProperty("refused", out _) ? "refused" : "optimum"), Is.EqualTo(keys.Split(' ')));
            Assert.That(results.Select(result => result.GetProperty("property").GetString()).First(), Is.EqualTo(properties.Split(';')[0]));
        }
    }

    [TestCase("-const", "-pf")]
    [TestCase("--constants", "--prop")]
    public void The_options_of_prism_and_storm_are_taken(string constants, string property)
    {
        using var scratch = new Scratch();
        var model = scratch.Write("m.prism", Samples.Prism.Replace("p = 0.75", "p", StringComparison.Ordinal));
        Assert.That(Run("check", model, constants, "p=1", property, "Pmax=? [ F s=2 ]").Output, Does.Contain("is 1,"));
    }

    [TestCase("--prism", "give the model's path")]
    [TestCase("-epsilon", "use --precision")]
    [TestCase("-seed", "use --seed")]
    public void Another_tools_option_gets_the_name_of_ours(string option, string advice) =>
        Assert.That(Run("check", option, LeasePath, "--property", LeaseProperty).Errors, Does.Contain(advice));

    [TestCase("m1.tra")]
    [TestCase("M.tra")]
    [TestCase("S.TXT")]
    [TestCase("link/s.txt")]
    public void No_spelling_of_a_path_overwrites_an_input(string output)
    {
        using var scratch = new Scratch();
        var path = scratch.WriteExplicit();
        File.Move(scratch["m.srew"], scratch["m1.srew"]);
        Directory.CreateSymbolicLink(scratch["link"], scratch.Folder);
        var (model, strategy) = (ModelFile.Load(path), scratch.Write("s.txt", "1=1\n"));
        var explanation = Explainer.For(model).Property("Rmax=? [ F done ]").WithStrategy(model.LoadStrategy(strategy)).Explain();
        using (Assert.EnterMultipleScope())
        {
            Assert.That(() => explanation.Save(scratch[output]), Refusal("overwrite an input"));
            Assert.That(Run("explain", path, "--property", "Rmax=? [ F done ]", "--strategy", strategy, "--out", scratch[output]).Errors,
                Does.Contain("overwrite an input"));
        }
    }

    [Test]
    public void A_file_that_memory_is_too_small_for_is_refused_in_words()
    {
        using var scratch = new Scratch();
        var path = scratch.Write("m.tra",
            "1000000 1000000\n" + string.Concat(Enumerable.Range(0, 1_000_000).Select(state => $"{state} {state} 1\n")));
        var start = new ProcessStartInfo(Program("dotnet"), [typeof(Tool).Assembly.Location, "check", path, "--property", "P=? [ F false ]"])
        {
            RedirectStandardError = true,
            Environment = { ["DOTNET_GCHeapHardLimit"] = "0x3000000" },
        };
        using var process = Process.Start(start)!;
        var errors = process.StandardError.ReadToEnd();
        process.WaitForExit();
        Assert.That((process.ExitCode, errors.Contains("m.tra: there is not enough memory", StringComparison.Ordinal)),
            Is.EqualTo((2, true)), errors);
    }
}
