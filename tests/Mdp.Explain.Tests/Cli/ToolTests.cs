using System.Text.Json;
using System.Text.RegularExpressions;
using Mdp.Explain.Cli;

namespace Mdp.Explain.Tests;

public partial class ToolTests
{
    [TestCase("check", "optimum states", "achieved tree")]
    [TestCase("evaluate", "achieved nodes states", "optimum")]
    [TestCase("explain", "optimum achieved error nodes states tree curve leaves run", "holds")]
    public void Json_is_one_object_with_the_commands_keys(string command, string present, string absent)
    {
        var (code, output, _) = Run([command, LeasePath, "--property", LeaseProperty, "--json",
            .. command == "evaluate" ? ["--tree", Fixture("tree-version-1.json")] : Array.Empty<string>()]);
        var keys = JsonDocument.Parse(output).RootElement.EnumerateObject().Select(member => member.Name).ToList();
        using (Assert.EnterMultipleScope())
        {
            Assert.That(code, Is.Zero);
            Assert.That(keys, Is.SupersetOf(present.Split(' ')));
            Assert.That(keys.Intersect(absent.Split(' ')), Is.Empty);
        }
    }

    [TestCase("P<=0.2 [ F \"both_write\" ]", "\"holds\": true", 0)]
    [TestCase("P<=0.05 [ F \"both_write\" ]", "\"holds\": false", 0)]
    [TestCase("P<=0.1 [ F \"both_write\" ]", "\"holds\": null", 1)]
    public void The_exit_code_says_whether_a_bound_was_decided(string property, string verdict, int code) =>
        Assert.That(Run("check", LeasePath, "--property", property, "--json") is var run
            && run.Code == code && run.Output.Contains(verdict, StringComparison.Ordinal));

    [Test]
    public void An_infinite_value_is_a_string_and_the_only_property_needs_no_name()
    {
        using var scratch = new Scratch();
        var run = Run("check", scratch.Write("m.prism", "const N; const double p; module m s : [0..N]; endmodule rewards true : p; endrewards"),
            "--properties", scratch.Write("m.props", "Rmax=? [ F s=1 ]"), "--const", "N = 3, p=0.5", "--json");
        Assert.That(run.Output, Does.Contain("\"lower\": \"Infinity\""));
    }

    [TestCase("--max-states", "5")]
    [TestCase("--time-limit", "0")]
    public void A_limit_gives_exit_code_1_and_says_what_to_try(string option, string value) =>
        Assert.That(Run("explain", LeasePath, "--property", LeaseProperty, option, value) is (1, var output, _)
            && output.Contains("Try", StringComparison.Ordinal));

    [TestCase("--error", "0,01", "decimal comma")]
    [TestCase("--error", "-1", "--error -1: the value must be finite and at least 0")]
    [TestCase("--precision", "0", "--precision 0:")]
    [TestCase("--max-nodes", "2.5", "whole number")]
    [TestCase("--engine", "fast", "brtdp")]
    [TestCase("--colour", "red", "--colour")]
    [TestCase("--out", "tree.png", "tree.png: the extension")]
    [TestCase("--out", "missing/tree.json", "the folder does not exist")]
    [TestCase("--strategy", "missing.json", "missing.json: there is no such file")]
    [TestCase("--const", "LEASE=3", "already has a value")]
    public void Bad_input_gives_exit_code_2_and_one_line(string option, string value, string message)
    {
        var (code, output, errors) = Run("explain", LeasePath, "--property", LeaseProperty, option, value);
        using (Assert.EnterMultipleScope())
        {
            Assert.That((code, output), Is.EqualTo((2, "")));
            Assert.That(errors.TrimEnd(), Does.Contain(message).And.Not.Contain("\n"));
        }
    }

    [Test]
    public void A_fault_in_a_model_starts_with_its_place()
    {
        using var scratch = new Scratch();
        var path = scratch.Write("m.prism", "mdp\nmodule m\n  s : [0..N];\nendmodule");
        Assert.That(Run("check", path, "--property", "Pmax=? [ F s=1 ]").Errors, Does.StartWith($"{path}:3:11: unknown name 'N'"));
    }

    [Test]
    public void Out_may_be_repeated_and_never_overwrites_an_input()
    {
        using var scratch = new Scratch();
        string[] names = ["a.html", "a.JSON", "a.txt", "a.svg", "a.dot", "a.cs", "a.c", "a.tra"];
        Assert.That(Run(
            ["explain", LeasePath, "--property", LeaseProperty, .. names.SelectMany(name => new[] { "--out", scratch[name] })]).Code, Is.Zero);
        Assert.That(Directory.GetFiles(scratch.Folder).Select(Path.GetFileName), Is.EquivalentTo(names.Concat(["a.sta", "a.lab"])));
        string[][] clashes =
        [
            ["--out", scratch["a.tra"]],
            ["--out", scratch["a.TRA"]],
            ["--out", scratch["a.JSON"], "--strategy", scratch["a.JSON"]],
            ["--out", scratch["a.txt"], "--properties", scratch["a.txt"]],
        ];
        Assert.That(clashes.Select(clash => Run(["explain", scratch["a.tra"], "--property", "P=? [ F \"target\" ]", .. clash]).Errors),
            Is.All.Contains("overwrite an input"));
    }

    [Test]
    public void A_terminal_gets_the_same_words_in_colour_and_no_markup_is_obeyed()
    {
        using var output = new StringWriter();
        var text = Hostile.ByNames().ToString();
        new Terminal(output, TextWriter.Null) { StylesOutput = true }.Print(text, isJson: false);
        using (Assert.EnterMultipleScope())
        {
            Assert.That(output.ToString(), Does.Contain("\u001b["));
            Assert.That(Styles().Replace(output.ToString(), "").ReplaceLineEndings("\n").TrimEnd(), Is.EqualTo(text));
        }
    }

    [Test]
    public void Progress_goes_to_standard_error([Values] bool animated)
    {
        using StringWriter output = new(), errors = new();
        new Tool(new Terminal(output, errors) { Patience = TimeSpan.Zero, AnimatesErrors = animated })
            .Run(["check", LeasePath, "--property", LeaseProperty, "--json"], CancellationToken.None);
        Assert.That(output.ToString().StartsWith('{') && errors.ToString().Contains(animated ? "\u001b[" : "Solving: ", StringComparison.Ordinal));
    }

    [Test]
    public void Help_has_examples([Values("--help", "explain --help")] string arguments) =>
        Assert.That(Run(arguments.Split(' ')) is (0, var output, "")
            && output.Contains("Examples:", StringComparison.Ordinal) && output.Contains("Usage:", StringComparison.Ordinal));

    internal static (int Code, string Output, string Errors) Run(params string[] arguments)
    {
        using StringWriter output = new(), errors = new();
        return (new Tool(new Terminal(output, errors) { Patience = TimeSpan.MaxValue }).Run(arguments, CancellationToken.None),
            output.ToString(), errors.ToString());
    }

    [GeneratedRegex("\u001b\\[[0-9;]*m")]
    private static partial Regex Styles();
}
