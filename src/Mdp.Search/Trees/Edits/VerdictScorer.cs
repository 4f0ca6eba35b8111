using System.Runtime.CompilerServices;
using Mdp.Core;

namespace Mdp.Search;

/// <summary>
/// Scores the edits of a tree with good and bad leaves, by trying every test between two subtrees, each way round. Gains add up over decisions,
/// so one histogram for each column scores all its thresholds at once. Scratch memory for one thread.
/// </summary>
internal sealed class VerdictScorer(DecisionSample sample, FeatureTable features, WorkMeter meter) : INodeScorer
{
    private readonly CompiledTree[] leaves = [CompiledTree.Leaf(true), CompiledTree.Leaf(false)];
    private readonly int[] firstBin = features.FirstBin;
    private CostPair[] bins = [];
    private CostPair[] straightByFlag = [];
    private CostPair[] swappedByFlag = [];

    public void Score(EditSite site, Span<Arrival> here, bool mayGrow)
    {
        var node = site.Node;
        if (!node.IsLeaf)
        {
            // Either child alone, and another test between the two.
            var children = Compare(here, node.Yes, node.No, node);
            site.Offer(children.GainOfYes, node.Yes);
            site.Offer(children.GainOfNo, node.No);
            OfferTests(site, here, children);
        }

        foreach (var leaf in leaves.Where(leaf => leaf.Hash != node.Hash))
        {
            // The leaf alone, and a test between it and the node.
            var besideNode = Compare(here, leaf, node, node);
            site.Offer(besideNode.GainOfYes, leaf);
            if (mayGrow)
            {
                OfferTests(site, here, besideNode);
            }
        }
    }

    /// <summary>Notes in each arrival what two subtrees would make of it in place of a node.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Sides Compare(Span<Arrival> here, CompiledTree yes, CompiledTree no, CompiledTree node)
    {
        var gainOfYes = CostPair.Zero;
        var gainOfNo = CostPair.Zero;
        foreach (ref var arrival in here)
        {
            ref readonly var decision = ref sample.Decisions[arrival.Decision];
            arrival.GoodOnYes = GoodUnder(yes, node, decision, arrival.Choices);
            arrival.GoodOnNo = GoodUnder(no, node, decision, arrival.Choices);
            arrival.GainOnYes = Gain(decision, arrival.Choices, arrival.GoodOnYes);
            arrival.GainOnNo = Gain(decision, arrival.Choices, arrival.GoodOnNo);
            gainOfYes += arrival.GainOnYes;
            gainOfNo += arrival.GainOnNo;
        }

        meter.Add(Work.Classifying(here.Length, yes.Depth + (no == node ? 0 : no.Depth)));
        return new Sides(yes, no, gainOfYes, gainOfNo);
    }

    /// <summary>Offers the best tests between the two subtrees that were compared last.</summary>
    private void OfferTests(EditSite site, ReadOnlySpan<Arrival> here, in Sides sides)
    {
        if (!here.IsEmpty)
        {
            OfferFlags(site, here, sides);
        }

        if (FillHistograms(here))
        {
            for (var column = 0; column < features.ColumnCount; column++)
            {
                OfferThresholds(site, column, sides);
            }
        }
    }

    private static void Offer(EditSite site, CostPair gain, int feature, int rank, in Sides sides, bool isSwapped)
    {
        if (site.Wants(1 + sides.Yes.Tests + sides.No.Tests, gain))
        {
            site.Offer(gain, CompiledTree.Split(feature, rank, isSwapped ? sides.No : sides.Yes, isSwapped ? sides.Yes : sides.No));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ulong GoodUnder(CompiledTree subtree, CompiledTree node, in Decision decision, ulong choices)
    {
        if (subtree == node)
        {
            return decision.Good & choices;
        }

        if (subtree.IsLeaf)
        {
            return subtree.IsGood ? choices : 0;
        }

        return sample.GoodAmong(decision, subtree, choices);
    }

    /// <summary>What a decision gains if, of the choices that arrive, these become the good ones.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private CostPair Gain(in Decision decision, ulong arriving, ulong nowGood) =>
        decision.Cost - sample.Cost(decision, (decision.Good & ~arriving) | nowGood);

    /// <summary>A flag parts the choices of a decision. It matters only where it holds for a choice that the sides judge differently.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void OfferFlags(EditSite site, ReadOnlySpan<Arrival> here, in Sides sides)
    {
        var straight = Arrays.Reset(ref straightByFlag, features.FlagCount, CostPair.Zero);
        var swapped = Arrays.Reset(ref swappedByFlag, features.FlagCount, CostPair.Zero);
        var work = Work.ListingFlags(features.FlagCount);
        foreach (ref readonly var arrival in here)
        {
            ref readonly var decision = ref sample.Decisions[arrival.Decision];
            var disputed = arrival.GoodOnYes ^ arrival.GoodOnNo;
            foreach (var (flag, holding) in disputed == 0 ? [] : sample.FlagsOf(decision))
            {
                work++;
                if ((holding & disputed) != 0)
                {
                    straight[flag] += Gain(decision, arrival.Choices, arrival.GoodOnNo ^ (holding & disputed)) - arrival.GainOnNo;
                    swapped[flag] += Gain(decision, arrival.Choices, arrival.GoodOnYes ^ (holding & disputed)) - arrival.GainOnYes;
                    work += Work.ScoringFlag;
                }
            }
        }

        meter.Add(work);
        for (var flag = 0; flag < features.FlagCount; flag++)
        {
            if (straight[flag] != CostPair.Zero)
            {
                Offer(site, sides.GainOfNo + straight[flag], features.ColumnCount + flag, 0, sides, isSwapped: false);
            }

            if (swapped[flag] != CostPair.Zero)
            {
                Offer(site, sides.GainOfYes + swapped[flag], features.ColumnCount + flag, 0, sides, isSwapped: true);
            }
        }
    }

    /// <summary>Adds up, by each column's rank, how much more the yes side gains than the no side. False if the sides differ nowhere.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool FillHistograms(ReadOnlySpan<Arrival> here)
    {
        var sums = Arrays.Reset(ref bins, firstBin[^1], CostPair.Zero);
        var added = 0L;
        foreach (ref readonly var arrival in here)
        {
            var difference = arrival.GainOnYes - arrival.GainOnNo;
            if (difference != CostPair.Zero)
            {
                var ranks = features.RanksOf(sample.Decisions[arrival.Decision].Node);
                for (var column = 0; column < ranks.Length; column++)
                {
                    sums[firstBin[column] + ranks[column]] += difference;
                }

                added += ranks.Length;
            }
        }

        meter.Add(Work.Histograms(here.Length, added, sums.Length, features.ColumnCount));
        return added > 0;
    }

    /// <summary>Offers a column's best threshold for each cost and each way round. It goes halfway between the ranks that it parts.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void OfferThresholds(EditSite site, int column, in Sides sides)
    {
        var histogram = bins.AsSpan(firstBin[column]..firstBin[column + 1]);
        var previous = 0;
        while (previous < histogram.Length && histogram[previous] == CostPair.Zero)
        {
            previous++;
        }

        Span<Threshold?> highest = [null, null];
        Span<Threshold?> lowest = [null, null];
        var below = CostPair.Zero;
        for (var rank = previous + 1; rank < histogram.Length; rank++)
        {
            if (histogram[rank] == CostPair.Zero)
            {
                continue;
            }

            below += histogram[previous];
            var threshold = new Threshold((previous + rank - 1) / 2, below);
            for (var cost = 0; cost < Costs.Count; cost++)
            {
                highest[cost] = highest[cost]?.Below[cost] >= below[cost] ? highest[cost] : threshold;
                lowest[cost] = lowest[cost]?.Below[cost] <= below[cost] ? lowest[cost] : threshold;
            }

            previous = rank;
        }

        for (var cost = 0; cost < Costs.Count; cost++)
        {
            if (highest[cost] is { } straight && lowest[cost] is { } swapped)
            {
                Offer(site, sides.GainOfNo + straight.Below, column, straight.Rank, sides, isSwapped: false);
                Offer(site, sides.GainOfYes - swapped.Below, column, swapped.Rank, sides, isSwapped: true);
            }
        }
    }

    /// <summary>Two subtrees for the sides of a new test, and what each would gain if it judged all that arrives at a node.</summary>
    private readonly record struct Sides(CompiledTree Yes, CompiledTree No, CostPair GainOfYes, CostPair GainOfNo);

    /// <summary>A rank, and the sum of the histogram up to it.</summary>
    private readonly record struct Threshold(int Rank, CostPair Below);
}
