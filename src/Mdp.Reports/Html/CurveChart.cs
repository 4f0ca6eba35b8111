using Mdp.Core;
using Mdp.Explain;
using Mdp.Search;
using static Mdp.Reports.Markup;

namespace Mdp.Reports;

/// <summary>The curve of size against error, on a logarithmic scale of error. Each point is a button.</summary>
internal static class CurveChart
{
    private const double Left = 62;
    private const double Right = 400;
    private const double Top = 14;
    private const double Bottom = 176;

    public static string Render(Explanation result)
    {
        var curve = result.Curve;
        var allowed = result.Words.AllowedError;
        var errors = curve.Select(point => point.Error).Append(allowed ?? 0)
            .Where(error => error > 0 && double.IsFinite(error)).DefaultIfEmpty(1).ToList();
        var high = (int)Math.Ceiling(Math.Log10(errors.Max()));
        var low = Math.Clamp((int)Math.Floor(Math.Log10(errors.Min())) - (curve[^1].Error == 0 ? 1 : 0), high - 8, high - 1);
        var largest = curve[^1].Tree.Size;
        var (tabIndex, radius) = curve.Count <= 20 ? (0, 6) : (-1, 3);
        var grid = Enumerable.Range(low, high - low + 1).Select(power => Math.Pow(10, power)).Select((error, i) => $"""
            <path class="grid" d="M{Left} {Y(error)}H{Right}"/>
            <text x="{Left - 8}" y="{Y(error)}" dy="4" text-anchor="end">{(i == 0 && curve[^1].Error < error ? "≤" : "")}{Label(error)}</text>
            """);
        var sizes = Enumerable.Range(0, 6).Select(i => 1 + (2 * (largest / 2 * i / 5))).Distinct()
            .Select(size => $"""<text x="{X(size)}" y="{Bottom + 22}" text-anchor="middle">{size}</text>""");
        var points = curve.Select((point, i) => $"""
            <circle role="button" tabindex="{tabIndex}" data-nodes="{point.Tree.Size}"
             cx="{X(point.Tree.Size)}" cy="{Y(point.Error)}" r="{radius}"{(point.IsProvedBest ? " class=\"proved\"" : "")}
             aria-label="{result.Words.OfCurvePoint(i)}"><title>{result.Words.OfCurvePoint(i)}</title></circle>
            """);
        var limitLine = allowed is not { } limit ? ""
            : $"""<path class="limit" d="M{Left} {Y(limit)}H{Right}"/><text x="{Left + 4}" y="{Y(limit)}" dy="-5">error asked for</text>""";
        return $"""
            <svg viewBox="0 0 420 220" role="group" aria-label="Error by number of nodes">
            {string.Concat(grid)}{string.Concat(sizes)}<text x="{(Left + Right) / 2}" y="{Bottom + 40}" text-anchor="middle">nodes</text>
            {limitLine}
            <path class="line" d="M{string.Join('L', curve.Select(point => $"{X(point.Tree.Size)} {Y(point.Error)}"))}"/>
            {string.Concat(points)}
            </svg>{(curve.Any(point => point.IsProvedBest) ? "<p>A thick ring marks a tree that is proved best for its size.</p>" : "")}
            """;

        string Label(double error) => result.Words.Measure == ErrorMeasure.Absolute ? Numbers.Short(error) : $"{Numbers.Short(error * 100)}%";

        string X(int size) => Number(Left + 10 + ((Right - Left - 20) * (size - 1) / Math.Max(1, largest - 1)));

        string Y(double error) => Number(Bottom - ((Bottom - Top) * Math.Clamp((Math.Log10(error) - low) / (high - low), 0, 1)));
    }
}
