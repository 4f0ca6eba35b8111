using System.Globalization;
using Mdp.Search;

namespace Mdp.Explain.Benchmarks;

/// <summary>One search of a case without some parts, as a line of the results' file. With none left out it is a baseline.</summary>
internal sealed record AblationRun(string Case, PartSet Without, int Seed)
{
    /// <summary>Null if no tree passed.</summary>
    public int? Nodes { get; init; }

    /// <summary>The processor's time; 0 for a run whose result follows from the baseline.</summary>
    public double Seconds { get; init; }

    /// <summary>The parts that the search came to use.</summary>
    public PartSet Reached { get; init; } = new([]);

    /// <summary>Those that it came to before its smallest tree was certified.</summary>
    public PartSet ReachedBeforeBest { get; init; } = new([]);

    public bool IsBaseline => Without.Parts.Count == 0;

    public static AblationRun Parse(string line) => line.Split('\t') is [var name, var without, var seed, var nodes, var seconds, var all, var before]
        ? new(name, PartSet.Parse(without), int.Parse(seed, CultureInfo.InvariantCulture))
        {
            Nodes = nodes == "" ? null : int.Parse(nodes, CultureInfo.InvariantCulture),
            Seconds = double.Parse(seconds, CultureInfo.InvariantCulture),
            Reached = PartSet.Parse(all),
            ReachedBeforeBest = PartSet.Parse(before),
        }
        : throw new FormatException($"This is no line of an ablation's results: {line}");

    public string ToLine() => FormattableString.Invariant($"{Case}\t{Without}\t{Seed}\t{Nodes}\t{Seconds:F1}\t{Reached}\t{ReachedBeforeBest}");
}

/// <summary>Some parts of the search, written as <c>Growth+Restarts</c>, or as <c>none</c>.</summary>
internal sealed class PartSet(IEnumerable<SearchPart> parts)
{
    private const string None = "none";

    public IReadOnlyList<SearchPart> Parts { get; } = [.. parts.Order()];

    public static PartSet Parse(string text) => new(text == None ? [] : text.Split('+').Select(ParsePart));

    public bool Contains(SearchPart part) => Parts.Contains(part);

    public override string ToString() => Parts.Count == 0 ? None : string.Join('+', Parts);

    private static SearchPart ParsePart(string name) => Enum.GetNames<SearchPart>().Contains(name)
        ? Enum.Parse<SearchPart>(name)
        : throw new FormatException($"The search has no part {name}. It has {string.Join(", ", Enum.GetNames<SearchPart>())}.");
}
