namespace Mdp.Search;

/// <summary>
/// Looks for the best restriction of one site: learns conditions, tries each on the mended model, and narrows the best while it still works.
/// </summary>
/// <param name="site">The site.</param>
/// <param name="models">The model.</param>
/// <param name="ranking">Says which of two trials is better.</param>
internal sealed class SiteSearch(SitePairs site, MendedModels models, TrialRanking ranking)
{
    private const int MostLevels = 4096;

    private readonly List<MendTrial> trials = [];
    private readonly ConjunctionLearner learner = new(site, models);
    private readonly List<List<Pair>> markings = [];

    public SitePairs Site => site;

    /// <summary>The trials that achieve something, best first.</summary>
    public IEnumerable<MendTrial> Useful => trials.Where(ranking.IsUseful).Order(Comparer<MendTrial>.Create((a, b) => ranking.Compare(a, b, site)));

    public MendTrial? Best => Useful.FirstOrDefault();

    public void TryWithoutCondition() => Try(new Restriction(site.Site, []));

    public void LearnFrom(List<Pair> marked)
    {
        if (marked.Count > 0 && !models.IsWornOut && !markings.Exists(marked.SequenceEqual))
        {
            markings.Add(marked);
            learner.Learn(marked).ForEach(restriction => Try(restriction));
        }
    }

    /// <summary>A bound with room to spare may hold although some marked pairs are allowed.</summary>
    public void MoveThresholds()
    {
        foreach (var place in Enumerable.Range(0, Best?.Restriction.Comparisons.Count ?? 0))
        {
            var own = Best?.Restriction.Comparisons.ElementAtOrDefault(place);
            if (Best is { } best && own is { Probe.IsOrdered: true, Relation: Relation.AtMost or Relation.Above })
            {
                Bisect(best, [.. best.Restriction.Comparisons.Where(other => other != own)], own.Probe, own.Relation);
            }
        }
    }

    /// <summary>Tries each single comparison by what it achieves. This finds mends that lie before any marked pair.</summary>
    public void TrySingleComparisons()
    {
        foreach (var (number, probe) in site.Probes.Index().TakeWhile(_ => !models.IsWornOut))
        {
            if (Best is not { } best)
            {
                return;
            }

            if (probe.IsOrdered)
            {
                Bisect(best, [], probe, Relation.AtMost);
                Bisect(best, [], probe, Relation.Above);
            }

            var levels = site.LevelsOf(number, SitePairs.Spread(site.Pairs, MostLevels));
            foreach (var comparison in probe.Comparisons(levels).Where(own =>
                !probe.IsOrdered || (own.Relation == Relation.Equal && levels.Length <= 8)))
            {
                TryIfCheaper(new Restriction(site.Site, [comparison]));
            }
        }
    }

    private void TryIfCheaper(Restriction restriction)
    {
        if (ranking.MayBeat(restriction, Best!, site))
        {
            Try(restriction);
        }
    }

    /// <summary>Finds the threshold that forbids least and still does as well as <paramref name="standard"/>.</summary>
    private void Bisect(MendTrial standard, List<Comparison> others, Probe probe, Relation relation)
    {
        var levels = site.LevelsOf(site.Probes.IndexOf(probe), SitePairs.Spread(site.Pairs, MostLevels)).SkipLast(1);
        var rising = (relation == Relation.AtMost ? levels : levels.Reverse())
            .Select(level => new Restriction(site.Site, [.. others, new Comparison(probe, relation, level)])).ToList();
        for (var (low, high) = (0, rising.Count); low < high && !models.IsWornOut;)
        {
            // The widest comes first: if it fails, all do.
            var middle = high == rising.Count ? high - 1 : (low + high) / 2;
            (low, high) = Try(rising[middle]) is { } trial && ranking.DoesAsWell(trial, standard) ? (low, middle) : (middle + 1, high);
        }
    }

    private MendTrial? Try(Restriction restriction)
    {
        var known = trials.Find(trial => trial.Restriction.IsLike(restriction));
        if (known is null && !models.IsWornOut)
        {
            trials.Add(known = models.Try(restriction));
        }

        return known;
    }
}
