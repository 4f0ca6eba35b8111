using System.Numerics;

namespace Mdp.Search;

/// <summary>Finds short conjunctions that cover all the marked pairs of a site, and few of its others.</summary>
internal sealed class ConjunctionLearner(SitePairs site, MendedModels models)
{
    public const int MostComparisons = 3;

    private const int MostRows = 1024;
    private const int BeamWidth = 12;
    private const int MostRounds = 4;

    /// <summary>Forbidding a pair that the mended model would still meet is this much worse than forbidding one that it would not.</summary>
    private const int WeightOfLivePair = 8;

    /// <summary>The best few conjunctions of each length that are better than all shorter ones.</summary>
    public List<Restriction> Learn(List<Pair> marked)
    {
        // A marked pair that only other marked pairs lead to need not be covered.
        var isMarked = marked.Select(pair => pair.Choice).ToHashSet();
        var mended = models.Without((_, choice) => isMarked.Contains(choice));
        var needed = marked.FindAll(pair => mended.IsReached(pair.State));
        var live = site.Pairs.FindAll(pair => mended.IsReached(pair.State) && !isMarked.Contains(pair.Choice));
        var others = new Sample(site.Pairs, live);
        var (sample, found) = (SitePairs.Spread(needed, MostRows).ToList(), new List<Restriction>());
        for (var round = 0; round < MostRounds && sample.Count > 0 && !models.IsWornOut; round++)
        {
            found = Search(sample, others);
            var missed = found.Select(restriction => restriction.On(models.Space))
                .SelectMany(isRemoved => SitePairs.Spread(needed.FindAll(pair => !isRemoved(pair.State, pair.Choice)), MostRows / 8)).ToList();
            if (missed.Count == 0)
            {
                break;
            }

            sample.AddRange(missed);
        }

        return found;
    }

    private List<Restriction> Search(List<Pair> marked, Sample others)
    {
        var rows = new Rows(site, [.. marked, .. others.Live, .. others.All]);
        var covering = Covering(marked, rows);
        var (found, beam, best) =
            (new List<Restriction>(), new List<Conjunction> { new([], rows.Everywhere(), double.MaxValue) }, Cost(rows.Everywhere(), []));
        for (var length = 1; length <= MostComparisons; length++)
        {
            models.Spend(4L * beam.Count * covering.Count * rows.Words);
            beam = [.. beam.SelectMany(start => covering.Select(last => Join(start, last))).OfType<Conjunction>()
                .OrderBy(conjunction => conjunction.Cost)
                .DistinctBy(conjunction => conjunction.Cost).Take(BeamWidth)];
            foreach (var conjunction in beam.Take(length == 1 ? 4 : 2).Where(conjunction => conjunction.Cost < best))
            {
                found.Add(new Restriction(site.Site, conjunction.Comparisons));
            }

            best = Math.Min(best, beam.FirstOrDefault()?.Cost ?? best);
        }

        return found;

        Conjunction? Join(Conjunction start, Conjunction last)
        {
            var bits = Rows.Both(start.Bits, last.Bits);
            return rows.Count(bits, 0, marked.Count) == marked.Count && !bits.AsSpan().SequenceEqual(start.Bits)
                ? new Conjunction([.. start.Comparisons, .. last.Comparisons], bits, Cost(bits, [.. start.Comparisons, .. last.Comparisons]))
                : null;
        }

        double Cost(ulong[] bits, Comparison[] comparisons)
        {
            var live = rows.Count(bits, marked.Count, others.Live.Count) * others.LiveScale;
            var all = rows.Count(bits, marked.Count + others.Live.Count, others.All.Count) * others.AllScale;
            return ((WeightOfLivePair * live) + all + 1) * Restriction.PriceOf(comparisons);
        }
    }

    /// <summary>The single comparisons that cover the marked pairs. Of those that hold in the same rows, the first.</summary>
    private List<Conjunction> Covering(List<Pair> marked, Rows rows)
    {
        var (levels, covering) = (marked.ConvertAll(site.LevelsIn), new List<Conjunction>());
        foreach (var (number, probe) in site.Probes.Index())
        {
            foreach (var comparison in probe.Comparisons(probe is NumberProbe ? site.Thresholds(number, rows.Pairs, marked) : []))
            {
                if (levels.TrueForAll(copies => Array.Exists(copies, row => comparison.HoldsAt(row[number]))))
                {
                    covering.Add(new Conjunction([comparison], rows.Where(comparison, number), 0));
                    models.Spend(8L * rows.Pairs.Count);
                }
            }

            models.Spend(probe is NumberProbe ? 20L * rows.Pairs.Count : 20);
        }

        return [.. covering.DistinctBy(single => Convert.ToBase64String(System.Runtime.InteropServices.MemoryMarshal.AsBytes(single.Bits.AsSpan())))];
    }

    private sealed record Conjunction(Comparison[] Comparisons, ulong[] Bits, double Cost);

    /// <summary>Some of a site's pairs, and some of those that the mended model should keep, each with what one of them stands for.</summary>
    private sealed class Sample(List<Pair> all, List<Pair> live)
    {
        public List<Pair> All { get; } = SitePairs.Spread(all, MostRows);

        public List<Pair> Live { get; } = SitePairs.Spread(live, MostRows);

        public double AllScale => (double)all.Count / All.Count;

        public double LiveScale => (double)live.Count / Math.Max(Live.Count, 1);
    }

    /// <summary>
    /// Sets of pairs as bits. There is one lane of bits for each copy that can take part in a pair, and a pair is in a set if any lane has it.
    /// </summary>
    private sealed class Rows
    {
        private readonly int[][][] levels;
        private readonly int laneWords;

        public Rows(SitePairs site, List<Pair> pairs)
        {
            (Pairs, levels, laneWords) = (pairs, [.. pairs.Select(site.LevelsIn)], (pairs.Count / 64) + 1);
            Words = laneWords * levels.Max(copies => copies.Length);
        }

        public List<Pair> Pairs { get; }

        public int Words { get; }

        public static ulong[] Both(ulong[] a, ulong[] b)
        {
            var both = new ulong[a.Length];
            for (var word = 0; word < both.Length; word++)
            {
                both[word] = a[word] & b[word];
            }

            return both;
        }

        public ulong[] Everywhere() => Where(null, 0);

        public ulong[] Where(Comparison? comparison, int probe)
        {
            var bits = new ulong[Words];
            for (var row = 0; row < levels.Length; row++)
            {
                for (var lane = 0; lane < levels[row].Length; lane++)
                {
                    bits[(lane * laneWords) + (row >> 6)] |= comparison?.HoldsAt(levels[row][lane][probe]) == false ? 0 : 1UL << row;
                }
            }

            return bits;
        }

        /// <summary>How many of some consecutive pairs are in a set.</summary>
        public int Count(ulong[] bits, int first, int length)
        {
            var (count, end) = (0, first + length);
            for (var word = first >> 6; word <= end >> 6; word++)
            {
                var any = 0UL;
                for (var at = word; at < bits.Length; at += laneWords)
                {
                    any |= bits[at];
                }

                any &= word == first >> 6 ? ulong.MaxValue << first : ulong.MaxValue;
                count += BitOperations.PopCount(word == end >> 6 ? any & ~(ulong.MaxValue << end) : any);
            }

            return count;
        }
    }
}
