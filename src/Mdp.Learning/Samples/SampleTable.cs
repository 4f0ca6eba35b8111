using Mdp.Core;
using Mdp.Importance;

namespace Mdp.Learning;

/// <summary>Weighted rows of integers, each called good or bad: what the learners learn from. Not thread-safe while rows are added.</summary>
public sealed class SampleTable
{
    private readonly List<int> cells = [];
    private readonly List<Sample> rows = [];
    private readonly Feature[] features;
    private RankedTable? ranked;

    /// <summary>An empty table. The columns' names must differ.</summary>
    public SampleTable(params IEnumerable<Variable> columns)
        : this([.. columns.Select(Feature.Of)], nameof(columns))
    {
    }

    private SampleTable(Feature[] features, string? argument)
    {
        (this.features, Columns) = (features, [.. features.Select(feature => feature.Column)]);
        if (Columns.DistinctBy(column => column.Name).Count() < Columns.Count)
        {
            throw new ArgumentException("Two columns have one name.", argument);
        }
    }

    /// <summary>The columns.</summary>
    public IReadOnlyList<Variable> Columns { get; }

    /// <summary>The number of rows.</summary>
    public int Count => rows.Count;

    internal RankedTable Ranked => ranked ??= new RankedTable(features, cells, rows);

    /// <summary>
    /// The paper's samples: a row for each choice of each important state that has a decision, good where the strategy plays it,
    /// and weighted by the runs that met the state.
    /// </summary>
    /// <param name="importance">The importance of the states to a strategy.</param>
    /// <param name="withIndifferentStates">
    /// Whether states in which every choice is good give rows. They only blur the samples, unless a tree then picks just the choices that wait for ever.
    /// </param>
    /// <param name="conditions">Further conditions that a tree may test, as in an <see cref="ExpressionTest"/>.</param>
    /// <param name="context">After a stop the table has the rows so far.</param>
    public static SampleTable From(
        StateImportance importance, bool withIndifferentStates = false, IEnumerable<string>? conditions = null, StageContext? context = null)
    {
        ArgumentNullException.ThrowIfNull(importance);
        var (space, decisions) = (importance.Chain.Space, importance.Decisions());
        var features = Vocabulary.Offered(space, decisions.Select(decision => decision.State)).Concat((conditions ?? []).Select(Vocabulary.Of(space).Condition));
        var table = new SampleTable([.. features.DistinctBy(feature => feature.Name)], argument: null);
        var policy = importance.Chain.Strategy.PolicyOn(space);
        int[] buffer = [];
        foreach (var (state, weight) in decisions.TakeWhile(_ => context?.Budget.IsSpent != true))
        {
            var played = Play.In(space.Graph, state, policy, ref buffer);
            var (values, isLeftOut) = (space.ValuesOf(state), !withIndifferentStates && played.Length == space.Graph.ChoicesOf(state));
            for (var choice = space.Graph.First[state]; choice < space.Graph.End[state] && !isLeftOut; choice++)
            {
                var kind = space.Kinds[space.KindOf(choice)];
                table.rows.Add(new Sample(importance.IsWeighted ? weight * importance.Runs : 1, played.Contains(choice), kind));
                table.cells.AddRange(Array.ConvertAll(table.features, feature => feature.Level(values, kind)));
            }
        }

        context?.Log($"There are {table.Count} samples");
        return table;
    }

    /// <summary>Adds a row.</summary>
    /// <param name="values">One value for each column.</param>
    /// <param name="isGood">The row's class.</param>
    /// <param name="weight">How many rows it counts as: finite and above 0.</param>
    /// <param name="kind">A choice's label and commands, which a tree may then test too.</param>
    public void Add(ReadOnlySpan<int> values, bool isGood, double weight = 1, ChoiceKind? kind = null)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(values.Length, Columns.Count);
        rows.Add(weight > 0 && double.IsFinite(weight)
            ? new Sample(weight, isGood, kind)
            : throw new ArgumentOutOfRangeException(nameof(weight), weight, "A weight must be finite and above 0."));
        cells.AddRange(values);
        ranked = null;
    }
}
