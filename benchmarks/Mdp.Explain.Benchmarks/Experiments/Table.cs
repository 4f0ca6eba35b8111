namespace Mdp.Explain.Benchmarks;

/// <summary>Prints Markdown tables a row at a time.</summary>
internal static class Table
{
    public static void Start(string title, params string[] headings)
    {
        Console.WriteLine($"\n{title}\n");
        Row(headings);
        Row([.. headings.Select(_ => "---")]);
    }

    public static void Row(params IEnumerable<object> cells) =>
        Console.WriteLine($"| {string.Join(" | ", cells.Select(cell => cell.ToString()!.Replace("|", "\\|", StringComparison.Ordinal)))} |");

    public static string Error(double error) => error < 1e-6 ? "< 0.0001%" : Numbers.Percent(error);

    public static string Name(Row row) => $"{Path.GetFileNameWithoutExtension(row.Model)} {row.Constants}".Trim();

    public static double GeometricMean(IEnumerable<double> values) => Math.Exp(values.Average(Math.Log));
}
