using System.Runtime.CompilerServices;

namespace Mdp.Learning;

/// <summary>The weight of some rows, their heaviest class, and the weight of the others.</summary>
internal readonly record struct Tally(double Total, int Majority, double Errors);

/// <summary>A test on a ranked table, with its score.</summary>
/// <param name="Feature">A column or, counting on from the last of those, a choice test.</param>
/// <param name="Rank">For a column, the greatest rank for which the test holds.</param>
/// <param name="Gain">The information gain, in bits for each unit of weight.</param>
/// <param name="SplitInformation">The entropy of the test's own outcome.</param>
/// <param name="Alternatives">The number of thresholds that it was picked from.</param>
internal readonly record struct Split(int Feature, int Rank, double Gain, double SplitInformation, int Alternatives);

/// <summary>
/// Scores the ways to split some rows of a table, by one histogram for each column and one over the kinds of choice.
/// A bin holds one weight for each class.
/// </summary>
internal sealed class Splitter
{
    /// <summary>Gains and weights that differ by less than this differ only by rounding.</summary>
    public const double Tolerance = 1e-12;

    private readonly RankedTable table;
    private readonly int classes;
    private readonly double[] bins;
    private readonly double[] byTest;
    private readonly double[] all;
    private readonly double[] below;
    private readonly bool[]?[] answersOfTest;

    public Splitter(RankedTable table)
    {
        this.table = table;
        classes = table.Leaves.Count;
        answersOfTest = new bool[table.ChoiceTests.Tests.Count][];
        bins = new double[classes * table.Columns.Select(column => column.Levels.Length).Append(table.TestsOfKind.Length).Max()];
        byTest = new double[classes * table.ChoiceTests.Tests.Count];
        all = new double[classes];
        below = new double[classes];
    }

    public int[] AllRows() => [.. Enumerable.Range(0, table.Weight.Length)];

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Tally Count(ReadOnlySpan<int> rows)
    {
        Array.Clear(all);
        foreach (var row in rows)
        {
            all[table.Class[row]] += table.Weight[row];
        }

        var majority = Array.IndexOf(all, all.Max());
        var errors = 0.0;
        for (var other = 0; other < classes; other++)
        {
            errors += other == majority ? 0 : all[other];
        }

        return new Tally(Sum(all), majority, errors);
    }

    /// <summary>Each choice test, then the best threshold of each column, where both sides weigh at least <paramref name="least"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public List<Split> Candidates(ReadOnlySpan<int> rows, double least)
    {
        var splits = new List<Split>();
        var total = Count(rows).Total;
        Array.Clear(byTest);
        var kinds = FillBins(rows, table.Kind);
        for (var kind = kinds.First; kind <= kinds.Last; kind++)
        {
            foreach (var test in Sum(Bin(bins, kind)) > 0 ? table.TestsOfKind[kind] : [])
            {
                Add(Bin(byTest, test), Bin(bins, kind));
            }

            Bin(bins, kind).Clear();
        }

        for (var test = 0; test < table.ChoiceTests.Tests.Count; test++)
        {
            if (Fits(Sum(Bin(byTest, test)), total, least))
            {
                splits.Add(Score(table.Columns.Length + test, 0, Bin(byTest, test)));
            }
        }

        for (var column = 0; column < table.Columns.Length; column++)
        {
            if (BestThreshold(rows, column, total, least) is { } best)
            {
                splits.Add(best);
            }
        }

        return splits;
    }

    /// <summary>Moves the rows for which the test holds to the front, and returns how many they are.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public int Partition(Span<int> rows, int feature, int rank)
    {
        var count = 0;
        var isColumn = feature < table.Columns.Length;
        var keys = isColumn ? table.Columns[feature].Ranks : table.Kind;
        var answers = isColumn ? null : AnswersOf(feature - table.Columns.Length);
        for (var i = 0; i < rows.Length; i++)
        {
            // The answer cannot be predicted, so every row is swapped, and there is no jump.
            var row = rows[i];
            rows[i] = rows[count];
            rows[count] = row;
            var holds = answers is null ? keys[row] <= rank : answers[keys[row]];
            count += holds ? 1 : 0;
        }

        return count;
    }

    private static bool Fits(double yes, double total, double least) =>
        yes > 0 && yes >= least && total - yes >= Math.Max(least * (1 - Tolerance), total * Tolerance);

    private static double XLogX(double weight) => weight > 0 ? weight * Math.Log2(weight) : 0;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double Sum(ReadOnlySpan<double> weights)
    {
        var sum = 0.0;
        foreach (var weight in weights)
        {
            sum += weight;
        }

        return sum;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Add(Span<double> into, ReadOnlySpan<double> weights)
    {
        for (var i = 0; i < weights.Length; i++)
        {
            into[i] += weights[i];
        }
    }

    /// <summary>For each kind of choice, whether a test holds for it.</summary>
    private bool[] AnswersOf(int test) =>
        answersOfTest[test] ??= Array.ConvertAll(table.TestsOfKind, tests => tests.AsSpan().Contains(test));

    private Span<double> Bin(double[] histogram, int number) => histogram.AsSpan(number * classes, classes);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Split? BestThreshold(ReadOnlySpan<int> rows, int column, double total, double least)
    {
        var best = default(Split);
        var count = 0;
        Array.Clear(below);
        var ranks = FillBins(rows, table.Columns[column].Ranks);
        for (var rank = ranks.First; rank <= ranks.Last; rank++)
        {
            Add(below, Bin(bins, rank));
            if (rank < ranks.Last && Sum(Bin(bins, rank)) > 0 && Fits(Sum(below), total, least))
            {
                var split = Score(column, rank, below);
                best = count++ == 0 || split.Gain > best.Gain ? split : best;
            }

            Bin(bins, rank).Clear();
        }

        return count > 0 ? best with { Alternatives = count } : null;
    }

    /// <summary>Information is the entropy of the class, in bits, times the weight.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Split Score(int feature, int rank, ReadOnlySpan<double> yes)
    {
        var total = Sum(all);
        var yesTotal = Sum(yes);
        var noTotal = 0.0;
        for (var i = 0; i < classes; i++)
        {
            noTotal += Math.Max(0, all[i] - yes[i]);
        }

        var ofAll = XLogX(total);
        var ofYes = XLogX(yesTotal);
        var ofNo = XLogX(noTotal);
        for (var i = 0; i < classes; i++)
        {
            ofAll -= XLogX(all[i]);
            ofYes -= XLogX(yes[i]);
            ofNo -= XLogX(all[i] - yes[i]);
        }

        var ofOutcome = XLogX(total) - XLogX(yesTotal) - XLogX(total - yesTotal);
        return new Split(feature, rank, Gain: (ofAll - ofYes - ofNo) / total, SplitInformation: ofOutcome / total, Alternatives: 1);
    }

    /// <summary>Adds each row's weight to its bin. The caller clears the bins that were used.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private BinRange FillBins(ReadOnlySpan<int> rows, int[] binOf)
    {
        var first = int.MaxValue;
        var last = -1;
        var classOf = table.Class;
        var weights = table.Weight;
        foreach (var row in rows)
        {
            var bin = binOf[row];
            bins[(bin * classes) + classOf[row]] += weights[row];
            first = Math.Min(first, bin);
            last = Math.Max(last, bin);
        }

        return new BinRange(first, last);
    }

    private readonly record struct BinRange(int First, int Last);
}
