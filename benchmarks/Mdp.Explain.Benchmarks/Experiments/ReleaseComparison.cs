namespace Mdp.Explain.Benchmarks;

/// <summary>
/// Whole processes of this checkout and of an earlier build of the tool, by turns, so that both meet the machine in the same state.
/// </summary>
internal static class ReleaseComparison
{
    /// <summary>Rows that the earlier build explains sooner than this show little but start-up.</summary>
    private const double LeastSeconds = 3;

    /// <summary>A run is repeated until it has had about this long, and its best time counts.</summary>
    private const double SecondsOfRow = 12;
    private const int MostRepeats = 3;

    public static int Print(string folder)
    {
        if (!File.Exists(Path.Combine(folder, Measured.ToolFile)))
        {
            Console.Error.WriteLine($"The folder {folder} has no {Measured.ToolFile}.");
            return 2;
        }

        Table.Start("Explaining", "Model", "Property", "Release: seconds (nodes)", "Now", "Times faster");
        var ratios = new List<double>();
        foreach (var row in Corpus.Table("trees.tsv"))
        {
            var (then, now) = ByTurns(folder, "explain", row, "--error", row.Cells["error"]);
            Table.Row(Table.Name(row), $"`{row.Property}`", $"{then.Seconds:F1} ({TreeSizes.Nodes(then)})",
                $"{now.Seconds:F1} ({TreeSizes.Nodes(now)})",
                $"{then.Seconds / now.Seconds:F1}");
            ratios.AddRange(then.Seconds > LeastSeconds ? [then.Seconds / now.Seconds] : []);
        }

        Console.WriteLine($"\nGeometric mean over the {ratios.Count} rows above {LeastSeconds} s: {Table.GeometricMean(ratios):F2} times faster.");
        Table.Start("Checking", "Model", "Release: seconds", "Now", "Times faster", "MB");
        foreach (var row in Measured.LargeRows)
        {
            var (then, now) = ByTurns(folder, "check", row, "--engine", "vi");
            Table.Row(Table.Name(row), $"{then.Seconds:F2}", $"{now.Seconds:F2}", $"{then.Seconds / now.Seconds:F2}", $"{now.Megabytes:F0}");
        }

        return 0;
    }

    private static (Measured Then, Measured Now) ByTurns(string folder, string command, Row row, params string[] options)
    {
        var (then, now) = (new List<Measured>(), new List<Measured>());
        while (then.Count < MostRepeats && then.Sum(run => run.Seconds) < SecondsOfRow)
        {
            then.Add(Measured.ToolIn(folder, command, row, options));
            now.Add(Measured.Tool(command, row, options));
        }

        return (then.MinBy(run => run.Seconds)!, now.MinBy(run => run.Seconds)!);
    }
}
