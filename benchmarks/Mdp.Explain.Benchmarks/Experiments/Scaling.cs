using System.Diagnostics;

namespace Mdp.Explain.Benchmarks;

/// <summary>How time grows with cores and with size. Times in this process are the best of three.</summary>
internal static class Scaling
{
    public static void Print()
    {
        Table.Start("Exploration", "Model", "States", "One core, million/s", "Two cores, million/s", "Ratio");
        var rates = Measured.LargeRows.Select(row =>
        {
            var model = row.Load();
            var (objective, states) = (model.Property(row.Property), row.Number("states"));
            var (one, two) =
                (states / 1e6 / Best(() => Workload.Explore(model, objective, 1)), states / 1e6 / Best(() => Workload.Explore(model, objective, 2)));
            Table.Row(Table.Name(row), $"{states:N0}", $"{one:F2}", $"{two:F2}", $"{two / one:F2}");
            return (One: one, Two: two);
        }).ToList();
        var (alone, together) = (Table.GeometricMean(rates.Select(rate => rate.One)), Table.GeometricMean(rates.Select(rate => rate.Two)));
        Table.Row("geometric mean", "", $"{alone:F2}", $"{together:F2}", $"{together / alone:F2}");

        Table.Start("Growth", "What", "First", "Second", "Ratio");
        var (small, large) = (Mer("check", 300, "--engine", "vi"), Mer("check", 3000, "--engine", "vi"));
        Compare("`check --engine vi` of mer, n=300 and n=3000: seconds", small.Seconds, large.Seconds);
        Compare("the same: MB", small.Megabytes, large.Megabytes);
        (small, large) = (Mer("explain", 300_000), Mer("explain", int.MaxValue));
        Compare("`explain` of mer, n=300000 and n=2147483647: seconds", small.Seconds, large.Seconds);
        Compare("the same: MB", small.Megabytes, large.Megabytes);
        Compare("loading 600 and 6,000 commands: ms", Loading(Commands(600)), Loading(Commands(6000)));
        Compare("loading a sum of 1,000 and 10,000 terms: ms", Loading(Sum(1000)), Loading(Sum(10_000)));

        var (file, record) = (Corpus.Table("values.tsv").First(row => row.Model.Contains("investor", StringComparison.Ordinal)), Investor.Model(20));
        var prism = file.Load();
        var (compiled, lambda) = (prism.Property(file.Property), record.Eventually(s => s.HasWon));
        Compare("exploring investor, from its file and as a record: ms",
            1000 * Best(() => Workload.Explore(prism, compiled, 2)), 1000 * Best(() => Workload.Explore(record, lambda, 2)));
        var csma = Measured.LargeRows.First(row => row.Model.Contains("csma", StringComparison.Ordinal));
        Compare("`check` of csma.3-4, PRISM language and JANI: seconds", Measured.Tool("check", csma).Seconds,
            Measured.Tool("check", Row.Of("qvbs/csma.3-4.jani", "", "time_max")).Seconds);
    }

    private static Measured Mer(string command, int n, params string[] options) =>
        Measured.Tool(command, Row.Of("paper/mer.nm", $"n={n},x=0.0001", "Pmax=? [ F \"err_G\" ]"), options);

    private static void Compare(string what, double first, double second) =>
        Table.Row(what, Numbers.Short(first, first < 1000 ? 3 : 4), Numbers.Short(second, second < 1000 ? 3 : 4), $"{second / first:F1}");

    /// <summary>Commands like those of pacman, which has about 600.</summary>
    private static string Commands(int count) => $"module m x : [0..{count}]; y : [0..9]; d : [0..3]; "
        + string.Concat(Enumerable.Range(0, count)
            .Select(i => $"[g{i % 2}] x={i} & y={i % 10} & d={i % 4} & x>y & y<d -> 0.33:(x'=x+1)&(d'=0) + 0.67:(y'=y-1)&(d'=2);\n")) + "endmodule";

    private static string Sum(int terms) => $"module m x : [0..1]; [] {string.Join('+', Enumerable.Repeat("x", terms))}=0 -> (x'=1); endmodule";

    private static double Loading(string text) => 1000 * Best(() => PrismModel.Parse(text));

    private static double Best(Func<object> work) => Enumerable.Range(0, 3).Min(_ =>
    {
        GC.Collect();
        var clock = Stopwatch.StartNew();
        GC.KeepAlive(work());
        return clock.Elapsed.TotalSeconds;
    });
}
