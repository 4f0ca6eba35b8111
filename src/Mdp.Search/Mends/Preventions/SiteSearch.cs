using Mdp.Core;

namespace Mdp.Search;

/// <summary>
/// Looks for the best restriction of one site: learns conditions, tries each on the mended model, and narrows the best while it still works.
/// </summary>
/// <param name="site">The site.</param>
/// <param name="solver">Solves the model.</param>
/// <param name="ranking">Says which of two trials is better.</param>
internal sealed class SiteSearch(SitePairs site, RestrictionSolver solver, TrialRanking ranking)
{
    private const int MostPairsRead = 4096;

    /// <summary>A number with at most this many values is also tested for each of them.</summary>
    private const int MostValuesTriedAlone = 8;

    private readonly List<MendTrial> trials = [];
    private readonly ConjunctionLearner learner = new(site, solver);
    private readonly List<List<Pair>> learntFrom = [];

    public SitePairs Site => site;

    /// <summary>The best of the trials that achieve something.</summary>
    public MendTrial? Best =>
        trials.Where(ranking.IsUseful).Order(Comparer<MendTrial>.Create((a, b) => ranking.Compare(a, b, site))).FirstOrDefault();

    private bool MustStop => solver.Budget.MustStopProposing;

    public void TryWithoutCondition() => Try(new Restriction(site.Site, []));

    public void LearnFrom(List<Pair> blamed)
    {
        if (blamed.Count > 0 && !MustStop && !learntFrom.Exists(blamed.SequenceEqual))
        {
            learntFrom.Add(blamed);
            learner.Learn(blamed).ForEach(restriction => Try(restriction));
        }
    }

    /// <summary>A bound with room to spare may hold although some blamed pairs are allowed.</summary>
    public void MoveThresholds()
    {
        foreach (var place in Enumerable.Range(0, Best?.Restriction.Conjuncts.Count ?? 0))
        {
            var moved = Best?.Restriction.Conjuncts.ElementAtOrDefault(place);
            if (Best is { } best && moved is { Of.IsOrdered: true, Test.Relation: Relation.AtMost or Relation.Above })
            {
                Bisect(best, [.. best.Restriction.Conjuncts.Where(other => other != moved)], moved.Of, moved.Test.Relation);
            }
        }
    }

    /// <summary>Tries each single conjunct by what it achieves. This finds mends that lie before any blamed pair.</summary>
    public void TrySingleConjuncts()
    {
        foreach (var feature in site.Features.TakeWhile(_ => !MustStop))
        {
            if (Best is not { } best)
            {
                return;
            }

            if (feature.IsOrdered)
            {
                Bisect(best, [], feature, Relation.AtMost);
                Bisect(best, [], feature, Relation.Above);
            }

            var values = ValuesOf(feature);
            foreach (var conjunct in feature.Conjuncts(values))
            {
                if (!feature.IsOrdered || (conjunct.Test.Relation == Relation.Equal && values.Length <= MostValuesTriedAlone))
                {
                    TryIfCheaper(new Restriction(site.Site, [conjunct]));
                }
            }
        }
    }

    private int[] ValuesOf(GuardFeature feature) => site.ValuesOf(site.Features.IndexOf(feature), SitePairs.Spread(site.Pairs, MostPairsRead));

    private void TryIfCheaper(Restriction restriction)
    {
        if (ranking.MayBeat(restriction, Best!, site))
        {
            Try(restriction);
        }
    }

    /// <summary>Tries thresholds until it has the one that forbids least and still does as well as <paramref name="standard"/>.</summary>
    private void Bisect(MendTrial standard, List<Conjunct> others, GuardFeature feature, Relation relation)
    {
        var thresholds = ValuesOf(feature).SkipLast(1);
        var narrowestFirst = (relation == Relation.AtMost ? thresholds : thresholds.Reverse())
            .Select(threshold => new Restriction(site.Site, [.. others, feature.Compared(relation, threshold)])).ToList();
        var low = 0;
        var high = narrowestFirst.Count;
        while (low < high && !MustStop)
        {
            // The widest comes first: if it fails, all do.
            var middle = high == narrowestFirst.Count ? high - 1 : (low + high) / 2;
            if (Try(narrowestFirst[middle]) is { } trial && ranking.DoesAsWell(trial, standard))
            {
                high = middle;
            }
            else
            {
                low = middle + 1;
            }
        }
    }

    private MendTrial? Try(Restriction restriction)
    {
        var trial = trials.Find(known => known.Restriction.IsLike(restriction));
        if (trial is null && !MustStop)
        {
            trial = solver.Try(restriction);
            trials.Add(trial);
        }

        return trial;
    }
}
