using Mdp.Core;

namespace Mdp.Learning;

/// <summary>A table made ready for counting: its ranked columns, and for each kind of choice the tests that hold for it.</summary>
internal sealed class RankedTable
{
    public RankedTable(IReadOnlyList<Feature> columns, List<int> cells, List<Sample> rows, IReadOnlyList<DecisionTree> leaves)
    {
        Leaves = leaves;
        Weight = [.. rows.Select(row => row.Weight)];
        Class = [.. rows.Select(row => row.Class)];
        Kind = new int[rows.Count];
        Columns = [.. columns.Index().Where(column => !column.Item.Column.IsHidden)
            .Select(column => RankedColumn.Of(column.Item, CellsOf(column.Index)))];
        var kinds = new OrderedDictionary<ChoiceKind, int>();
        var none = new ChoiceKind(null);
        for (var row = 0; row < rows.Count; row++)
        {
            kinds.TryAdd(rows[row].Kind ?? none, 0, out Kind[row]);
        }

        ChoiceTests = ChoiceTestTable.Of([.. kinds.Keys]);
        TestsOfKind = [.. Enumerable.Range(0, kinds.Count).Select(kind => ChoiceTests.HoldingFor(kind).ToArray())];

        int[] CellsOf(int column)
        {
            var own = new int[rows.Count];
            for (var row = 0; row < own.Length; row++)
            {
                own[row] = cells[(row * columns.Count) + column];
            }

            return own;
        }
    }

    public double[] Weight { get; }

    /// <summary>For each row, a place in <see cref="Leaves"/>.</summary>
    public int[] Class { get; }

    /// <summary>The leaf that stands for each class.</summary>
    public IReadOnlyList<DecisionTree> Leaves { get; }

    public int[] Kind { get; }

    public RankedColumn[] Columns { get; }

    public ChoiceTestTable ChoiceTests { get; }

    public int[][] TestsOfKind { get; }

    /// <summary>The public form of a tree whose features are the columns, and then the choice tests, and whose leaves take classes.</summary>
    public DecisionTree ToTree(CompiledTree tree) =>
        tree.Takes is { } leaf ? Leaves[leaf] : DecisionTree.Split(TestOf(tree.Feature, tree.Threshold), ToTree(tree.Yes), ToTree(tree.No));

    public TreeTest TestOf(int feature, int rank)
    {
        if (feature >= Columns.Length)
        {
            return ChoiceTests.Tests[feature - Columns.Length];
        }

        var column = Columns[feature];
        return column.Feature.ToTest<TreeTest>(column.Levels[rank]);
    }
}

/// <summary>A row, but for its cells.</summary>
internal readonly record struct Sample(double Weight, int Class, ChoiceKind? Kind);
