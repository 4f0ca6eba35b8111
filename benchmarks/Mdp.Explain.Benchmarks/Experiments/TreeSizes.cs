namespace Mdp.Explain.Benchmarks;

/// <summary>Whole runs of the tool on each row of <c>trees.tsv</c>, with both learners.</summary>
internal static class TreeSizes
{
    public static void Print(string filter)
    {
        Table.Start("Trees", "Model", "Property", "Error asked", "Nodes", "Error", "Seconds", "C4.5 nodes", "C4.5 seconds", "Known", "Paper");
        foreach (var row in Corpus.Table("trees.tsv").Where(row => row.Mentions(filter)))
        {
            var (search, c45) = (Measured.Tool("explain", row, "--error", row.Cells["error"]),
                Measured.Tool("explain", row, "--error", row.Cells["error"], "--learner", "c45"));
            Table.Row(Table.Name(row), $"`{row.Property}`", $"{row.Number("error") * 100:G3}%", Nodes(search),
                Table.Error(search.Json.GetProperty("error").GetDouble()), $"{search.Seconds:F1}",
                Nodes(c45), $"{c45.Seconds:F1}", row.Cells["nodes"], row.Cells["published"].Split(' ') is ["paper", var size] ? size : "-");
        }
    }

    public static string Nodes(Measured run) =>
        run.Json.GetProperty("passes").GetBoolean() ? run.Json.GetProperty("nodes").ToString() : "none passes";
}
