namespace Mdp.Explain.Benchmarks;

/// <summary>
/// The corpus of public models with known answers. It is read in place: from <c>MDP_EXPLAIN_CORPUS</c>, or <c>../shared/corpus</c> beside the
/// checkout.
/// </summary>
public static class Corpus
{
    public const string Absent = "The corpus is not at ../shared/corpus, and MDP_EXPLAIN_CORPUS does not name it.";

    public static string Repository { get; } = FindRepository(new DirectoryInfo(AppContext.BaseDirectory));

    public static string Folder { get; } =
        Path.GetFullPath(Environment.GetEnvironmentVariable("MDP_EXPLAIN_CORPUS") ?? Path.Combine(Repository, "..", "shared", "corpus"));

    public static bool IsPresent => File.Exists(Path.Combine(Folder, "values.tsv"));

    /// <summary>The rows of a table, or none without the corpus.</summary>
    public static List<Row> Table(string name) =>
        IsPresent && File.ReadAllLines(Path.Combine(Folder, name)).Select(line => line.Split('\t')).ToList() is [var header, .. var rows]
        ? [.. rows.Select(row => new Row(header.Zip(row).ToDictionary()))]
        : [];

    private static string FindRepository(DirectoryInfo? folder) => folder is null ? Environment.CurrentDirectory
        : File.Exists(Path.Combine(folder.FullName, "Mdp.Explain.sln")) ? folder.FullName : FindRepository(folder.Parent);
}

/// <summary>A row of one of the corpus's tables: a model, its constants and a property, with more cells by their headings.</summary>
public sealed record Row(IReadOnlyDictionary<string, string> Cells)
{
    public string Model => Cells["model"];

    public string Path => System.IO.Path.Combine(Corpus.Folder, Model);

    public string Constants => Cells["constants"] == "-" ? "" : Cells["constants"];

    public string Property => Cells["property"];

    public static Row Of(string model, string constants, string property) =>
        new(new Dictionary<string, string> { ["model"] = model, ["constants"] = constants, ["property"] = property });

    public double Number(string heading) => double.Parse(Cells[heading], System.Globalization.CultureInfo.InvariantCulture);

    /// <summary>Whether some cell holds each word of a filter.</summary>
    public bool Mentions(string filter) =>
        filter.Split(' ').All(word => Cells.Values.Any(cell => cell.Contains(word, StringComparison.Ordinal)));

    public ModelFile Load() => ModelFile.Load(Path, Constant.ParseList(Constants));

    public Explainer Explainer() => Explain.Explainer.For(Load()).Property(Property);

    public override string ToString() => $"{Model} {Constants} {Property}";
}
