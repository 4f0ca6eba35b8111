using System.Diagnostics;
using System.Globalization;
using System.Text.Json;

namespace Mdp.Explain.Benchmarks;

/// <summary>One whole process. Its peak memory and its processor time are known where GNU time is installed, and NaN elsewhere.</summary>
internal sealed record Measured(double Seconds, double Megabytes, string Output)
{
    public const string ToolFile = "Mdp.Explain.Cli.dll";

    private const string Time = "/usr/bin/time";

    public double CpuSeconds { get; private init; }

    public JsonElement Json => JsonDocument.Parse(Output).RootElement;

    /// <summary>The six large instances.</summary>
    public static IEnumerable<Row> LargeRows => Corpus.Table("values.tsv").Where(row => row.Number("states") > 400_000);

    public static Measured Tool(string command, Row row, params string[] options) => ToolIn(AppContext.BaseDirectory, command, row, options);

    public static Measured ToolIn(string folder, string command, Row row, params string[] options) => Of(
        "dotnet",
        [Path.Combine(folder, ToolFile), command, row.Path,
            "--const", row.Constants, "--property", row.Property, "--json", .. options],
        double.PositiveInfinity)!;

    /// <summary>Null if the process had to be ended after <paramref name="seconds"/>.</summary>
    public static Measured? Of(string program, string[] arguments, double seconds)
    {
        var isTimed = OperatingSystem.IsLinux() && File.Exists(Time);
        var start = new ProcessStartInfo(isTimed ? Time : program, isTimed ? ["-f", "%M %U %S", program, .. arguments] : arguments)
        {
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        var clock = Stopwatch.StartNew();
        using var process = Process.Start(start)!;
        var (output, errors) = (process.StandardOutput.ReadToEndAsync(), process.StandardError.ReadToEndAsync());
        if (!process.WaitForExit(double.IsFinite(seconds) ? TimeSpan.FromSeconds(seconds) : Timeout.InfiniteTimeSpan))
        {
            process.Kill(entireProcessTree: true);
            return null;
        }

        var elapsed = clock.Elapsed.TotalSeconds;
        var usage = isTimed ? errors.Result.TrimEnd().Split('\n')[^1].Split(' ') : [];
        return new Measured(elapsed, Megabytes: Used(0) * 1024 / 1e6, output.Result) { CpuSeconds = Used(1) + Used(2) };

        double Used(int place) => double.TryParse(usage.ElementAtOrDefault(place), CultureInfo.InvariantCulture, out var value) ? value : double.NaN;
    }
}
