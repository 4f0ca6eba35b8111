using System.Runtime.InteropServices;
using Mdp.Core;
using Mdp.Learning;

namespace Mdp.Search;

/// <summary>
/// Trees that are large but good, for the search to shrink. As in DAgger (Ross et al., 2011), each round learns from the decisions that
/// the trees so far have met, weighted by what they can lose. One optimal choice in a state is enough, and it is the one that the last tree liked.
/// </summary>
internal sealed class Imitation
{
    private const int MostDecisions = 30_000;

    private readonly SearchContext search;
    private readonly RegretMdp mdp;
    private readonly FeatureTable features;
    private readonly StateSpace space;
    private readonly bool[] progresses;
    private readonly double[] met;
    private readonly double[] liking;
    private readonly double[] flagLiking;
    private CompiledTree last = CompiledTree.Leaf(true);
    private int rounds;

    /// <param name="search">The tools.</param>
    /// <param name="space">The states that the regret MDP was made from.</param>
    /// <param name="route">The optimal choices to keep to; see <see cref="Routes"/>.</param>
    public Imitation(SearchContext search, StateSpace space, bool[] route)
    {
        (this.search, mdp, this.space) = (search, search.Mdp, space);
        (features, flagLiking) = (search.Features, new double[search.Features.FlagCount]);
        (progresses, met, liking) = (route, new double[mdp.Count], new double[features.FlagsOfClass.Length]);
    }

    public long Spent { get; private set; }

    public CompiledTree Next(double offset, StageContext context)
    {
        Meet(repaired: true);
        if (rounds++ > 0)
        {
            Meet(repaired: false);
        }

        var stakes = WeighDecisions();
        var (table, total) = (Samples(stakes, offset), stakes.Sum());
        last = features.Compile(Id3.Learn(table, total > 0 ? search.AllowedLoss * rounds / total / (50 * Math.Pow(2, rounds)) : 0, context));
        Spent += Work.Imitating(mdp.Count, table.Count, features.ColumnCount, last.Depth);
        return last;
    }

    /// <summary>
    /// The most that each node can lose, times how often it is met. On the way, each class of choice is liked less by what it loses.
    /// </summary>
    private double[] WeighDecisions()
    {
        var stakes = new double[mdp.Count];
        Array.Clear(liking);
        Array.Clear(flagLiking);
        for (var node = 0; node < mdp.Count; node++)
        {
            for (var choice = mdp.Graph.First[node]; met[node] > 0 && choice < mdp.Graph.End[node]; choice++)
            {
                stakes[node] = Math.Max(stakes[node], met[node] * Harm(node, choice));
                liking[features.ClassOf[choice]] -= met[node] * Harm(node, choice);
            }

            for (var choice = mdp.Graph.First[node]; features.IsController && stakes[node] > 0 && choice < mdp.Graph.End[node]; choice++)
            {
                Array.ForEach(features.FlagsOfClass[features.ClassOf[choice]],
                    flag => flagLiking[flag] += stakes[node] - (2 * met[node] * Harm(node, choice)));
            }
        }

        return stakes;
    }

    private SampleTable Samples(double[] stakes, double offset)
    {
        var names = Enumerable.Range(0, features.ColumnCount).Select(features.NameOf).Concat(features.Flags.Features.Select(feature => feature.Name));
        var table = new SampleTable(names.Select(name => new Variable(name)));
        var (values, total) = (new int[table.Columns.Count], stakes.Sum());
        foreach (var (node, boost) in Sampling.Systematic([.. stakes.Select(Math.Sqrt)], MostDecisions * (1 + (rounds / 6)), offset))
        {
            var ranks = features.RanksOf(node);
            for (var column = 0; column < ranks.Length; column++)
            {
                values[column] = features.LevelsOf(column)[ranks[column]];
            }

            if (features.IsController)
            {
                table.AddTake(values, FavouriteFlag(node) is { } flag ? features.Flags[flag] : null, stakes[node] * boost / total);
                continue;
            }

            var favourite = Favourite(node);
            for (var choice = mdp.Graph.First[node]; choice < mdp.Graph.End[node]; choice++)
            {
                if ((choice == favourite ? stakes[node] : met[node] * Harm(node, choice)) * boost / total is > 0 and var weight)
                {
                    features.Flags.LevelsOf(features.ClassOf[choice]).CopyTo(values, ranks.Length);
                    table.Add(values, choice == favourite, weight, space.Kinds[mdp.KindOf[choice]]);
                }
            }
        }

        return table;
    }

    /// <summary>A choice's regret. One that only waits does little harm, but a tree must not prefer it to progress.</summary>
    private double Harm(int node, int choice) =>
        mdp.Graph.Reward[choice] > 0 || progresses[choice] ? mdp.Graph.Reward[choice] : 1e-4 * mdp.LossIfTrapped[node];

    private int Favourite(int node)
    {
        var (best, score) = (-1, (false, double.NegativeInfinity));
        for (var choice = mdp.Graph.First[node]; choice < mdp.Graph.End[node]; choice++)
        {
            var own = (features.IsGood(last, features.RanksOf(node), features.ClassOf[choice]), liking[features.ClassOf[choice]]);
            (best, score) = progresses[choice] && own.CompareTo(score) > 0 ? (choice, own) : (best, score);
        }

        return best;
    }

    /// <summary>The least harmful thing to take. Among equals, what the last tree takes, and then the flag whose choices are liked best.</summary>
    private int? FavouriteFlag(int node)
    {
        var choices = Enumerable.Range(mdp.Graph.First[node], mdp.ChoicesOf(node)).ToArray();
        var taken = FeatureTable.Descend(last, features.RanksOf(node)).Takes - features.ColumnCount;
        return choices.SelectMany(choice => features.FlagsOfClass[features.ClassOf[choice]]).Distinct().Select(flag => (int?)flag).Append(null)
            .MaxBy(flag => (-HarmOf(flag), flag == taken, flag is { } own ? flagLiking[own] : double.NegativeInfinity));

        double HarmOf(int? flag) =>
            choices.Where(choice => flag is not { } own || features.Flags.Holds(own, features.ClassOf[choice])).Average(choice => Harm(node, choice));
    }

    private void Meet(bool repaired)
    {
        var (estimator, visits) = (search.OwnEstimator, new List<WeightedState>());
        estimator.Batch.Repair = repaired ? progresses : null;
        estimator.Visits(last, visits);
        estimator.Batch.Repair = null;
        foreach (var (node, weight) in CollectionsMarshal.AsSpan(visits))
        {
            met[node] += Math.Min(weight, 1000) / 2;
        }
    }
}
