using System.Runtime.CompilerServices;
using Mdp.Learning;

namespace Mdp.Search;

/// <summary>What the tests of a set say of one choice in one state.</summary>
[Flags]
internal enum Answers
{
    None = 0,
    Yes = 1,
    No = 2,
    Both = Yes | No,
}

/// <summary>The tests "level at most t" of one feature, for each t from <paramref name="Least"/> to <paramref name="Most"/>.</summary>
internal readonly record struct ThresholdRange(int Feature, int Least, int Most);

/// <summary>The options of one hole: the tests that may still stand there. They stay together until a decision tells them apart. Immutable.</summary>
internal sealed class TestSet
{
    /// <summary>A wide range counts as no more tests than this, since few of its thresholds are ever told apart.</summary>
    private const int MostSizeOfRange = 32;

    private readonly TestCatalogue catalogue;
    private readonly ThresholdRange[] ranges;
    private readonly int[] kindTests;

    /// <summary>Bit sets of the kinds for which some kind test holds, and for which some fails.</summary>
    private readonly ulong[] kindsPassing;
    private readonly ulong[] kindsFailing;

    public TestSet(TestCatalogue catalogue, ThresholdRange[] ranges, int[] kindTests)
    {
        this.catalogue = catalogue;
        this.ranges = ranges;
        this.kindTests = kindTests;
        kindsPassing = kindTests.Length == 0 ? [] : new ulong[catalogue.KindWords];
        kindsFailing = kindTests.Length == 0 ? [] : new ulong[catalogue.KindWords];
        foreach (var kindTest in kindTests)
        {
            var kinds = catalogue.KindsOf(kindTest);
            for (var word = 0; word < kinds.Length; word++)
            {
                kindsPassing[word] |= kinds[word];
                kindsFailing[word] |= ~kinds[word];
            }
        }

        Size = kindTests.Length;
        foreach (var range in ranges)
        {
            Size += (int)Math.Min(MostSizeOfRange, 1L + range.Most - range.Least);
        }
    }

    /// <summary>About the number of tests; 0 only for none.</summary>
    public int Size { get; }

    /// <summary>The test that stands for the set; null for a controller's leaf that takes any choice.</summary>
    public TreeTest? FirstTest =>
        kindTests is [var first, ..] ? catalogue.TestOf(first) : catalogue.TestOf(ranges[0].Feature, ranges[0].Least);

    /// <summary>The set of <see cref="FirstTest"/> alone.</summary>
    public TestSet First() =>
        kindTests is [var first, ..] ? new(catalogue, [], [first]) : new(catalogue, [ranges[0] with { Most = ranges[0].Least }], []);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Answers Ask<TDecision>(in TDecision decision, int choice)
        where TDecision : struct, IDecision
    {
        var answers = Answers.None;
        if (kindTests.Length > 0)
        {
            var kind = decision.KindOf(choice);
            answers = (Answers)(BitOf(kindsPassing, kind) | (BitOf(kindsFailing, kind) << 1));
        }

        for (var i = 0; i < ranges.Length && answers != Answers.Both; i++)
        {
            var level = decision.LevelOf(ranges[i].Feature, choice);
            answers |= (level <= ranges[i].Most ? Answers.Yes : Answers.None) | (level > ranges[i].Least ? Answers.No : Answers.None);
        }

        return answers;
    }

    /// <summary>Those of some kinds for which a test may give an answer.</summary>
    public ulong[] KindsWhere(bool holds, ulong[] among)
    {
        var kinds = (ulong[])among.Clone();
        for (var word = 0; word < kinds.Length && ranges.Length == 0 && kindTests.Length > 0; word++)
        {
            kinds[word] &= holds ? kindsPassing[word] : kindsFailing[word];
        }

        return kinds;
    }

    /// <summary>The set without the kind tests that give one answer for all of some kinds.</summary>
    public TestSet TellingApart(ulong[] kinds)
    {
        var kept = Array.FindAll(kindTests, kindTest => TellsApart(catalogue.KindsOf(kindTest), kinds));
        return kept.Length == kindTests.Length ? this : new TestSet(catalogue, ranges, kept);
    }

    /// <summary>The tests that give one answer for a choice.</summary>
    public TestSet Where<TDecision>(in TDecision decision, int choice, bool holds)
        where TDecision : struct, IDecision
    {
        var keptRanges = new List<ThresholdRange>(ranges.Length);
        foreach (var range in ranges)
        {
            var level = decision.LevelOf(range.Feature, choice);
            if (holds ? level <= range.Most : level > range.Least)
            {
                keptRanges.Add(holds ? range with { Least = Math.Max(range.Least, level) } : range with { Most = Math.Min(range.Most, level - 1) });
            }
        }

        var kind = decision.KindOf(choice);
        var keptKindTests = new List<int>(kindTests.Length);
        foreach (var kindTest in kindTests)
        {
            if ((BitOf(catalogue.KindsOf(kindTest), kind) == 1) == holds)
            {
                keptKindTests.Add(kindTest);
            }
        }

        return new TestSet(catalogue, [.. keptRanges], [.. keptKindTests]);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ulong BitOf(ulong[] kinds, int kind) => (kinds[kind >> 6] >> kind) & 1;

    private static bool TellsApart(ulong[] holding, ulong[] kinds)
    {
        ulong passing = 0, failing = 0;
        for (var word = 0; word < kinds.Length; word++)
        {
            passing |= kinds[word] & holding[word];
            failing |= kinds[word] & ~holding[word];
        }

        return passing != 0 && failing != 0;
    }
}
