using System.Globalization;
using System.Text.Json;
using System.Text.RegularExpressions;

namespace Mdp.Explain.Tests;

/// <summary>Inputs that model checkers have answered wrongly, or refused without cause, each run through the tool.</summary>
public class FaultCaseTests
{
    private static IEnumerable<TestCaseData> Rows => Cases(Corpus.Table("faults/cases.tsv")
        .Select(row => new Row(new Dictionary<string, string>(row.Cells) { ["constants"] = row.Cells["options"] }))
        .Select(row => new object[] { row }));

    [TestCaseSource(nameof(Rows))]
    public void The_tool_gives_what_the_table_expects(Row row)
    {
        string[] words = [row.Cells["verb"], row.Model, "--property", row.Property, "--json",
            .. row.Constants.Split(' ', StringSplitOptions.RemoveEmptyEntries)];
        var (code, output, errors) =
            ToolTests.Run([.. words.Select(word => File.Exists(InCorpus($"faults/{word}")) ? InCorpus($"faults/{word}") : word)]);
        Assert.That(row.Cells["expected"].Split(" or ").Any(expected => expected.StartsWith("refused:", StringComparison.Ordinal)
            ? code == 2 && Regex.IsMatch(errors, expected["refused:".Length..])
            : code != 2 && Has(output, expected.Split('=')[0], expected.Split('=')[1])), output + errors);
    }

    private static bool Has(string json, string key, string expected)
    {
        var value = JsonDocument.Parse(json).RootElement.GetProperty(key);
        if (value.ValueKind != JsonValueKind.Object)
        {
            return value.GetRawText() == expected;
        }

        var number = double.Parse(expected, CultureInfo.InvariantCulture);
        var (lower, upper) = (EndOf(value, "lower"), EndOf(value, "upper"));
        return Near(Math.Abs(number)).ApplyTo(number < 0 ? new Interval(-upper, -lower) : new Interval(lower, upper)).IsSuccess;
    }

    /// <summary>An infinite end is a string.</summary>
    private static double EndOf(JsonElement interval, string key) => double.Parse(interval.GetProperty(key).ToString(), CultureInfo.InvariantCulture);
}
