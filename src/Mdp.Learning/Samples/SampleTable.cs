using Mdp.Core;
using Mdp.Importance;

namespace Mdp.Learning;

/// <summary>
/// Weighted rows of integers, each called good or bad, or else each with what to take: what the learners learn from. Not thread-safe while rows are
/// added.
/// </summary>
public sealed class SampleTable
{
    private readonly List<int> cells = [];
    private readonly List<Sample> rows = [];
    private readonly Feature[] features;
    private List<DecisionTree> leaves = [DecisionTree.Leaf(true), DecisionTree.Leaf(false)];
    private RankedTable? ranked;

    /// <summary>An empty table. The columns' names must differ.</summary>
    public SampleTable(params IEnumerable<Variable> columns)
        : this([.. columns.Select(Feature.Of)], nameof(columns))
    {
    }

    private SampleTable(Feature[] features, string? argument)
    {
        this.features = features;
        Columns = [.. features.Select(feature => feature.Column)];
        if (Columns.DistinctBy(column => column.Name).Count() < Columns.Count)
        {
            throw new ArgumentException("Two columns have one name.", argument);
        }
    }

    /// <summary>The columns.</summary>
    public IReadOnlyList<Variable> Columns { get; }

    /// <summary>The number of rows.</summary>
    public int Count => rows.Count;

    internal RankedTable Ranked => ranked ??= new RankedTable(features, cells, rows, leaves);

    /// <summary>
    /// The paper's samples: a row for each choice of each important state that has a decision, good where the strategy plays it,
    /// and weighted by the runs that met the state. After a stop the table has the rows so far.
    /// </summary>
    public static SampleTable From(StateImportance importance, SampleOptions? options = null, StageContext? context = null)
    {
        ArgumentNullException.ThrowIfNull(importance);
        options ??= new();
        context ??= new();
        var space = importance.Chain.Space;
        var features = Vocabulary.Offered(space, importance.Decisions().Select(decision => decision.State))
            .Concat(options.Conditions.Select(Vocabulary.Of(space).Condition)).Where(feature => !(options.ForController && feature.ReadsChoice));
        var table = new SampleTable([.. features.DistinctBy(feature => feature.Name)], argument: null);
        if (options.ForController)
        {
            table.AddStates(importance, options, context.Budget);
        }
        else
        {
            table.AddChoices(importance, options, context.Budget);
        }

        context.Log($"There are {table.Count} samples");
        return table;
    }

    /// <summary>Adds a row.</summary>
    /// <param name="values">One value for each column.</param>
    /// <param name="isGood">The row's class.</param>
    /// <param name="weight">How many rows it counts as: finite and above 0.</param>
    /// <param name="kind">A choice's label and commands, which a tree may then test too.</param>
    public void Add(ReadOnlySpan<int> values, bool isGood, double weight = 1, ChoiceKind? kind = null)
    {
        SetForm(isController: false);
        AddRow(values, weight, leaf: isGood ? 0 : 1, kind);
    }

    /// <summary>Adds a row for a controller. A table has rows of one form.</summary>
    /// <param name="values">One value for each column.</param>
    /// <param name="choice">The row's class, as in <see cref="DecisionTree.Take(TreeTest)"/>.</param>
    /// <param name="weight">How many rows it counts as: finite and above 0.</param>
    public void AddTake(ReadOnlySpan<int> values, TreeTest? choice, double weight = 1)
    {
        SetForm(isController: true);
        var number = leaves.FindIndex(leaf => leaf.Takes == choice);
        if (number < 0)
        {
            number = leaves.Count;
            leaves.Add(DecisionTree.Take(choice));
        }

        AddRow(values, weight, leaf: number, kind: null);
    }

    private static double WeightOf(WeightedState decision, StateImportance importance) =>
        importance.IsWeighted ? decision.Weight * importance.Runs : 1;

    private void SetForm(bool isController)
    {
        if (leaves[0].IsController != isController)
        {
            leaves = isController && Count == 0 ? [DecisionTree.Take(null)] : throw new InvalidOperationException("A table has rows of one form.");
        }
    }

    private void AddRow(ReadOnlySpan<int> values, double weight, int leaf, ChoiceKind? kind)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(values.Length, Columns.Count);
        if (!(weight > 0 && double.IsFinite(weight)))
        {
            throw new ArgumentOutOfRangeException(nameof(weight), weight, "A weight must be finite and above 0.");
        }

        rows.Add(new Sample(weight, leaf, kind));
        cells.AddRange(values);
        ranked = null;
    }

    private int[] LevelsOf(int[] state, ChoiceKind? kind) => Array.ConvertAll(features, feature => feature.Level(state, kind));

    private void AddChoices(StateImportance importance, SampleOptions options, Budget budget)
    {
        var space = importance.Chain.Space;
        var policy = importance.Chain.Strategy.PolicyOn(importance.Chain.Space);
        int[] buffer = [];
        foreach (var decision in importance.Decisions().TakeWhile(_ => !budget.IsSpent))
        {
            var state = decision.State;
            var played = Play.In(space.Graph, state, policy, ref buffer);
            if (!options.IncludesIndifferentStates && played.Length == space.Graph.ChoicesOf(state))
            {
                continue;
            }

            var values = space.ValuesOf(state);
            for (var choice = space.Graph.First[state]; choice < space.Graph.End[state]; choice++)
            {
                var kind = space.Kinds[space.KindOf(choice)];
                Add(LevelsOf(values, kind), played.Contains(choice), WeightOf(decision, importance), kind);
            }
        }
    }

    private void AddStates(StateImportance importance, SampleOptions options, Budget budget)
    {
        SetForm(isController: true);
        foreach (var (decision, takes) in ControllerLabels.Of(importance).TakeWhile(_ => !budget.IsSpent))
        {
            if (takes is not null || options.IncludesIndifferentStates)
            {
                AddTake(LevelsOf(importance.Chain.Space.ValuesOf(decision.State), null), takes, WeightOf(decision, importance));
            }
        }
    }
}
