using System.Runtime.CompilerServices;
using Mdp.Core;
using Mdp.Learning;

namespace Mdp.Explain;

/// <summary>
/// The tests that a tree may use in an arena, by number. The first are columns: a variable or an expression, with each deciding node's
/// value stored as a rank. The rest are flags: tests about the choice, of which only the most readable of any equivalent ones is kept.
/// </summary>
internal sealed class Features
{
    private const int MostExpressions = 160;

    private readonly List<Column> columns = [];
    private readonly List<TreeTest> flags = [];
    private readonly Dictionary<TreeTest, int> flagOf = [];
    private readonly int[] rowOf;
    private readonly ushort[] ranks;
    private readonly ulong[] flagBits;
    private readonly int flagWords;
    private readonly bool[] used;

    public Features(Arena arena, StateSpace space, bool richTests, Budget budget)
    {
        int[] deciding = [.. Enumerable.Range(0, arena.Count).Where(node => arena.ChoicesOf(node) > 1)];
        var cells = new List<ushort[]>();
        AddVariables(space, [.. deciding.Select(node => arena.StateOf[node])], cells, budget);
        if (richTests)
        {
            AddExpressions(space, [.. deciding.Select(node => arena.StateOf[node])], cells, budget);
        }

        (rowOf, ranks, ColumnCount) = (new int[arena.Count], new ushort[(long)deciding.Length * cells.Count], cells.Count);
        used = new bool[space.Kinds.Count];
        for (var row = 0; row < deciding.Length; row++)
        {
            rowOf[deciding[row]] = row * cells.Count;
            for (var column = 0; column < cells.Count; column++)
            {
                ranks[(row * cells.Count) + column] = cells[column][row];
            }

            foreach (var kind in arena.KindOf.AsSpan(arena.Graph.First[deciding[row]], arena.ChoicesOf(deciding[row])))
            {
                used[kind] = true;
            }
        }

        FlagsOfKind = AddFlags(space.Kinds);
        flagWords = (flags.Count / 64) + 1;
        flagBits = new ulong[used.Length * flagWords];
        foreach (var (kind, own) in FlagsOfKind.Index())
        {
            Array.ForEach(own, flag => flagBits[(kind * flagWords) + (flag / 64)] |= 1UL << flag);
        }
    }

    public int ColumnCount { get; }

    public int FlagCount => flags.Count;

    public int[][] FlagsOfKind { get; }

    /// <summary>A column's distinct values, rising.</summary>
    public int[] ValuesOf(int column) => columns[column].Values;

    public string NameOf(int column) => columns[column].Name;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ReadOnlySpan<ushort> RanksOf(int node) => ranks.AsSpan(rowOf[node], ColumnCount);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool HasFlag(int kind, int flag) => (flagBits[(kind * flagWords) + (flag >> 6)] & (1UL << flag)) != 0;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool IsGood(Sketch tree, ReadOnlySpan<ushort> row, int kind)
    {
        while (tree.Feature >= 0)
        {
            tree = (tree.Feature < row.Length ? row[tree.Feature] <= tree.Rank : HasFlag(kind, tree.Feature - row.Length)) ? tree.Yes : tree.No;
        }

        return tree.IsGood;
    }

    /// <summary>The answer to a tree's first test that follows from an answer to another's, if any does.</summary>
    public bool? Implied(Sketch asked, Sketch known, bool holds)
    {
        if (asked.Feature < ColumnCount || known.Feature < ColumnCount)
        {
            return asked.Feature == known.Feature && (holds ? asked.Rank >= known.Rank : asked.Rank <= known.Rank) ? holds : null;
        }

        var answers = Enumerable.Range(0, FlagsOfKind.Length).Where(kind => used[kind] && HasFlag(kind, known.Feature - ColumnCount) == holds)
            .Select(kind => HasFlag(kind, asked.Feature - ColumnCount));
        return answers.Distinct().ToList() is [var only] ? only : null;
    }

    public int Awkwardness(Sketch tree) => tree.IsLeaf ? 0 : TestOf(tree).Awkwardness + Awkwardness(tree.Yes) + Awkwardness(tree.No);

    public DecisionTree ToTree(Sketch tree) => tree.IsLeaf
        ? DecisionTree.Leaf(tree.IsGood)
        : DecisionTree.Split(TestOf(tree), ToTree(tree.Yes), ToTree(tree.No));

    /// <summary>A sketch that plays like a tree in the arena. A column may stand in the tree as a variable of its name.</summary>
    public Sketch ToSketch(DecisionTree tree)
    {
        if (tree.IsLeaf)
        {
            return Sketch.Leaf(tree.IsGood);
        }

        var (yes, no) = (ToSketch(tree.Yes), ToSketch(tree.No));
        if (tree.Test is not VariableTest test)
        {
            return flagOf.TryGetValue(tree.Test, out var flag) ? (flag < 0 ? yes : Sketch.Split(ColumnCount + flag, 0, yes, no)) : no;
        }

        var column = columns.FindIndex(other => other.Name == test.Variable);
        var rank = columns[column].Values.Count(value => value <= test.AtMost) - 1;
        return rank < 0 ? no : rank == columns[column].Values.Length - 1 ? yes : Sketch.Split(column, rank, yes, no);
    }

    private TreeTest TestOf(Sketch tree) => tree.Feature >= ColumnCount ? flags[tree.Feature - ColumnCount]
        : columns[tree.Feature] is { IsExpression: false } column ? new VariableTest(column.Name, column.Values[tree.Rank])
        : new ExpressionTest(columns[tree.Feature].Name);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddVariables(StateSpace space, int[] states, List<ushort[]> cells, Budget budget)
    {
        var values = new int[states.Length];
        foreach (var (index, variable) in space.Layout.Variables.Index().Where(variable => !variable.Item.IsHidden && !budget.IsSpent))
        {
            var seen = new HashSet<int>();
            for (var row = 0; row < states.Length; row++)
            {
                values[row] = space.Layout.Read(space.KeyOf(states[row]), index);
                if (row == 0 || values[row] != values[row - 1])
                {
                    seen.Add(values[row]);
                }
            }

            // With more values than ranks, neighbours share a rank, which stands for the greatest of them.
            int[] distinct = [.. seen.Order().Chunk((seen.Count / ushort.MaxValue) + 1).Select(group => group[^1])];
            var column = new ushort[states.Length];
            for (var row = 0; row < states.Length; row++)
            {
                var found = row > 0 && values[row] == values[row - 1] ? column[row - 1] : distinct.AsSpan().BinarySearch(values[row]);
                column[row] = (ushort)(found < 0 ? ~found : found);
            }

            columns.Add(new Column(variable.Name, distinct, IsExpression: false));
            cells.Add(column);
        }
    }

    /// <summary>The model's own conditions, then comparisons of variables with like ranges. An expression has rank 0 where it holds.</summary>
    private void AddExpressions(StateSpace space, int[] states, List<ushort[]> cells, Budget budget)
    {
        var (variables, source) = (space.Model.Variables, space.Model as ISourceModel);
        var compared =
            variables.Where(variable => !variable.IsHidden && variable.ValueNames is null && variable.Min < variable.Max).Take(60).ToList();
        var pairs = compared.SelectMany((a, i) => compared.Skip(i + 1).Select(b => (A: a, B: b)))
            .Where(pair => pair.A.IsBoolean == pair.B.IsBoolean && pair.A.Min < pair.B.Max && pair.B.Min < pair.A.Max)
            .OrderBy(pair => Math.Abs((long)pair.A.Max - pair.B.Max) + Math.Abs((long)pair.A.Min - pair.B.Min))
            .SelectMany(pair => (pair.A.IsBoolean ? ["="] : (string[])["=", "<", "<="]).Select(symbol => pair.A.Name + symbol + pair.B.Name));
        var most = Math.Min(MostExpressions, 100_000_000 / (states.Length + 1));
        var values = new int[space.Layout.Variables.Count];
        foreach (var group in new[] { source?.Conditions() ?? [], pairs })
        {
            var room = cells.Count + (most / 2);
            foreach (var text in group.Take(20 * most).TakeWhile(_ => cells.Count < room && !budget.IsSpent))
            {
                var (holds, column) = (BoundTree.Compile(text, variables, source), new ushort[states.Length]);
                for (var row = 0; row < states.Length; row++)
                {
                    space.Layout.Unpack(space.KeyOf(states[row]), values);
                    column[row] = (ushort)(holds(values) ? 0 : 1);
                }

                if (column.Contains((ushort)0) && column.Contains((ushort)1) && !cells.Exists(other => IsThresholdOf(other, column)))
                {
                    columns.Add(new Column(text, [0, 1], IsExpression: true));
                    cells.Add(column);
                }
            }
        }
    }

    /// <summary>Whether one threshold on a column already says what a new Boolean column says.</summary>
    private static bool IsThresholdOf(ushort[] column, ushort[] boolean)
    {
        Span<int> least = [int.MaxValue, int.MaxValue], most = [-1, -1];
        for (var row = 0; row < column.Length && (most[0] < least[1] || most[1] < least[0]); row++)
        {
            (least[boolean[row]], most[boolean[row]]) = (Math.Min(least[boolean[row]], column[row]), Math.Max(most[boolean[row]], column[row]));
        }

        return most[0] < least[1] || most[1] < least[0];
    }

    private int[][] AddFlags(IReadOnlyList<ChoiceKind> kinds)
    {
        var (tests, ofKind) = RankedTable.ChoiceTestsOf(kinds);
        var holdsFor = ofKind.SelectMany((own, kind) => used[kind] ? own.Select(test => (test, kind)) : [])
            .ToLookup(pair => pair.test, pair => pair.kind);
        var (byKinds, usedCount) = (new Dictionary<string, int>(), used.AsSpan().Count(true));
        foreach (var (number, test) in tests.Index().Where(test => holdsFor.Contains(test.Index)))
        {
            var key = string.Join(',', holdsFor[number]);
            if (holdsFor[number].Count() < usedCount && byKinds.TryAdd(key, flags.Count))
            {
                flags.Add(test);
            }

            flagOf[test] = byKinds.GetValueOrDefault(key, -1);
        }

        return [.. ofKind.Select((own, kind) => used[kind]
            ? own.Select(test => flagOf[tests[test]]).Where(flag => flag >= 0).Distinct().Order().ToArray()
            : [])];
    }

    private sealed record Column(string Name, int[] Values, bool IsExpression);
}
