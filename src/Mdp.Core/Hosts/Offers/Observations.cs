namespace Mdp.Core.Hosts;

/// <summary>The values that a term was seen to have.</summary>
/// <param name="Values">The distinct ones, rising if they are numbers. Only so many are kept.</param>
/// <param name="IsTotal">Whether it had one every time.</param>
internal sealed record SeenValues(List<int[]> Values, bool IsTotal);

/// <summary>A term with the values that it was seen to have.</summary>
internal sealed record SeenTerm(Term Term, SeenValues Range);

/// <summary>One branch of one choice. Of the choice, only the typed action is known.</summary>
internal sealed record ObservedStep(int[] Before, ChoiceKind Kind, int[] After);

/// <summary>A sample of states and choices, on which terms and conditions are tried out.</summary>
internal sealed class Observations
{
    private const int MostRows = 16_384;

    /// <summary>Most candidates read both the state and the choice, and each is tried on all pairs, so this sets what a survey costs.</summary>
    private const int MostPairs = 3072;
    private const int MostValues = 2048;
    private const int MostElements = 256;
    private const int MostStatesStepped = 256;
    private const int MostSteps = 4096;
    private const int RepeatedReadings = 256;

    /// <summary>A prime that is greater than any number of states or kinds here, and so has no factor in common with their product.</summary>
    private const long PairStride = 2_654_435_761;

    private readonly List<int[]> states;
    private readonly List<ChoiceKind?> kinds;
    private readonly Func<int[], IEnumerable<ObservedStep>> stepsOf;
    private readonly List<Row> stateRows;
    private readonly List<Row> kindRows;
    private readonly List<Row> pairRows;

    public Observations(IEnumerable<int[]> states, IEnumerable<ChoiceKind> kinds, Func<int[], IEnumerable<ObservedStep>> stepsOf)
    {
        this.states = Thinned(states);
        this.kinds = [.. Thinned(kinds)];
        this.stepsOf = stepsOf;
        stateRows = this.states.ConvertAll(state => new Row(state, null));
        kindRows = this.kinds.ConvertAll(kind => new Row([], kind));

        // Where not all pairs fit, the stride spreads the sample over both.
        var pairs = (long)this.states.Count * this.kinds.Count;
        pairRows = [.. Enumerable.Range(0, (int)Math.Min(pairs, MostPairs)).Select(row => row * PairStride % pairs)
            .Select(pair => new Row(this.states[(int)(pair / this.kinds.Count)], this.kinds[(int)(pair % this.kinds.Count)]))];
    }

    public int StateCount => states.Count;

    /// <summary>The steps from some of the states.</summary>
    public List<ObservedStep> Steps =>
        field ??= [.. states.Where((_, index) => index % ((states.Count / MostStatesStepped) + 1) == 0).SelectMany(stepsOf).Take(MostSteps)];

    /// <summary>Evenly spaced items: every second one is dropped whenever there are too many.</summary>
    private static List<T> Thinned<T>(IEnumerable<T> items)
    {
        var kept = new List<T>();
        var stride = 1;
        var seen = 0L;
        foreach (var item in items.Where(_ => seen++ % stride == 0))
        {
            kept.Add(item);
            if (kept.Count == MostRows)
            {
                kept = [.. kept.Where((_, index) => index % 2 == 0)];
                stride *= 2;
            }
        }

        return kept;
    }

    public static List<int[]> Distinct(IEnumerable<int[]> values) => [.. values.Distinct(new CellsComparer()).Take(MostValues)];

    /// <summary>The distinct elements of the collections that a term was seen to be.</summary>
    public static List<int[]> ElementsOf(CollectionShape shape, SeenValues range) => Distinct(range.Values
        .Where(value => value[0] != StoredShape.Null).Select(value => shape.ElementsOf(value[0]))
        .SelectMany(elements => Enumerable.Range(0, Math.Min(elements.Count, MostElements)).Select(index => elements[index].ToArray())));

    public SeenValues RangeOf(Term term)
    {
        var values = new HashSet<int[]>(new CellsComparer()).GetAlternateLookup<ReadOnlySpan<int>>();
        var isTotal = true;
        foreach (var (state, kind) in RowsFor(term))
        {
            var isPresent = term.TryRead(state, kind, out var cells);
            isTotal &= isPresent;
            if (isPresent && values.Set.Count < MostValues)
            {
                values.Add(cells);
            }
        }

        return new(term.Shape is ScalarShape scalar ? [.. values.Set.OrderBy(value => scalar.NumberOf(value[0]))] : [.. values.Set], isTotal);
    }

    /// <summary>A state in which the host's code gives a term two values, if one is found.</summary>
    public int[]? FindUnsteady(ComputedTerm term)
    {
        var rows = RowsFor(term).Take(RepeatedReadings).ToList();
        var first = rows.ConvertAll(Read);
        for (var reading = 0; reading < RepeatedReadings && rows.Count > 0; reading++)
        {
            var row = reading % rows.Count;
            if (!first[row].AsSpan().SequenceEqual(Read(rows[row])))
            {
                return rows[row].State;
            }
        }

        return null;

        int[] Read(Row row) => term.TryRead(row.State, row.Kind, out var cells) ? [.. cells] : [];
    }

    /// <summary>A hash of a feature's values, which two that are always alike or always opposite share; null if it never varies.</summary>
    public long? FingerprintOf(Feature feature)
    {
        var hash = (feature.ReadsState ? 1L : 0) + (feature.ReadsChoice ? 2 : 0);
        var varies = false;
        int? first = null;
        foreach (var (state, kind) in RowsFor(feature.ReadsState, feature.ReadsChoice))
        {
            var value = feature.Read(state, kind);
            first ??= value;
            varies |= value != first;
            hash = long.RotateLeft((hash + Math.Abs((long)value - first.Value) + 1) * 0x5851F42D4C957F2D, 23);
        }

        return varies ? hash : null;
    }

    private List<Row> RowsFor(Term term) => term.Item?.Owner is { Shape: CollectionShape shape } collection
        ? [.. ElementsOf(shape, RangeOf(collection)).Select(element => new Row(element, null))]
        : RowsFor(term.ReadsState, term.ReadsChoice);

    private List<Row> RowsFor(bool readsState, bool readsChoice) => (readsState, readsChoice) switch
    {
        (true, true) => pairRows,
        (false, true) => kindRows,
        _ => stateRows,
    };

    private readonly record struct Row(int[] State, ChoiceKind? Kind);
}
