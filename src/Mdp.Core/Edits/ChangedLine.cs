namespace Mdp.Core;

/// <summary>A line of a model's source that a mend changes.</summary>
/// <param name="Number">Its number, from 1.</param>
/// <param name="Before">Its text as it is.</param>
/// <param name="After">Its text as it would be.</param>
internal sealed record ChangedLine(int Number, string Before, string After)
{
    /// <summary>None without a source. A mend adds no line and removes none.</summary>
    public static List<ChangedLine> Between(IModel model, string? mended) =>
    [
        .. from pair in LinesOf((model as IModelOrigin)?.Text).Zip(LinesOf(mended)).Index()
           where pair.Item.First != pair.Item.Second
           select new ChangedLine(pair.Index + 1, pair.Item.First, pair.Item.Second),
    ];

    private static IEnumerable<string> LinesOf(string? text) => text?.Split('\n').Select(line => line.TrimEnd('\r')) ?? [];
}
