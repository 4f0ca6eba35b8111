using Mdp.Core;

namespace Mdp.Search;

/// <summary>A state and one of its choices.</summary>
internal readonly record struct Pair(int State, int Choice);

/// <summary>The pairs in which a site takes part, and what its guard can read in each.</summary>
internal sealed class SitePairs
{
    private const int MostLevels = 48;

    private readonly MendedModels models;
    private readonly ProbeSource source;
    private readonly Dictionary<int, int[][]> levels = [];

    public SitePairs(Site site, List<Pair> pairs, ProbeSource source, MendedModels models) =>
        (Site, Pairs, this.source, this.models) = (site, pairs, source, models);

    public Site Site { get; }

    public List<Pair> Pairs { get; }

    public List<Probe> Probes => field ??= FindProbes();

    /// <summary>Each site with its pairs among the states that a run can reach before it ends.</summary>
    public static List<SitePairs> Of(MendedModels models)
    {
        var (space, source) = (models.Space, new ProbeSource(models.Space));
        var all = Site.Of(space).ConvertAll(site => new SitePairs(site, [], source, models));
        var ofKind = space.Kinds.Select(kind => all.FindAll(site => site.Site.CopiesIn(kind).Length > 0)).ToList();
        foreach (var state in models.Without((_, _) => false).Reached)
        {
            for (var choice = space.Graph.First[state]; choice < space.Graph.End[state]; choice++)
            {
                ofKind[space.KindOf(choice)].ForEach(site => site.Pairs.Add(new Pair(state, choice)));
            }
        }

        return all.FindAll(site => site.Pairs.Count > 0);
    }

    /// <summary>At most so many items, evenly spaced.</summary>
    public static List<T> Spread<T>(List<T> items, int most) =>
        items.Count <= most ? items : [.. Enumerable.Range(0, most).Select(index => items[(int)((long)index * (items.Count - 1) / (most - 1))])];

    /// <summary>For each copy of the site that takes part in a pair, the level of each probe.</summary>
    public int[][] LevelsIn(Pair pair)
    {
        if (!levels.TryGetValue(pair.Choice, out var known))
        {
            var (values, kind) = (models.Space.ValuesOf(pair.State), models.Space.Kinds[models.Space.KindOf(pair.Choice)]);
            levels[pair.Choice] = known = Array.ConvertAll(Site.CopiesIn(kind), copy =>
                Probes.Select(probe => probe.Read(copy, values, kind)).ToArray());
            models.Spend(known.Length * Work.Probing(Probes.Count, models.Space.Model is IFeatureSource));
        }

        return known;
    }

    /// <summary>A probe's distinct levels in some pairs, rising.</summary>
    public int[] LevelsOf(int probe, IEnumerable<Pair> pairs) => [.. pairs.SelectMany(LevelsIn).Select(row => row[probe]).Distinct().Order()];

    /// <summary>The levels worth comparing a probe with: a spread of all, and those at the edges of the pairs that are to be covered.</summary>
    public int[] Thresholds(int probe, List<Pair> all, List<Pair> covered)
    {
        var (seen, inside) = (LevelsOf(probe, all), LevelsOf(probe, covered));
        var below = seen.Where(level => level < inside[0]).TakeLast(1);
        return [.. Spread(seen.ToList(), MostLevels).Concat([inside[0], inside[^1], .. below]).Distinct().Order()];
    }

    public bool HoldsEverywhere(FeatureReader condition) =>
        Pairs.TrueForAll(pair => condition(models.Space.ValuesOf(pair.State), models.Space.Kinds[models.Space.KindOf(pair.Choice)]) == 1);

    private List<Probe> FindProbes()
    {
        var states = Spread(Pairs.Select(pair => pair.State).Distinct().ToList(), 2000);
        var probes = source.For(Site, states);
        models.Spend(4 * states.Count * Work.Probing(probes.Count, models.Space.Model is IFeatureSource));
        return probes;
    }
}
