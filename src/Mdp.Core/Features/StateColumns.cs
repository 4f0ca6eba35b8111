using System.Runtime.CompilerServices;

namespace Mdp.Core;

/// <summary>Reads and ranks the features of some states.</summary>
internal static class StateColumns
{
    private const int MostRichTests = 160;
    private const int MostRichCells = 100_000_000;

    /// <summary>The offered features and, with <paramref name="richTests"/>, the model's own conditions and comparisons of its variables.</summary>
    public static List<RankedColumn> Of(StateSpace space, int[] states, IEnumerable<Feature> offered, bool richTests, Budget budget)
    {
        var columns = new List<RankedColumn>();
        foreach (var feature in offered.TakeWhile(_ => !budget.IsSpent))
        {
            columns.Add(Rank(feature, space, states));
        }

        var (vocabulary, most) = (Vocabulary.Of(space), Math.Min(MostRichTests, MostRichCells / (states.Length + 1)));
        foreach (var group in richTests ? new[] { vocabulary.Source?.Conditions() ?? [], vocabulary.Comparisons() } : [])
        {
            var room = columns.Count + (most / 2);
            foreach (var text in group.Take(20 * most).TakeWhile(_ => columns.Count < room && !budget.IsSpent))
            {
                var column = Rank(vocabulary.Condition(text), space, states);
                if (column.Levels.Length > 1 && !columns.Exists(other => IsThresholdOf(other.Ranks, column.Ranks)))
                {
                    columns.Add(column);
                }
            }
        }

        return columns;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static RankedColumn Rank(Feature feature, StateSpace space, int[] states)
    {
        var (cells, values) = (new int[states.Length], new int[space.Layout.Variables.Count]);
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

        return RankedColumn.Of(feature, cells, ushort.MaxValue);
    }

    /// <summary>Whether one threshold on a column already says what a new Boolean column says.</summary>
    private static bool IsThresholdOf(int[] column, int[] boolean)
    {
        Span<int> least = [int.MaxValue, int.MaxValue], most = [-1, -1];
        for (var row = 0; row < column.Length && (most[0] < least[1] || most[1] < least[0]); row++)
        {
            (least[boolean[row]], most[boolean[row]]) = (Math.Min(least[boolean[row]], column[row]), Math.Max(most[boolean[row]], column[row]));
        }

        return most[0] < least[1] || most[1] < least[0];
    }
}
