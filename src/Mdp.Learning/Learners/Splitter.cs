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
    private readonly RankedTable table;
    private readonly int classes;
    private readonly double[] bins;
    private readonly double[] byTest;
    private readonly double[] all;
    private readonly double[] below;
    private readonly int[]?[] answersOfTest;

    public Splitter(RankedTable table)
    {
        (this.table, classes, answersOfTest) = (table, table.Leaves.Count, new int[table.ChoiceTests.Tests.Count][]);
        bins = new double[classes * table.Columns.Select(column => column.Levels.Length).Append(table.TestsOfKind.Length).Max()];
        (byTest, all, below) = (new double[classes * table.ChoiceTests.Tests.Count], new double[classes], new double[classes]);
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

        var (majority, errors) = (Array.IndexOf(all, all.Max()), 0.0);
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
        var (splits, total) = (new List<Split>(), Count(rows).Total);
        Array.Clear(byTest);
        for (var (kind, last) = Histogram(rows, table.Kind); kind <= last; Bin(bins, kind++).Clear())
        {
            foreach (var test in Sum(Bin(bins, kind)) > 0 ? table.TestsOfKind[kind] : [])
            {
                Add(Bin(byTest, test), Bin(bins, kind));
            }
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
        var (count, test) = (0, feature - table.Columns.Length);
        var (keys, answers) = test < 0 ? (table.Columns[feature].Ranks, null) : (table.Kind, AnswersOf(test));
        for (var i = 0; i < rows.Length; i++)
        {
            // The answer cannot be predicted, so every row is swapped, and there is no jump.
            var row = rows[i];
            (rows[i], rows[count]) = (rows[count], row);
            count += answers is null ? (keys[row] <= rank ? 1 : 0) : answers[keys[row]];
        }

        return count;
    }

    private static bool Fits(double yes, double total, double least) =>
        yes > 0 && yes >= least && total - yes >= Math.Max(least * (1 - 1e-12), total * 1e-12);

    private static double Term(double weight) => weight > 0 ? weight * Math.Log2(weight) : 0;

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

    /// <summary>For each kind of choice, 1 if a test holds for it, and otherwise 0.</summary>
    private int[] AnswersOf(int test) =>
        answersOfTest[test] ??= Array.ConvertAll(table.TestsOfKind, tests => tests.AsSpan().Contains(test) ? 1 : 0);

    private Span<double> Bin(double[] histogram, int number) => histogram.AsSpan(number * classes, classes);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Split? BestThreshold(ReadOnlySpan<int> rows, int column, double total, double least)
    {
        var (best, count) = (default(Split), 0);
        Array.Clear(below);
        for (var (rank, last) = Histogram(rows, table.Columns[column].Ranks); rank <= last; Bin(bins, rank++).Clear())
        {
            Add(below, Bin(bins, rank));
            if (rank < last && Sum(Bin(bins, rank)) > 0 && Fits(Sum(below), total, least))
            {
                var split = Score(column, rank, below);
                best = count++ == 0 || split.Gain > best.Gain ? split : best;
            }
        }

        return count > 0 ? best with { Alternatives = count } : null;
    }

    /// <summary>Information is the entropy of the class, in bits, times the weight.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Split Score(int feature, int rank, ReadOnlySpan<double> yes)
    {
        var (total, yesTotal, noTotal) = (Sum(all), Sum(yes), 0.0);
        for (var i = 0; i < classes; i++)
        {
            noTotal += Math.Max(0, all[i] - yes[i]);
        }

        var (ofAll, ofYes, ofNo) = (Term(total), Term(yesTotal), Term(noTotal));
        for (var i = 0; i < classes; i++)
        {
            (ofAll, ofYes, ofNo) = (ofAll - Term(all[i]), ofYes - Term(yes[i]), ofNo - Term(all[i] - yes[i]));
        }

        return new Split(feature, rank, (ofAll - ofYes - ofNo) / total, (Term(total) - Term(yesTotal) - Term(total - yesTotal)) / total, 1);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private (int First, int Last) Histogram(ReadOnlySpan<int> rows, int[] binOf)
    {
        var (first, last, classOf, weights) = (int.MaxValue, -1, table.Class, table.Weight);
        foreach (var row in rows)
        {
            var bin = binOf[row];
            bins[(bin * classes) + classOf[row]] += weights[row];
            (first, last) = (Math.Min(first, bin), Math.Max(last, bin));
        }

        return (first, last);
    }
}
