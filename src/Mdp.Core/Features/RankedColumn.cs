using System.Runtime.CompilerServices;

namespace Mdp.Core;

/// <summary>A feature's levels in some rows, made ready for counting: each is replaced by its rank among those that occur.</summary>
/// <param name="Feature">The feature.</param>
/// <param name="Levels">The levels that occur, rising.</param>
/// <param name="Ranks">For each row, the place of its level.</param>
internal sealed record RankedColumn(Feature Feature, int[] Levels, int[] Ranks)
{
    /// <summary>
    /// Ranks the cells in place. With more levels than <paramref name="mostRanks"/>, neighbours share a rank, which stands for the greatest of them.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static RankedColumn Of(Feature feature, int[] cells, int? mostRanks = null)
    {
        var seen = new HashSet<int>();
        for (var row = 0; row < cells.Length; row++)
        {
            if (row == 0 || cells[row] != cells[row - 1])
            {
                seen.Add(cells[row]);
            }
        }

        var levelsInRank = mostRanks is { } most ? (seen.Count / most) + 1 : 1;
        int[] levels = [.. seen.Order().Chunk(levelsInRank).Select(group => group[^1])];

        // Neighbouring rows often have one level, so the last look-up is kept.
        var level = levels.FirstOrDefault();
        var rank = 0;
        foreach (ref var cell in cells.AsSpan())
        {
            if (cell != level)
            {
                level = cell;
                var found = levels.AsSpan().BinarySearch(level);
                rank = found < 0 ? ~found : found;
            }

            cell = rank;
        }

        return new RankedColumn(feature, levels, cells);
    }
}
