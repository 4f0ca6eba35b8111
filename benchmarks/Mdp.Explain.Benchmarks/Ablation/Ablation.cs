using System.Globalization;
using Mdp.Search;

namespace Mdp.Explain.Benchmarks;

/// <summary>
/// Turns parts of the search off, to see what each is worth; docs/search.md has the method. Each result is appended to a file as it comes,
/// and what the file holds already is not run again.
/// </summary>
internal sealed class Ablation(string file)
{
    private const string All = "all";

    /// <summary>Up to this size, a run without a part stops once it is as small as the baseline ever got.</summary>
    private const int SmallNodes = (2 * SearchPolicy.LargeTests) + 1;

    private readonly List<AblationRun> runs = File.Exists(file) ? [.. File.ReadLines(file).Select(AblationRun.Parse)] : [];

    /// <summary>Takes a file, and then lists of cases, parts and seeds. With only a file it runs nothing. Returns the exit code.</summary>
    public static int Run(string file, string[] lists)
    {
        try
        {
            var ablation = new Ablation(file);
            if (lists is [var cases, ..])
            {
                ablation.Measure(cases, lists.ElementAtOrDefault(1) ?? All, lists.ElementAtOrDefault(2) ?? "1,2,3");
            }

            AblationTable.Print(ablation.runs);
            return 0;
        }
        catch (FormatException error)
        {
            Console.Error.WriteLine(error.Message);
            return 2;
        }
    }

    private void Measure(string caseList, string partList, string seedList)
    {
        var known = AblationCase.All().Select(item => item.Name).ToList();
        var names = caseList == All ? [.. known] : caseList.Split(',');
        if (names.Except(known).FirstOrDefault() is { } unknown)
        {
            throw new FormatException($"There is no case {unknown}. The cases are {string.Join(", ", known)}.");
        }

        var partSets = (partList == All ? Enum.GetNames<SearchPart>() : partList.Split(',')).Select(PartSet.Parse).ToList();
        var seeds = seedList.Split(',').Select(seed => int.Parse(seed, CultureInfo.InvariantCulture)).ToList();

        // The cases are made one at a time, so that only one solved model is in memory.
        foreach (var item in AblationCase.All().Where(item => names.Contains(item.Name)))
        {
            foreach (var without in partSets.Prepend(new PartSet([])))
            {
                foreach (var seed in seeds.Where(seed => !IsDone(item, without, seed)))
                {
                    runs.Add(Measure(item, without, seed));
                    File.AppendAllLines(file, [runs[^1].ToLine()]);
                }
            }
        }
    }

    private bool IsDone(AblationCase item, PartSet without, int seed) =>
        runs.Exists(run => run.Case == item.Name && run.Seed == seed && run.Without.Parts.SequenceEqual(without.Parts));

    /// <summary>A search runs as its baseline did until it reaches a part that is off. If it would have ended before, it is not run.</summary>
    private AblationRun Measure(AblationCase item, PartSet without, int seed)
    {
        if (without.Parts.Count == 0)
        {
            return item.Search(without, seed, enoughNodes: null);
        }

        var baselines = runs.FindAll(run => run.Case == item.Name && run.IsBaseline);
        var baseline = baselines.Single(run => run.Seed == seed);
        int? enoughNodes = baselines.Min(run => run.Nodes) is <= SmallNodes and var smallest ? smallest : null;
        var reached = baseline.Nodes <= enoughNodes ? baseline.ReachedBeforeBest : baseline.Reached;
        return without.Parts.Any(reached.Contains)
            ? item.Search(without, seed, enoughNodes)
            : new AblationRun(item.Name, without, seed) { Nodes = baseline.Nodes };
    }
}
