using System.Text.Json;

namespace Mdp.Explain.Benchmarks;

/// <summary>Whole runs of the tool on each row of <c>scale.tsv</c>: the hardest MDPs of QComp 2020.</summary>
internal static class HardModels
{
    private const string Seconds = "60";

    public static void Print(string filter)
    {
        Table.Start("The hardest models", "Command", "Model", "Property", "Optimum", "Known", "Nodes", "Guarantee", "Stop", "Seconds", "MB");
        foreach (var row in Corpus.Table("scale.tsv").Where(row => $"{row.Cells["verb"]} {row}".Contains(filter, StringComparison.Ordinal)))
        {
            var options = row.Cells["options"].Split(' ').Where(word => word != "-")
                .Select(word => word.Contains('/', StringComparison.Ordinal) ? Path.Combine(Corpus.Folder, word) : word);
            var run = Measured.Tool(row.Cells["verb"], row, [.. options, "--time-limit", Seconds]);
            var isTree = run.Json.TryGetProperty("guarantee", out var guarantee);
            var nodes = isTree ? $"{TreeSizes.Nodes(run)} ({row.Cells["nodes"]})" : "";
            Table.Row(row.Cells["verb"], Table.Name(row), $"`{row.Property}`", Optimum(run.Json), row.Cells["value"], nodes,
                isTree ? guarantee : "proved", run.Json.GetProperty("stop"), $"{run.Seconds:F1}", $"{run.Megabytes:F0}");
        }
    }

    private static string Optimum(JsonElement result)
    {
        var optimum = result.GetProperty("optimum");
        return result.TryGetProperty("holds", out var holds) ? holds.GetRawText() : new Interval(End("lower"), End("upper")).ToString();

        double End(string name) => optimum.GetProperty(name) is { ValueKind: JsonValueKind.Number } end ? end.GetDouble() : double.PositiveInfinity;
    }
}
