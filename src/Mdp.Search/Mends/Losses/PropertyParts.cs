using Mdp.Core;

namespace Mdp.Search;

/// <summary>
/// The parts of the state that the property reads. A file's property names them. A host's is a function, so it is asked about states in which
/// one part is taken from another state.
/// </summary>
/// <param name="broken">The model.</param>
/// <param name="query">The query that decides the claim, if one does.</param>
internal sealed class PropertyParts(BrokenModel broken, Objective? query)
{
    private const int MostFromRun = 12;
    private const int MostFromSpace = 12;

    private readonly string text = broken.Problem.Objective.ToString();
    private readonly Dictionary<string, bool> known = [];

    /// <summary>The places in the state of the variables that it reads.</summary>
    public IReadOnlyList<int> Variables => field ??= [.. broken.Model.Variables.Index().Where(own => Reads(own.Item.Name)).Select(own => own.Index)];

    private IReadOnlyList<string> Named => field ??= (broken.Model as IEditableSource)?.VariablesIn(text) ?? [];

    private List<int[]> Samples => field ??=
    [
        .. SitePairs.Spread([.. broken.Run?.States ?? []], MostFromRun),
        .. SitePairs.Spread([.. Enumerable.Range(0, broken.Space.Count)], MostFromSpace).Select(broken.Space.ValuesOf),
    ];

    /// <summary>Null where the condition fails, as it may in a state that the model was never meant for.</summary>
    public static bool? TryAsk(StatePredicate condition, int[] state)
    {
        try
        {
            return condition(state);
        }
        catch (Exception failure) when (failure is not OutOfMemoryException)
        {
            return null;
        }
    }

    public bool Names(string label) => text.Contains(label, StringComparison.Ordinal);

    public bool Reads(string path) => known.TryGetValue(path, out var reads) ? reads : known[path] = Named.Contains(path) || IsSeen(path);

    private bool IsSeen(string path) =>
        StatePart.Called(path, broken.Model) is { } part && StatePart.AreIn(broken.Model)
        && new[] { query?.Target,
            query?.Allowed }.OfType<StatePredicate>().Any(condition => Samples.Exists(state => Matters(part, condition, state)));

    private bool Matters(StatePart part, StatePredicate condition, int[] state) =>
        TryAsk(condition, state) is { } answer && Samples.Exists(other => TryAsk(condition, part.Restored(other, state)) == !answer);
}
