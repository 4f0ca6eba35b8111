using System.Numerics;

namespace Mdp.Search;

/// <summary>
/// Sets of some pairs of a site, as bits. There is one lane of bits for each copy of the site that can take part in a pair. Conjuncts are
/// joined within each lane, since one copy must meet them all, and a pair is in a set if any lane has it.
/// </summary>
internal sealed class PairSets
{
    /// <summary>By pair, then copy, then feature.</summary>
    private readonly int[][][] values;
    private readonly int laneWords;

    public PairSets(SitePairs site, List<Pair> pairs)
    {
        Pairs = pairs;
        values = [.. pairs.Select(site.ValuesIn)];
        laneWords = (pairs.Count / 64) + 1;
        Words = laneWords * values.Max(copies => copies.Length);
    }

    public List<Pair> Pairs { get; }

    /// <summary>The length of a set.</summary>
    public int Words { get; }

    public static ulong[] Intersection(ulong[] a, ulong[] b)
    {
        var both = new ulong[a.Length];
        for (var word = 0; word < both.Length; word++)
        {
            both[word] = a[word] & b[word];
        }

        return both;
    }

    /// <summary>The pairs in which the values of the features, as some copy reads them, pass a test.</summary>
    public ulong[] Where(Predicate<int[]> holds)
    {
        var bits = new ulong[Words];
        for (var row = 0; row < values.Length; row++)
        {
            for (var lane = 0; lane < values[row].Length; lane++)
            {
                bits[(lane * laneWords) + (row >> 6)] |= holds(values[row][lane]) ? 1UL << row : 0;
            }
        }

        return bits;
    }

    /// <summary>How many of some consecutive pairs are in a set.</summary>
    public int Count(ulong[] bits, int first, int length)
    {
        var count = 0;
        var end = first + length;
        for (var word = first >> 6; word <= end >> 6; word++)
        {
            var inAnyLane = 0UL;
            for (var at = word; at < bits.Length; at += laneWords)
            {
                inAnyLane |= bits[at];
            }

            var fromFirst = word == first >> 6 ? ulong.MaxValue << first : ulong.MaxValue;
            var beforeEnd = word == end >> 6 ? ~(ulong.MaxValue << end) : ulong.MaxValue;
            count += BitOperations.PopCount(inAnyLane & fromFirst & beforeEnd);
        }

        return count;
    }
}
