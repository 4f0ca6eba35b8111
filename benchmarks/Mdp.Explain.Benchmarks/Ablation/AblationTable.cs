namespace Mdp.Explain.Benchmarks;

/// <summary>Prints what the trees lose without each part, beside what they differ by from seed to seed.</summary>
internal static class AblationTable
{
    public static void Print(List<AblationRun> runs)
    {
        var baselines = runs.Where(run => run.IsBaseline).ToLookup(run => run.Case);
        Table.Start("Nodes with all parts, by seed", "Case", "Nodes");
        foreach (var seeds in baselines)
        {
            Table.Row(seeds.Key, Sizes(seeds));
        }

        Table.Start("Nodes without a part", "Without", "Cases", "Runs", "With it", "Without it", "Seeds' spread", "Cases beyond every seed");
        foreach (var part in runs.Where(run => !run.IsBaseline).GroupBy(run => run.Without.ToString()))
        {
            var cases = part.GroupBy(run => run.Case).Select(own => new Comparison([.. baselines[own.Key]], [.. own])).ToList();
            var passing = cases.FindAll(item => item.AllPass);
            var beyond = cases.Where(item => item.IsBeyondSeeds).Select(item => $"{item.Without[0].Case}: {Sizes(item.Without)}");
            Table.Row(part.Key, cases.Count, part.Count(), $"{passing.Sum(item => item.MeanWith):F0}", $"{passing.Sum(item => item.MeanWithout):F0}",
                $"{Math.Sqrt(passing.Sum(item => item.Variance)):F0}", string.Join("; ", beyond));
        }
    }

    private static string Sizes(IEnumerable<AblationRun> runs) =>
        string.Join(", ", runs.OrderBy(run => run.Seed).Select(run => run.Nodes is { } nodes ? $"{nodes}" : "none passes"));

    /// <summary>The runs of one case with and without a part.</summary>
    private sealed record Comparison(List<AblationRun> With, List<AblationRun> Without)
    {
        public bool AllPass => With.Concat(Without).All(run => run.Nodes is not null);

        public double MeanWith => With.Average(Nodes);

        public double MeanWithout => Without.Average(Nodes);

        /// <summary>The sample variance of the baselines' sizes.</summary>
        public double Variance => With.Sum(run => Math.Pow(Nodes(run) - MeanWith, 2)) / Math.Max(1, With.Count - 1);

        public bool IsBeyondSeeds => MeanWithout > With.Max(Nodes);

        private static double Nodes(AblationRun run) => run.Nodes ?? double.PositiveInfinity;
    }
}
