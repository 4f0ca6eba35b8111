using Mdp.Core;

namespace Mdp.Search;

/// <summary>A step in which a site takes part.</summary>
internal sealed record SiteStep(int[] Before, ChoiceKind Kind, int[] After, bool MeetsFault);

/// <summary>A conjunction on a site, and about the share of the site's pairs in which it holds.</summary>
internal sealed record SiteCondition(IReadOnlyList<Conjunct> Conjuncts, double Share);

/// <summary>A site, with the conditions that a change to it may have, and the parts of the state that its steps change.</summary>
internal sealed class ChangeSite(SitePairs pairs, BrokenModel broken)
{
    private const int MostPairs = 256;
    private const int MostThresholds = 24;
    private const long WorkToTestPair = 2;

    private readonly List<Pair> sample = SitePairs.Spread(pairs.Pairs, MostPairs);

    public SitePairs Pairs => pairs;

    public Site Site => pairs.Site;

    /// <summary>Tells it from the other sites.</summary>
    public string Name { get; } = $"{pairs.Site.Choice} {string.Join(',', pairs.Site.Lines)}";

    /// <summary>Whether any of its choices is the environment's.</summary>
    public bool IsEnvironment { get; } = broken.Space.Kinds.Any(kind => pairs.Site.CopiesIn(kind).Length > 0 && broken.IsEnvironment(kind));

    /// <summary>Some of its steps, among them those of the shortest run.</summary>
    public List<SiteStep> Steps => field ??= [.. StepsOn(broken.Run), .. sample.SelectMany(pair => StepsFrom(broken.Space.ValuesOf(pair.State)))];

    /// <summary>What those steps change, in the names on the site's line.</summary>
    public List<string> Parts => field ??= StatePart.AreIn(broken.Model) ? [.. Steps.SelectMany(PartsChangedBy).Distinct().Where(IsOwn)] : [];

    /// <summary>The single comparisons that hold in some of its pairs and not in all. Of those that hold in the same ones, the plainest.</summary>
    public List<SiteCondition> Conditions => field ??= FindConditions();

    public bool TakesPartIn(Trace run) => run.Steps.Any(step => Site.CopiesIn(broken.Model.Describe(step.Kind)).Length > 0);

    public SiteCondition ConditionOf(IReadOnlyList<Conjunct> conjuncts)
    {
        var holds = new Restriction(Site, conjuncts).On(broken.Space);
        return new SiteCondition(conjuncts, (double)sample.Count(pair => holds(pair.State, pair.Choice)) / sample.Count);
    }

    /// <summary>What each copy of the site calls a name on its line.</summary>
    public IEnumerable<string> InCopies(string name) => Site.Copies.Select(copy => copy?.Renaming?.Of(name) ?? name).Distinct();

    /// <summary>In a source, a command can keep only what it assigns to itself, and not what another does in the same step.</summary>
    public IEnumerable<string> PartsChangedBy(SiteStep step)
    {
        var changed = StatePart.Changed(broken.Model, step.Before, step.After).ToList();
        var commands = step.Kind.Commands.Where(Site.Commands.Contains).ToList();
        return broken.Model is IEditableSource source && commands is [{ Renaming: not null }, ..]
            ? commands.SelectMany(command => source.NamesAssignedBy(command)!.Where(name => changed.Contains(command.Renaming!.Of(name))))
            : changed;
    }

    /// <summary>What only one of a label's several commands assigns to is kept at that command's own site.</summary>
    private bool IsOwn(string part) => Site.Commands.Count <= Site.Copies.Count
        || Site.Commands.Count(command => (broken.Model as IEditableSource)?.NamesAssignedBy(command)?.Contains(part) != false) > 1;

    private IEnumerable<SiteStep> StepsOn(Trace? run) => run?.States.Take(MostPairs).SelectMany(StepsFrom) ?? [];

    private IEnumerable<SiteStep> StepsFrom(int[] state) =>
        from move in broken.Moves.TryFrom(state) ?? []
        let kind = broken.Model.Describe(move.Kind)
        where Site.CopiesIn(kind).Length > 0 && !IsFault(state)
        from next in move.Successors
        select new SiteStep(state, kind, next, IsFault(next));

    private bool IsFault(int[] state) => broken.Space.Find(state) is { } known && Behaviour.IsFault(broken.Space, known);

    private List<SiteCondition> FindConditions()
    {
        var sets = new PairSets(pairs, sample);
        var seen = new HashSet<ulong[]>(EqualityComparer<ulong[]>.Create((a, b) => a.SequenceEqual(b), bits => bits.Aggregate(0, HashCode.Combine)));
        var found = new List<SiteCondition>();
        foreach (var (number, feature) in pairs.Features.Index().OrderBy(feature => feature.Item.Penalty))
        {
            int[] values = feature.IsNumber ? [.. SitePairs.Spread([.. pairs.ValuesOf(number, sample)], MostThresholds)] : [];
            foreach (var conjunct in feature.Conjuncts(values))
            {
                var bits = sets.Where(row => conjunct.Test.HoldsAt(row[number]));
                var count = sets.Count(bits, 0, sample.Count);
                broken.Budget.Spend(WorkToTestPair * sample.Count);
                if (count > 0 && count < sample.Count && seen.Add(bits))
                {
                    found.Add(new SiteCondition([conjunct], (double)count / sample.Count));
                }
            }
        }

        return found;
    }
}
