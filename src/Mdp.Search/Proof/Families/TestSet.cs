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

/// <summary>The tests that may still stand at one node. They stay together until a decision tells them apart. Immutable.</summary>
internal sealed class TestSet
{
    /// <summary>A wide range counts as no more tests than this, since few of its thresholds are ever told apart.</summary>
    private const int MostWeightOfRange = 32;

    private readonly TestCatalogue catalogue;
    private readonly ThresholdRange[] ranges;
    private readonly int[] flags;
    private readonly ulong[] kindsPassing;
    private readonly ulong[] kindsFailing;

    public TestSet(TestCatalogue catalogue, ThresholdRange[] ranges, int[] flags)
    {
        (this.catalogue, this.ranges, this.flags) = (catalogue, ranges, flags);
        (kindsPassing, kindsFailing) = flags.Length == 0 ? ([], []) : (new ulong[catalogue.KindWords], new ulong[catalogue.KindWords]);
        foreach (var flag in flags)
        {
            var kinds = catalogue.KindsOf(flag);
            for (var word = 0; word < kinds.Length; word++)
            {
                kindsPassing[word] |= kinds[word];
                kindsFailing[word] |= ~kinds[word];
            }
        }

        Weight = flags.Length;
        foreach (var range in ranges)
        {
            Weight += (int)Math.Min(MostWeightOfRange, 1L + range.Most - range.Least);
        }
    }

    /// <summary>About the number of tests; 0 only for none.</summary>
    public int Weight { get; }

    /// <summary>The test that stands for the set; null for a controller's leaf that takes any choice.</summary>
    public TreeTest? FirstTest => flags is [var flag, ..] ? catalogue.TestOf(flag) : catalogue.TestOf(ranges[0].Feature, ranges[0].Least);

    /// <summary>The set of <see cref="FirstTest"/> alone.</summary>
    public TestSet First() => flags is [var flag, ..] ? new(catalogue, [], [flag]) : new(catalogue, [ranges[0] with { Most = ranges[0].Least }], []);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Answers Ask<TDecision>(in TDecision decision, int choice)
        where TDecision : struct, IDecision
    {
        var answers = Answers.None;
        if (flags.Length > 0)
        {
            var kind = decision.KindOf(choice);
            answers = (Answers)(((kindsPassing[kind >> 6] >> kind) & 1) | (((kindsFailing[kind >> 6] >> kind) & 1) << 1));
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
        for (var word = 0; word < kinds.Length && ranges.Length == 0 && flags.Length > 0; word++)
        {
            kinds[word] &= holds ? kindsPassing[word] : kindsFailing[word];
        }

        return kinds;
    }

    /// <summary>The set without the flags that give one answer for all of some kinds.</summary>
    public TestSet Dividing(ulong[] kinds)
    {
        var kept = Array.FindAll(flags, flag => Divides(catalogue.KindsOf(flag), kinds));
        return kept.Length == flags.Length ? this : new TestSet(catalogue, ranges, kept);
    }

    /// <summary>The tests that give one answer for a choice.</summary>
    public TestSet Where<TDecision>(in TDecision decision, int choice, bool holds)
        where TDecision : struct, IDecision
    {
        var (keptRanges, keptFlags, kind) = (new List<ThresholdRange>(ranges.Length), new List<int>(flags.Length), decision.KindOf(choice));
        foreach (var range in ranges)
        {
            var level = decision.LevelOf(range.Feature, choice);
            if (holds ? level <= range.Most : level > range.Least)
            {
                keptRanges.Add(holds ? range with { Least = Math.Max(range.Least, level) } : range with { Most = Math.Min(range.Most, level - 1) });
            }
        }

        foreach (var flag in flags)
        {
            if (((catalogue.KindsOf(flag)[kind >> 6] >> kind) & 1) == 1 == holds)
            {
                keptFlags.Add(flag);
            }
        }

        return new TestSet(catalogue, [.. keptRanges], [.. keptFlags]);
    }

    private static bool Divides(ulong[] holding, ulong[] kinds)
    {
        var (passing, failing) = (0UL, 0UL);
        for (var word = 0; word < kinds.Length; word++)
        {
            (passing, failing) = (passing | (kinds[word] & holding[word]), failing | (kinds[word] & ~holding[word]));
        }

        return passing != 0 && failing != 0;
    }
}
