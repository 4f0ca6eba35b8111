using Mdp.Core;

namespace Mdp.Learning;

/// <summary>A table made ready for counting: each value replaced by its rank in its column, and each kind by the tests that hold for it.</summary>
internal sealed class RankedTable
{
    public RankedTable(IReadOnlyList<Variable> columns, List<int> cells, List<(double Weight, bool IsGood, ChoiceKind? Kind)> rows)
    {
        (Weight, IsGood, Kind) = ([.. rows.Select(row => row.Weight)], [.. rows.Select(row => row.IsGood)], new int[rows.Count]);
        Columns = [.. columns.Index().Where(column => !column.Item.IsHidden).Select(column =>
        {
            var ranks = new int[rows.Count];
            for (var row = 0; row < ranks.Length; row++)
            {
                ranks[row] = cells[(row * columns.Count) + column.Index];
            }

            int[] distinct = [.. new HashSet<int>(ranks).Order()];
            foreach (ref var cell in ranks.AsSpan())
            {
                cell = distinct.AsSpan().BinarySearch(cell);
            }

            return new Column(column.Item.Name, distinct, ranks);
        })];

        var (kinds, none) = (new OrderedDictionary<ChoiceKind, int>(), new ChoiceKind(null));
        for (var row = 0; row < rows.Count; row++)
        {
            kinds.TryAdd(rows[row].Kind ?? none, 0, out Kind[row]);
        }

        (ChoiceTests, TestsOfKind) = ChoiceTestsOf([.. kinds.Keys]);
    }

    public double[] Weight { get; }

    public bool[] IsGood { get; }

    public int[] Kind { get; }

    public Column[] Columns { get; }

    public TreeTest[] ChoiceTests { get; }

    public int[][] TestsOfKind { get; }

    /// <summary>Every test that holds for some kind, the most readable first, and for each kind the numbers of those that hold for it.</summary>
    public static (TreeTest[] Tests, int[][] OfKind) ChoiceTestsOf(IReadOnlyList<ChoiceKind> kinds)
    {
        var originals = kinds.SelectMany(kind => kind.Commands).Select(command => command.CopyOf).OfType<string>().ToHashSet();
        var holding = kinds.Select(kind => TreeTest.HoldingFor(kind, originals).ToList()).ToList();
        TreeTest[] tests = [.. holding.SelectMany(own => own).Distinct().OrderBy(test => test.Awkwardness)];
        var numbers = tests.Index().ToDictionary(test => test.Item, test => test.Index);
        return (tests, [.. holding.Select(own => own.Select(test => numbers[test]).ToArray())]);
    }

    /// <summary>A column: its distinct values, rising, and each row's place among them.</summary>
    internal sealed record Column(string Name, int[] Values, int[] Ranks);
}
