using System.Globalization;
using System.Text.RegularExpressions;

namespace Mdp.Explain.Benchmarks;

/// <summary>
/// Whole processes in turn: our check with its guarantee, and the faster of PRISM's two explicit-state engines at its default precision.
/// </summary>
internal static partial class PrismComparison
{
    private const double FirstEngineSeconds = 110;

    /// <summary>PRISM's launcher; null, after a message, if there is none.</summary>
    public static string? FindPrism()
    {
        var prism = Environment.GetEnvironmentVariable("PRISM")
            ?? (Environment.GetEnvironmentVariable("PATH") ?? "").Split(Path.PathSeparator)
                .Select(folder => Path.Combine(folder, OperatingSystem.IsWindows() ? "prism.bat" : "prism")).FirstOrDefault(File.Exists);
        if (!File.Exists(prism))
        {
            Console.Error.WriteLine("PRISM is not on the path, and the variable PRISM does not name its launcher.");
            return null;
        }

        return prism;
    }

    public static int Print()
    {
        if (FindPrism() is not { } prism)
        {
            return 2;
        }

        Table.Start("Against PRISM", "Model", "PRISM engine", "PRISM s", "check s", "Times faster",
            "explain s (nodes)", "PRISM MB", "check MB", "Memory ratio", "PRISM off by", "check off by at most");
        var ratios = new List<double>();
        foreach (var row in Measured.LargeRows)
        {
            var (check, explain, truth) = (Measured.Tool("check", row, "--engine", "vi"), Measured.Tool("explain", row), row.Number("value"));
            var ours = check.Json.GetProperty("optimum").EnumerateObject().Max(end => Math.Abs(end.Value.GetDouble() - truth)) / truth;

            // The second engine gets only as long as the first took.
            var sparse = Check(prism, row, "sparse", FirstEngineSeconds);
            var best = Check(prism, row, "explicit", sparse?.Run.Seconds ?? double.PositiveInfinity) ?? sparse;
            best = sparse is null && best?.Run.Seconds > FirstEngineSeconds ? Check(prism, row, "sparse", best.Value.Run.Seconds) ?? best : best;
            if (best is not var (engine, run, value))
            {
                Table.Row(Table.Name(row), "no result");
                continue;
            }

            ratios.Add(run.Seconds / check.Seconds);
            Table.Row(Table.Name(row), engine, $"{run.Seconds:F1}", $"{check.Seconds:F1}", $"{ratios[^1]:F1}",
                $"{explain.Seconds:F1} ({TreeSizes.Nodes(explain)})",
                $"{run.Megabytes:F0}", $"{check.Megabytes:F0}", $"{check.Megabytes / run.Megabytes:F2}",
                Numbers.Short(Math.Abs(value - truth) / truth, 2), Numbers.Short(ours, 2));
        }

        Console.WriteLine(ratios.Count > 0 ? $"\nGeometric mean: {Table.GeometricMean(ratios):F1} times faster." : "");
        return 0;
    }

    public static (string Engine, Measured Run, double Value)? Check(string prism, Row row, string engine, double seconds) =>
        Measured.Of(prism, [row.Path, .. row.Constants.Length > 0 ? ["-const", row.Constants] : Array.Empty<string>(),
            "-pf", row.Property, $"-{engine}", "-javamaxmem", "8g", "-cuddmaxmem", "4g"], seconds) is { } run
        && Result().Match(run.Output) is { Success: true } match
        ? (engine, run, double.Parse(match.Groups[1].Value, CultureInfo.InvariantCulture))
        : null;

    [GeneratedRegex(@"^Result: (\S+)", RegexOptions.Multiline)]
    private static partial Regex Result();
}
