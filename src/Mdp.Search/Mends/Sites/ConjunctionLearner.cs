using System.Runtime.InteropServices;

namespace Mdp.Search;

/// <summary>Finds short conjunctions that cover all the blamed pairs of a site, and few of its others, by a beam search on a sample.</summary>
internal sealed class ConjunctionLearner(SitePairs site, RestrictionSolver solver)
{
    private const int MostConjuncts = 3;
    private const int MostSampled = 1024;
    private const int BeamWidth = 12;

    /// <summary>Where a conjunction misses blamed pairs outside the sample, so many of those join it, and the search is repeated.</summary>
    private const int MostMissed = 128;
    private const int MostRounds = 4;

    /// <summary>So many of the best single conjuncts are proposed, and so many of each greater length.</summary>
    private const int ProposedSingles = 4;
    private const int ProposedLonger = 2;

    /// <summary>Forbidding a pair that the mended model would still meet is this much worse than forbidding one that it would not.</summary>
    private const int WeightOfLivePair = 8;

    private const long WorkToJoinWord = 4;
    private const long WorkToTestPair = 8;
    private const long WorkToRankValue = 20;

    /// <summary>The best few conjunctions of each length that are better than all shorter ones.</summary>
    public List<Restriction> Learn(List<Pair> blamed)
    {
        // A blamed pair that only other blamed pairs lead to need not be covered.
        var blamedChoices = blamed.Select(pair => pair.Choice).ToHashSet();
        var mended = solver.Without((_, choice) => blamedChoices.Contains(choice));
        var needed = blamed.FindAll(pair => mended.IsReached(pair.State));
        var live = new Sample(site.Pairs.FindAll(pair => mended.IsReached(pair.State) && !blamedChoices.Contains(pair.Choice)));
        var all = new Sample(site.Pairs);
        var toCover = SitePairs.Spread(needed, MostSampled).ToList();
        List<Restriction> found = [];
        for (var round = 0; round < MostRounds && toCover.Count > 0 && !solver.Budget.MustStopProposing; round++)
        {
            found = Search(toCover, live, all);
            var missed = found.Select(restriction => restriction.On(solver.Space))
                .SelectMany(isRemoved => SitePairs.Spread(needed.FindAll(pair => !isRemoved(pair.State, pair.Choice)), MostMissed)).ToList();
            if (missed.Count == 0)
            {
                break;
            }

            toCover.AddRange(missed);
        }

        return found;
    }

    private List<Restriction> Search(List<Pair> toCover, Sample live, Sample all)
    {
        var sets = new PairSets(site, [.. toCover, .. live.Pairs, .. all.Pairs]);
        var singles = CoveringConjuncts(toCover, sets);
        var found = new List<Restriction>();
        List<Conjunction> beam = [new([], sets.Where(_ => true))];
        var leastCost = Cost(beam[0]);
        for (var length = 1; length <= MostConjuncts; length++)
        {
            solver.Budget.Spend(WorkToJoinWord * beam.Count * singles.Count * sets.Words);
            var longer = beam.SelectMany(start => singles.Select(last => Join(start, last))).OfType<Conjunction>();
            beam = [.. longer.OrderBy(Cost).DistinctBy(Cost).Take(BeamWidth)];
            var proposed = beam.Take(length == 1 ? ProposedSingles : ProposedLonger).Where(conjunction => Cost(conjunction) < leastCost);
            found.AddRange(proposed.Select(conjunction => new Restriction(site.Site, conjunction.Conjuncts)));
            leastCost = beam.Select(Cost).Append(leastCost).Min();
        }

        return found;

        // Null if the two no longer cover, or the last one adds nothing.
        Conjunction? Join(Conjunction start, Conjunction last)
        {
            var bits = PairSets.Intersection(start.Bits, last.Bits);
            return sets.Count(bits, 0, toCover.Count) == toCover.Count && !bits.AsSpan().SequenceEqual(start.Bits)
                ? new Conjunction([.. start.Conjuncts, .. last.Conjuncts], bits)
                : null;
        }

        double Cost(Conjunction conjunction)
        {
            var ofLive = sets.Count(conjunction.Bits, toCover.Count, live.Pairs.Count) * live.Scale;
            var ofAll = sets.Count(conjunction.Bits, toCover.Count + live.Pairs.Count, all.Pairs.Count) * all.Scale;
            return ((WeightOfLivePair * ofLive) + ofAll + 1) * Restriction.PenaltyOf(conjunction.Conjuncts);
        }
    }

    /// <summary>The single conjuncts that cover some pairs. Of those that hold in the same pairs, the first.</summary>
    private List<Conjunction> CoveringConjuncts(List<Pair> toCover, PairSets sets)
    {
        var values = toCover.ConvertAll(site.ValuesIn);
        var covering = new List<Conjunction>();
        foreach (var (number, feature) in site.Features.Index())
        {
            foreach (var conjunct in feature.Conjuncts(feature.IsNumber ? site.Thresholds(number, sets.Pairs, toCover) : []))
            {
                Predicate<int[]> holds = row => conjunct.Test.HoldsAt(row[number]);
                if (values.TrueForAll(copies => Array.Exists(copies, holds)))
                {
                    covering.Add(new Conjunction([conjunct], sets.Where(holds)));
                    solver.Budget.Spend(WorkToTestPair * sets.Pairs.Count);
                }
            }

            solver.Budget.Spend(WorkToRankValue * (feature.IsNumber ? sets.Pairs.Count : 1));
        }

        return [.. covering.DistinctBy(single => Convert.ToBase64String(MemoryMarshal.AsBytes(single.Bits.AsSpan())))];
    }

    /// <summary>Some conjuncts, and the set of pairs in which all hold.</summary>
    private sealed record Conjunction(Conjunct[] Conjuncts, ulong[] Bits);

    /// <summary>An evenly spaced part of some pairs.</summary>
    private sealed class Sample(List<Pair> whole)
    {
        public List<Pair> Pairs { get; } = SitePairs.Spread(whole, MostSampled);

        /// <summary>How many pairs each one stands for.</summary>
        public double Scale => (double)whole.Count / Math.Max(Pairs.Count, 1);
    }
}
