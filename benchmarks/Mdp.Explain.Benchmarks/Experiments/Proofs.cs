using System.Text.Json;

namespace Mdp.Explain.Benchmarks;

/// <summary>Whole runs of the tool with <c>--prove</c>, on each row of <c>trees.tsv</c> and each small controller of <c>rivals.tsv</c>.</summary>
internal static class Proofs
{
    private const int MostControllerNodes = 7;

    public static void Print(string filter)
    {
        Table.Start("Proofs", "Model", "Property", "Error asked", "Nodes", "Proved bound", "Best for its size", "Seconds");
        foreach (var row in Rows("trees.tsv"))
        {
            Print(row, $"{row.Number("error") * 100:G3}%", "--error", row.Cells["error"]);
        }

        foreach (var row in Rows("rivals.tsv").Where(row => row.Cells["form"] == "controller" && row.Number("nodes") <= MostControllerNodes))
        {
            Print(row, $"{row.Cells["loss"]}, controller", "--controller", "--absolute-error", row.Cells["loss"]);
        }

        IEnumerable<Row> Rows(string table) => Corpus.Table(table).Where(row => row.ToString().Contains(filter, StringComparison.Ordinal));
    }

    private static void Print(Row row, string asked, params string[] options)
    {
        var run = Measured.Tool("explain", row, [.. options, "--prove"]);
        var best = run.Json.GetProperty("curve").EnumerateArray().Where(point => point.GetProperty("provedBest").GetBoolean()).Select(NodesOf);
        Table.Row(Table.Name(row), $"`{row.Property}`", asked, TreeSizes.Nodes(run), run.Json.GetProperty("fewestNodes"), string.Join(", ", best),
            $"{run.Seconds:F1}");

        static int NodesOf(JsonElement point) => point.GetProperty("nodes").GetInt32();
    }
}
