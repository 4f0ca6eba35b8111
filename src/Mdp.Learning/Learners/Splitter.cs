using System.Runtime.CompilerServices;

namespace Mdp.Learning;

/// <summary>The weight of good rows and of bad rows.</summary>
internal readonly record struct Tally(double Good, double Bad)
{
    public double Total => Good + Bad;

    public double Errors => Math.Min(Good, Bad);

    public bool IsMostlyGood => Good >= Bad;

    /// <summary>The entropy of the class, in bits, times the weight.</summary>
    public double Information => Term(Total) - Term(Good) - Term(Bad);

    public static Tally operator +(Tally a, Tally b) => new(a.Good + b.Good, a.Bad + b.Bad);

    public static Tally operator -(Tally a, Tally b) => new(Math.Max(0, a.Good - b.Good), Math.Max(0, a.Bad - b.Bad));

    private static double Term(double weight) => weight > 0 ? weight * Math.Log2(weight) : 0;
}

/// <summary>A test on a ranked table, with its score.</summary>
/// <param name="Feature">A column or, counting on from the last of those, a choice test.</param>
/// <param name="Rank">For a column, the greatest rank for which the test holds.</param>
/// <param name="Gain">The information gain, in bits for each unit of weight.</param>
/// <param name="SplitInformation">The entropy of the test's own outcome.</param>
/// <param name="Alternatives">The number of thresholds that it was picked from.</param>
internal readonly record struct Split(int Feature, int Rank, double Gain, double SplitInformation, int Alternatives);

/// <summary>Scores the ways to split some rows of a table, by one histogram for each column and one over the kinds of choice.</summary>
internal sealed class Splitter(RankedTable table)
{
    private readonly Tally[] bins =
        new Tally[Math.Max(table.TestsOfKind.Length, table.Columns.Select(column => column.Levels.Length).DefaultIfEmpty().Max())];
    private readonly Tally[] byTest = new Tally[table.ChoiceTests.Tests.Count];
    private readonly Tally[] ofRow = [.. table.Weight.Select((weight, row) => table.IsGood[row] ? new Tally(weight, 0) : new Tally(0, weight))];

    public int[] AllRows() => [.. Enumerable.Range(0, ofRow.Length)];

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Tally Count(ReadOnlySpan<int> rows)
    {
        var tally = default(Tally);
        foreach (var row in rows)
        {
            tally += ofRow[row];
        }

        return tally;
    }

    /// <summary>Each choice test, then the best threshold of each column, where both sides weigh enough.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public List<Split> Candidates(ReadOnlySpan<int> rows, Tally all, double least)
    {
        var splits = new List<Split>();
        Array.Clear(byTest);
        for (var (kind, last) = Histogram(rows, table.Kind); kind <= last; bins[kind++] = default)
        {
            foreach (var test in bins[kind].Total > 0 ? table.TestsOfKind[kind] : [])
            {
                byTest[test] += bins[kind];
            }
        }

        for (var test = 0; test < byTest.Length; test++)
        {
            if (Fits(byTest[test], all, least))
            {
                splits.Add(Score(table.Columns.Length + test, 0, byTest[test], all));
            }
        }

        for (var column = 0; column < table.Columns.Length; column++)
        {
            var (best, count, below) = (default(Split), 0, default(Tally));
            for (var (rank, last) = Histogram(rows, table.Columns[column].Ranks); rank <= last; bins[rank++] = default)
            {
                below += bins[rank];
                if (rank < last && bins[rank].Total > 0 && Fits(below, all, least))
                {
                    var split = Score(column, rank, below, all);
                    best = count++ == 0 || split.Gain > best.Gain ? split : best;
                }
            }

            if (count > 0)
            {
                splits.Add(best with { Alternatives = count });
            }
        }

        return splits;
    }

    /// <summary>Moves the rows for which the test holds to the front, and returns how many they are.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public int Partition(Span<int> rows, int feature, int rank)
    {
        var count = 0;
        for (var i = 0; i < rows.Length; i++)
        {
            if (feature < table.Columns.Length
                ? table.Columns[feature].Ranks[rows[i]] <= rank
                : table.TestsOfKind[table.Kind[rows[i]]].AsSpan().Contains(feature - table.Columns.Length))
            {
                (rows[i], rows[count]) = (rows[count], rows[i]);
                count++;
            }
        }

        return count;
    }

    private static bool Fits(Tally yes, Tally all, double least) =>
        yes.Total > 0 && yes.Total >= least && all.Total - yes.Total >= Math.Max(least * (1 - 1e-12), all.Total * 1e-12);

    private static Split Score(int feature, int rank, Tally yes, Tally all) =>
        new(feature, rank, (all.Information - yes.Information - (all - yes).Information) / all.Total,
            new Tally(yes.Total, all.Total - yes.Total).Information / all.Total, 1);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private (int First, int Last) Histogram(ReadOnlySpan<int> rows, int[] binOf)
    {
        var (first, last) = (int.MaxValue, -1);
        foreach (var row in rows)
        {
            var bin = binOf[row];
            bins[bin] += ofRow[row];
            (first, last) = (Math.Min(first, bin), Math.Max(last, bin));
        }

        return (first, last);
    }
}
