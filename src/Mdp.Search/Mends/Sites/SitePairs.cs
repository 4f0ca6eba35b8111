using Mdp.Core;

namespace Mdp.Search;

/// <summary>A state and one of its choices.</summary>
internal readonly record struct Pair(int State, int Choice);

/// <summary>The pairs in which a site takes part, and what its guard can read in each.</summary>
internal sealed class SitePairs(Site site, GuardFeatureFinder finder, RestrictionSolver solver)
{
    private const int MostThresholds = 48;
    private const int MostStatesSurveyed = 2000;

    /// <summary>Finding the features reads each about this many times in each state.</summary>
    private const long ReadingsToFind = 4;

    private readonly StateSpace space = solver.Space;
    private readonly Dictionary<int, int[][]> valuesOfChoice = [];

    public Site Site => site;

    public List<Pair> Pairs { get; } = [];

    public List<GuardFeature> Features => field ??= FindFeatures();

    /// <summary>Each site with its pairs among the states that a run can reach before it ends.</summary>
    public static List<SitePairs> Of(RestrictionSolver solver)
    {
        var space = solver.Space;
        var finder = new GuardFeatureFinder(space);
        var all = Site.Of(space).ConvertAll(site => new SitePairs(site, finder, solver));
        var ofKind = space.Kinds.Select(kind => all.FindAll(site => site.Site.CopiesIn(kind).Length > 0)).ToList();
        foreach (var state in solver.Without((_, _) => false).Reached)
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

    /// <summary>For each copy of the site that takes part in a pair, the value of each feature.</summary>
    public int[][] ValuesIn(Pair pair)
    {
        if (!valuesOfChoice.TryGetValue(pair.Choice, out var values))
        {
            var state = space.ValuesOf(pair.State);
            var kind = KindOf(pair);
            values = Array.ConvertAll(site.CopiesIn(kind), copy => Features.Select(feature => feature.Read(copy, state, kind)).ToArray());
            valuesOfChoice[pair.Choice] = values;
            solver.Budget.Spend(values.Length * WorkToRead(Features));
        }

        return values;
    }

    /// <summary>The distinct values that the feature of this number has in some pairs, rising.</summary>
    public int[] ValuesOf(int feature, IEnumerable<Pair> pairs) => [.. pairs.SelectMany(ValuesIn).Select(row => row[feature]).Distinct().Order()];

    /// <summary>The values worth comparing a feature with: a spread of all, and those at the edges of the pairs that are to be covered.</summary>
    public int[] Thresholds(int feature, List<Pair> all, List<Pair> covered)
    {
        var seen = ValuesOf(feature, all);
        var inside = ValuesOf(feature, covered);
        var justBelow = seen.Where(value => value < inside[0]).TakeLast(1);
        return [.. Spread(seen.ToList(), MostThresholds).Concat([inside[0], inside[^1], .. justBelow]).Distinct().Order()];
    }

    /// <summary>Whether a pair can lead straight to the fault.</summary>
    public bool LeadsToFault(Pair pair)
    {
        foreach (var target in space.Graph.TargetsOf(pair.Choice))
        {
            if (Behaviour.IsFault(space, target))
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>
    /// A restriction that removes the same pairs of this site, and reads better. An integer in C# declares no range, so a threshold that
    /// picks out only its least value here, or only its greatest, becomes an equality.
    /// </summary>
    public Restriction Plainest(Restriction restriction) => new(site, [.. restriction.Conjuncts.Select(Plainest)]);

    public string TextOf(Conjunct conjunct) => conjunct.Test.Text(
        isDefined: conjunct.Test.Feature.IsDefined is not { } isDefined || Pairs.TrueForAll(pair => Read(isDefined, pair) == 1));

    private Conjunct Plainest(Conjunct conjunct)
    {
        var test = conjunct.Test;
        if (test is not { Feature.Column.IsCSharp: true, Relation: Relation.AtMost or Relation.Above })
        {
            return conjunct;
        }

        // Of two values, "above the least" says as much, and holds up better if the model grows.
        var values = Pairs.Select(pair => Read(test.Feature.Read, pair)).Distinct().ToList();
        var isPlainAlready = test.Relation == Relation.Above && values.Count <= 2;
        return !isPlainAlready && values.FindAll(test.HoldsAt) is [var only] ? conjunct.Of.Compared(Relation.Equal, only) : conjunct;
    }

    private int Read(FeatureReader reader, Pair pair) => reader(space.ValuesOf(pair.State), KindOf(pair));

    private ChoiceKind KindOf(Pair pair) => space.Kinds[space.KindOf(pair.Choice)];

    private long WorkToRead(List<GuardFeature> features) => Work.Probing(features.Count, space.Model is IFeatureSource);

    private List<GuardFeature> FindFeatures()
    {
        var states = Spread(Pairs.Select(pair => pair.State).Distinct().ToList(), MostStatesSurveyed);
        var features = finder.For(site, states);
        solver.Budget.Spend(ReadingsToFind * states.Count * WorkToRead(features));
        return features;
    }
}
