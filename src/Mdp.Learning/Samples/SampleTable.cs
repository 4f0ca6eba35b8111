using Mdp.Core;

namespace Mdp.Learning;

/// <summary>Weighted rows of integers, each called good or bad: what the learners learn from. Not thread-safe while rows are added.</summary>
public sealed class SampleTable
{
    private readonly List<int> cells = [];
    private readonly List<(double Weight, bool IsGood, ChoiceKind? Kind)> rows = [];
    private RankedTable? ranked;

    /// <summary>An empty table. The columns' names must differ.</summary>
    public SampleTable(params IEnumerable<Variable> columns)
    {
        Columns = [.. columns];
        if (Columns.DistinctBy(column => column.Name).Count() < Columns.Count)
        {
            throw new ArgumentException("Two columns have one name.", nameof(columns));
        }
    }

    /// <summary>The columns.</summary>
    public IReadOnlyList<Variable> Columns { get; }

    /// <summary>The number of rows.</summary>
    public int Count => rows.Count;

    internal RankedTable Ranked => ranked ??= new RankedTable(Columns, cells, rows);

    /// <summary>Adds a row.</summary>
    /// <param name="values">One value for each column.</param>
    /// <param name="isGood">The row's class.</param>
    /// <param name="weight">How many rows it counts as: finite and above 0.</param>
    /// <param name="kind">A choice's label and commands, which a tree may then test too.</param>
    public void Add(ReadOnlySpan<int> values, bool isGood, double weight = 1, ChoiceKind? kind = null)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(values.Length, Columns.Count);
        rows.Add(weight > 0 && double.IsFinite(weight)
            ? (weight, isGood, kind)
            : throw new ArgumentOutOfRangeException(nameof(weight), weight, "A weight must be finite and above 0."));
        cells.AddRange(values);
        ranked = null;
    }
}
