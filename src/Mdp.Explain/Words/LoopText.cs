using Mdp.Core;

namespace Mdp.Explain;

/// <summary>Who moves in a loop and who waits, in words.</summary>
internal static class LoopText
{
    private const int MostNames = 6;

    /// <summary>Null where there is one party at most, so that nobody can be passed over.</summary>
    public static string? Of(LoopParties? loop)
    {
        if (loop is null || (loop is { Waiting: [], Blocked: [] } && loop.Moving.Count <= 1))
        {
            return null;
        }

        IEnumerable<string?> sentences =
        [
            loop.Moving.Count == 0 ? "In the loop only the environment moves." : $"In the loop {Subject(loop.Moving, "moves", "move")}.",
            .. loop.Waiting.GroupBy(party => party.Chances, party => party.Name).Select(group => Waits([.. group], group.Key, loop.Steps)),
            loop.Blocked.Count > 0 ? $"{Subject(loop.Blocked, "is", "are")} never able to move." : null,
            loop is { Waiting: [], Blocked: [] } ? "Nobody is passed over." : null,
        ];
        return PlainText.Of(string.Join(' ', sentences.OfType<string>()));
    }

    private static string Waits(IReadOnlyList<string> parties, int chances, int steps) =>
        $"{Subject(parties, "waits", "wait")}, though able to move at "
        + (chances == steps ? "every step." : $"{Numbers.Count(chances)} of its {Numbers.Count(steps, "step")}.");

    private static string Subject(IReadOnlyList<string> names, string singular, string plural)
    {
        IReadOnlyList<string> shown = names.Count <= MostNames ? names : [.. names.Take(MostNames - 1), $"{names.Count - MostNames + 1} others"];
        return $"{Sentences.Listed(shown, "and")} {(names.Count == 1 ? singular : plural)}";
    }
}
