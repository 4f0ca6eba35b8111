using System.Runtime.CompilerServices;

namespace Mdp.Core;

/// <summary>Reads and ranks the features of some states.</summary>
internal static class StateColumns
{
    private const int MostRichTests = 160;
    private const int MostRichCells = 100_000_000;
    private const int TriedForEachRichTest = 20;

    /// <summary>The offered features and, with <paramref name="richTests"/>, the model's own conditions and comparisons of its variables.</summary>
    public static List<RankedColumn> Of(StateSpace space, int[] states, IEnumerable<Feature> offered, bool richTests, Budget budget)
    {
        var columns = new List<RankedColumn>();
        foreach (var feature in offered.TakeWhile(_ => !budget.IsSpent))
        {
            columns.Add(Rank(feature, space, states));
        }

        if (richTests)
        {
            var vocabulary = Vocabulary.Of(space);
            var most = Math.Min(MostRichTests, MostRichCells / (states.Length + 1));
            AddConditions(vocabulary.Source?.Conditions() ?? []);
            AddConditions(vocabulary.Comparisons());

            // Each of the two groups gets half of the room. A condition that says nothing new takes none.
            void AddConditions(IEnumerable<string> texts)
            {
                var end = columns.Count + (most / 2);
                foreach (var text in texts.Take(TriedForEachRichTest * most).TakeWhile(_ => columns.Count < end && !budget.IsSpent))
                {
                    var column = Rank(vocabulary.Condition(text), space, states);
                    if (column.Levels.Length > 1 && !columns.Exists(other => IsThresholdOf(other.Ranks, column.Ranks)))
                    {
                        columns.Add(column);
                    }
                }
            }
        }

        return columns;
    }

    /// <summary>
    /// A number's variable with the range that it has in a whole space. An integer in C# declares none, and without one a threshold at its
    /// least value would read <c>Node &lt;= 0</c>, and not <c>Node == 0</c>.
    /// </summary>
    public static Variable WithObservedRange(Feature number, StateSpace space)
    {
        if (number is not { Column: { IsCSharp: true, IsBoolean: false, ValueNames: null }, ReadsChoice: false } || !space.IsComplete)
        {
            return number.Column;
        }

        var levels = LevelsOf(number, space, [.. Enumerable.Range(0, space.Count)]);
        return number.Column.Narrowed(levels.Min(), levels.Max());
    }

    private static RankedColumn Rank(Feature feature, StateSpace space, int[] states) =>
        RankedColumn.Of(feature, LevelsOf(feature, space, states), mostRanks: ushort.MaxValue);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static int[] LevelsOf(Feature feature, StateSpace space, int[] states)
    {
        var cells = new int[states.Length];
        var values = new int[space.Layout.Variables.Count];
        for (var row = 0; row < states.Length; row++)
        {
            if (feature.Index is { } index)
            {
                cells[row] = space.Layout.Read(space.KeyOf(states[row]), index);
                continue;
            }

            space.Layout.Unpack(space.KeyOf(states[row]), values);
            cells[row] = feature.Level(values, null);
        }

        return cells;
    }

    /// <summary>Whether one threshold on a column already says what a new Boolean column says.</summary>
    private static bool IsThresholdOf(int[] column, int[] boolean)
    {
        // For each of the Boolean's two ranks, the least and the greatest rank that the column has with it.
        Span<int> least = [int.MaxValue, int.MaxValue];
        Span<int> most = [-1, -1];
        for (var row = 0; row < column.Length && (most[0] < least[1] || most[1] < least[0]); row++)
        {
            var side = boolean[row];
            least[side] = Math.Min(least[side], column[row]);
            most[side] = Math.Max(most[side], column[row]);
        }

        return most[0] < least[1] || most[1] < least[0];
    }
}
