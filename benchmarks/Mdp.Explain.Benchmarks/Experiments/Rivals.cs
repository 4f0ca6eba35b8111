namespace Mdp.Explain.Benchmarks;

/// <summary>Whole runs of the tool on each row of <c>rivals.tsv</c>, asked for the loss of the rival's tree.</summary>
internal static class Rivals
{
    private const int LargeTree = 29;

    public static void Print(string filter)
    {
        Table.Start("Against other tools", "Model", "Property", "Loss allowed", "Rival", "Its nodes", "Our nodes", "Our form", "Our loss", "Seconds");
        var large = new List<Contest>();
        foreach (var contest in Corpus.Table("rivals.tsv").Where(row => row.Mentions(filter)).Select(Run))
        {
            var (row, json) = (contest.Row, contest.Run.Json);
            Table.Row(Table.Name(row), $"`{row.Property}`", row.Cells["loss"], row.Cells["by"], row.Cells["nodes"],
                TreeSizes.Nodes(contest.Run) + (contest.Nodes > row.Number("nodes") ? " (lost)" : ""), contest.Form,
                Loss(json.GetProperty("error")), $"{contest.Run.Seconds:F1}");
            large.AddRange(row.Number("nodes") >= LargeTree ? [contest] : []);
        }

        if (large.Count > 0)
        {
            var (ours, theirs) = (large.Sum(contest => contest.Nodes), large.Sum(contest => contest.Row.Number("nodes")));
            Console.WriteLine($"\nOver the {Numbers.Count(large.Count, "row")} where the rival has {LargeTree} nodes or more, "
                + (double.IsFinite(ours) ? $"the sum is {ours} nodes for their {theirs}." : "there is no sum, since not every tree passes."));
        }
    }

    /// <summary>The smaller of the forms that the row allows. The time is that of the run that gave it.</summary>
    private static Contest Run(Row row)
    {
        string[] options = ["--absolute-error", row.Cells["loss"]];
        var controller = new Contest(row, "controller", Measured.Tool("explain", row, [.. options, "--controller"]));
        var verdicts = row.Cells["form"] == "either" ? new Contest(row, "good and bad", Measured.Tool("explain", row, options)) : null;
        return verdicts?.Nodes < controller.Nodes ? verdicts : controller;
    }

    /// <summary>An infinite number is a string.</summary>
    private static string Loss(System.Text.Json.JsonElement error) =>
        error.ValueKind == System.Text.Json.JsonValueKind.Number ? Numbers.Directed(error.GetDouble(), 4, up: true) : error.ToString();

    private sealed record Contest(Row Row, string Form, Measured Run)
    {
        public double Nodes => Run.Json.GetProperty("passes").GetBoolean() ? Run.Json.GetProperty("nodes").GetInt32() : double.PositiveInfinity;
    }
}
