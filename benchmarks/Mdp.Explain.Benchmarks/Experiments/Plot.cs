namespace Mdp.Explain.Benchmarks;

/// <summary>A small line plot as SVG.</summary>
internal static class Plot
{
    public static string Of(string title, string across, string up, IReadOnlyList<(double X, double Y)> points, bool logarithmic)
    {
        var (left, right) = (Scale(points.Min(point => point.X)), Scale(points.Max(point => point.X)));
        var top = 4 * Math.Max(1, Math.Ceiling(points.Max(point => point.Y) / 4));
        var ticks = Enumerable.Range(0, 5).Select(i => (X: left + ((right - left) * i / 4), Y: top * i / 4, At: i)).Select(tick => $"""
            <path d="M56 {190 - (40 * tick.At)}H320" stroke="#d5d9e0"/><text x="50" y="{194 - (40 * tick.At)}" text-anchor="end">{tick.Y:0.#}</text>
            <text x="{56 + (66 * tick.At)}" y="208" text-anchor="middle">{(logarithmic ? Math.Round(Math.Exp(tick.X)) : tick.X):0.##}</text>
            """);
        var places = points.Order()
            .Select(point => (X: 56 + (264 * (Scale(point.X) - left) / Math.Max(right - left, 1e-9)), Y: 190 - (160 * point.Y / top))).ToList();
        return $"""
            <svg xmlns="http://www.w3.org/2000/svg" width="345" height="235" font-family="sans-serif" font-size="11">
            <rect width="100%" height="100%" fill="#fff"/><text x="188" y="16" text-anchor="middle" font-weight="bold">{title}</text>
            {string.Join('\n', ticks)}
            <text x="188" y="227" text-anchor="middle">{across}</text><text transform="translate(14 110) rotate(-90)" text-anchor="middle">{up}</text>
            <polyline fill="none" stroke="#1f5fd0" points="{string.Join(' ', places.Select(place => $"{place.X:F1},{place.Y:F1}"))}"/>
            {string.Concat(places.Select(place => $"""<circle cx="{place.X:F1}" cy="{place.Y:F1}" r="2.5" fill="#1f5fd0"/>"""))}
            </svg>

            """;

        double Scale(double x) => logarithmic ? Math.Log(x) : x;
    }
}
