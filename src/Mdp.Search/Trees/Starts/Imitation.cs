using System.Runtime.InteropServices;
using Mdp.Core;
using Mdp.Learning;

namespace Mdp.Search;

/// <summary>
/// Trees that are large but good, for the search to shrink. As in DAgger (Ross et al., 2011), each round learns from the decisions that
/// the trees so far have met, weighted by what they can lose. One optimal choice in a state is enough, if possible one that the last tree plays.
/// </summary>
/// <param name="search">Estimates the visits.</param>
/// <param name="isOptimal">The choices to keep to; see <see cref="OptimalChoices"/>.</param>
internal sealed class Imitation(SearchContext search, bool[] isOptimal)
{
    private const int DecisionsPerSample = 30_000;

    /// <summary>A node counts as visited at most this often by one tree, so that a slow cycle does not drown all else.</summary>
    private const double MostVisits = 1000;

    /// <summary>A choice that only waits is charged this share of what waiting for ever loses, so that a tree prefers progress.</summary>
    private const double PenaltyOfWaiting = 1e-4;

    private readonly RegretMdp mdp = search.Mdp;
    private readonly SparseMdp graph = search.Mdp.Graph;
    private readonly FeatureTable features = search.Features;
    private readonly double[] visits = new double[search.Mdp.Count];

    // Where several choices are optimal, the class or flag that does best over all nodes is the label, which keeps the tree small.
    private readonly double[] meritOfClass = new double[search.Features.FlagsOfClass.Length];
    private readonly double[] meritOfFlag = new double[search.Features.FlagCount];
    private CompiledTree last = CompiledTree.Leaf(true);
    private int rounds;

    /// <summary>The tree of the next round. The offset, a number from 0 to 1, picks the sample of decisions.</summary>
    public CompiledTree Next(double offset, StageContext context)
    {
        AddVisits(restriction: isOptimal);
        if (rounds > 0)
        {
            AddVisits(restriction: null);
        }

        rounds++;
        var stakes = WeighDecisions();
        var total = stakes.Sum();
        var samples = Samples(stakes, total, offset);

        // A leaf may be wrong on a small share of the allowed loss, which halves with each round.
        var meanStake = total / rounds;
        var negligible = total > 0 ? search.AllowedLoss / meanStake / (50 * Math.Pow(2, rounds)) : 0;
        last = features.Compile(Id3.Learn(samples, negligible, context));
        search.Own.Meter.Add(Work.Imitating(mdp.Count, samples.Count, features.ColumnCount, last.Depth));
        return last;
    }

    /// <summary>Adds the visits of the last tree, which may be restricted to some choices.</summary>
    private void AddVisits(bool[]? restriction)
    {
        var met = new List<WeightedState>();
        search.Own.Estimator.Visits(last, met, restriction);
        foreach (var (node, count) in CollectionsMarshal.AsSpan(met))
        {
            visits[node] += Math.Min(count, MostVisits) / 2;
        }
    }

    /// <summary>Returns the most that each node can lose, times its visits, and works out the merits of classes and flags.</summary>
    private double[] WeighDecisions()
    {
        var stakes = new double[mdp.Count];
        Array.Clear(meritOfClass);
        Array.Clear(meritOfFlag);
        for (var node = 0; node < mdp.Count; node++)
        {
            for (var choice = graph.First[node]; visits[node] > 0 && choice < graph.End[node]; choice++)
            {
                stakes[node] = Math.Max(stakes[node], visits[node] * Penalty(node, choice));
                meritOfClass[features.ClassOf[choice]] -= visits[node] * Penalty(node, choice);
            }

            for (var choice = graph.First[node]; features.IsController && stakes[node] > 0 && choice < graph.End[node]; choice++)
            {
                foreach (var flag in features.FlagsOfClass[features.ClassOf[choice]])
                {
                    meritOfFlag[flag] += stakes[node] - (2 * visits[node] * Penalty(node, choice));
                }
            }
        }

        return stakes;
    }

    private SampleTable Samples(double[] stakes, double total, double offset)
    {
        var names = Enumerable.Range(0, features.ColumnCount).Select(features.NameOf).Concat(features.Flags.Features.Select(feature => feature.Name));
        var table = new SampleTable(names.Select(name => new Variable(name)));
        var values = new int[table.Columns.Count];

        // Square roots give rare decisions more places. The sample grows where many rounds have not been enough.
        foreach (var (node, inverseChance) in Sampling.Systematic([.. stakes.Select(Math.Sqrt)], DecisionsPerSample * (1 + (rounds / 6)), offset))
        {
            var ranks = features.RanksOf(node);
            for (var column = 0; column < ranks.Length; column++)
            {
                values[column] = features.LevelsOf(column)[ranks[column]];
            }

            if (features.IsController)
            {
                table.AddTake(values, BestFlag(node) is { } flag ? features.Flags[flag] : null, stakes[node] * inverseChance / total);
                continue;
            }

            var best = BestChoice(node);
            for (var choice = graph.First[node]; choice < graph.End[node]; choice++)
            {
                var stake = choice == best ? stakes[node] : visits[node] * Penalty(node, choice);
                if (stake * inverseChance / total is > 0 and var weight)
                {
                    features.Flags.LevelsOf(features.ClassOf[choice]).CopyTo(values, ranks.Length);
                    table.Add(values, choice == best, weight, features.KindOf(choice));
                }
            }
        }

        return table;
    }

    private double Penalty(int node, int choice) =>
        graph.Reward[choice] > 0 || isOptimal[choice] ? graph.Reward[choice] : PenaltyOfWaiting * mdp.LossIfTrapped[node];

    /// <summary>An optimal choice: if possible one that the last tree calls good, and then that of most merit.</summary>
    private int? BestChoice(int node) => Enumerable.Range(graph.First[node], mdp.ChoicesOf(node)).Where(choice => isOptimal[choice])
        .OrderByDescending(choice => features.IsGood(last, node, choice)).ThenByDescending(choice => meritOfClass[features.ClassOf[choice]])
        .Cast<int?>().FirstOrDefault();

    /// <summary>The flag of least penalty, or null for any choice. Among equals, what the last tree takes, and then the flag of most merit.</summary>
    private int? BestFlag(int node)
    {
        var choices = Enumerable.Range(graph.First[node], mdp.ChoicesOf(node)).ToArray();
        var taken = features.FlagTakenBy(last, node);
        var flags = choices.SelectMany(choice => features.FlagsOfClass[features.ClassOf[choice]]).Distinct().Cast<int?>().Append(null);
        return flags.OrderBy(MeanPenalty).ThenByDescending(flag => flag == taken).ThenByDescending(Merit).First();

        double Merit(int? flag) => flag is { } own ? meritOfFlag[own] : double.NegativeInfinity;

        double MeanPenalty(int? flag) => choices.Where(choice => flag is not { } own || features.Flags.Holds(own, features.ClassOf[choice]))
            .Average(choice => Penalty(node, choice));
    }
}
