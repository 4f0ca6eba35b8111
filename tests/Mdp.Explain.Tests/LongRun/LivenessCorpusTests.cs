using System.Globalization;
using System.Text.Json;
using System.Text.RegularExpressions;

namespace Mdp.Explain.Tests;

/// <summary>The corpus's answers to LTL, fairness and long-run averages, each run through the tool.</summary>
public class LivenessCorpusTests
{
    private static IEnumerable<TestCaseData> Rows => Cases(Corpus.Table("liveness.tsv").Select(row => new object[] { row, row.Cells["options"] }));

    /// <summary>The trees of the large models take seconds each.</summary>
    private static IEnumerable<TestCaseData> RowsToExplain => Cases(Corpus.Table("liveness.tsv")
        .Where(row => IsThorough || !(row.Mentions("consensus.4") || row.Mentions("csma") || row.Mentions("phil-nofair")))
        .Select(row => new object[] { row, row.Cells["options"] }));

    private static IEnumerable<TestCaseData> PrismFiles => Cases(!Corpus.IsPresent ? [] :
        Directory.GetFiles(InCorpus("liveness/prism-tests"), "*.props").Order().Select(path => new object[] { Path.GetFileName(path) }));

    [TestCaseSource(nameof(Rows))]
    public void Check_gives_the_answer_of_the_table(Row row, string options) => AssertAnswer(Run("check", row, options), row.Cells["value"]);

    [TestCaseSource(nameof(RowsToExplain))]
    public void Explain_gives_a_passing_tree_and_for_a_broken_bound_a_run_with_its_loop(Row row, string options)
    {
        var result = Run("explain", row, options);
        var expected = row.Cells["value"];
        AssertAnswer(result, expected);
        Assert.That(result.GetProperty("passes").GetBoolean(), result.ToString());
        Assert.That(result.TryGetProperty("loopFrom", out _), Is.EqualTo(expected == "false"));
    }

    [TestCaseSource(nameof(PrismFiles))]
    public void Each_property_of_PRISMs_own_tests_gives_its_result(string name)
    {
        var path = InCorpus($"liveness/prism-tests/{name}");
        var switches = File.Exists(path + ".args") ? File.ReadAllText(path + ".args").Trim().Split(' ') : [];
        var model = Regex.Match(path, @"^.*\.(nm|pm)(?=\.)").Value;
        foreach (var (index, expected) in Regex.Matches(File.ReadAllText(path), @"RESULT: *(\S+)").Index())
        {
            AssertAnswer(Run(["check", model, path, "--property", $"{index + 1}", .. switches]), expected.Groups[1].Value);
        }
    }

    private static JsonElement Run(string verb, Row row, string options) => Run(
    [
        verb, row.Path, "--property", row.Property,
        .. row.Constants.Length > 0 ? ["--const", row.Constants] : Array.Empty<string>(),
        .. options.Split(' ').Where(word => word != "-"),
    ]);

    private static JsonElement Run(string[] words)
    {
        var (_, output, errors) = ToolTests.Run([.. words, "--json"]);
        Assert.That(output, Is.Not.Empty, errors);
        return JsonDocument.Parse(output).RootElement;
    }

    private static void AssertAnswer(JsonElement result, string expected)
    {
        if (bool.TryParse(expected, out var holds))
        {
            Assert.That(result.GetProperty("holds").GetBoolean(), Is.EqualTo(holds), result.ToString());
            return;
        }

        var optimum = result.GetProperty("optimum");
        var value = expected.Split('/').Select(part => double.Parse(part, CultureInfo.InvariantCulture)).Aggregate((a, b) => a / b);
        Assert.That(new Interval(optimum.GetProperty("lower").GetDouble(), optimum.GetProperty("upper").GetDouble()), Near(value), result.ToString());
    }
}
