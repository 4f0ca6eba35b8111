using Mdp.Core;

namespace Mdp.Search;

/// <summary>The single changes that are worth trying on a model, each with what speaks against it.</summary>
internal sealed class Candidates
{
    private readonly BrokenModel broken;
    private readonly Dictionary<ChangeSite, List<SiteCondition>> learnt;
    private readonly Dictionary<(ChangeSite Site, SiteCondition When, string? Kept), StepChange> made = [];

    public Candidates(BrokenModel broken)
    {
        this.broken = broken;
        Sites = broken.Graph.Sites.ConvertAll(pairs => new ChangeSite(pairs, broken));
        learnt = Sites.ToDictionary(site => site, _ => new List<SiteCondition>());
    }

    public List<ChangeSite> Sites { get; }

    /// <summary>
    /// The variables that only the environment changes, and only upwards. Such a one counts crashes or losses to keep the model finite,
    /// and is no part of the real system.
    /// </summary>
    private HashSet<int> EnvironmentCounters => field ??= FindEnvironmentCounters();

    public IEnumerable<StepChange> PlainKeeps(ChangeSite site) => site.Parts.Select(part => Make(site, StepChange.Always, part));

    public IEnumerable<StepChange> Guards(ChangeSite site) =>
        site.IsEnvironment ? [] : ConditionsOf(site).Append(StepChange.Always).Select(when => Make(site, when, kept: null));

    /// <summary>To keep all that a step changes is to forbid it in disguise. So is any condition on the environment.</summary>
    public IEnumerable<StepChange> ConditionalKeeps(ChangeSite site) =>
        from part in site.IsEnvironment ? [] : site.Parts
        where site.Parts.Exists(other => !Overlap(part, other))
        from when in ConditionsOf(site)
        select Make(site, when, part);

    /// <summary>The change with one more comparison, so that it applies in fewer states.</summary>
    public IEnumerable<StepChange> Narrowed(StepChange change) =>
        from further in change.Site.IsEnvironment ? [] : change.Site.Conditions
        let when = change.Site.ConditionOf([.. change.When.Conjuncts, .. further.Conjuncts])
        where when.Share > 0 && when.Share < Math.Min(change.When.Share, further.Share)
        select Make(change.Site, when, change.Kept);

    /// <summary>A guard that the values of the optimum have suggested. Null if its site is not met here.</summary>
    public StepChange? Of(Restriction restriction) =>
        Sites.Find(site => site.Site.Choice == restriction.Site.Choice && site.Site.Commands.SequenceEqual(restriction.Site.Commands)) is { } own
            ? Remembered(own, restriction)
            : null;

    /// <summary>
    /// For each site with a choice that leaves the safe region, the guards that were learnt to keep it inside, the shortest first.
    /// A guard from each makes a mend, if they cover those choices.
    /// </summary>
    public List<List<StepChange>> GuardsOf(SafeRegion region)
    {
        var inside = broken.Graph.Without(region.Leaves);
        return
        [
            .. from site in Sites
               let blamed = site.Pairs.Pairs.FindAll(pair => inside.IsReached(pair.State) && region.Leaves(pair.State, pair.Choice))
               where blamed.Count > 0 && !site.IsEnvironment
               select new ConjunctionLearner(site.Pairs, broken.Graph).Learn(blamed).ConvertAll(restriction => Remembered(site, restriction)),
        ];
    }

    private static bool Overlap(string a, string b) => a == b || StatePart.IsInside(a, b) || StatePart.IsInside(b, a);

    private IEnumerable<SiteCondition> ConditionsOf(ChangeSite site) => [.. learnt[site], .. site.Conditions];

    private StepChange Remembered(ChangeSite site, Restriction restriction)
    {
        var when = site.ConditionOf(restriction.Conjuncts);
        learnt[site].AddRange(when.Conjuncts.Count > 0 ? [when] : []);
        return Make(site, when, kept: null);
    }

    private StepChange Make(ChangeSite site, SiteCondition when, string? kept) => made.TryGetValue((site, when, kept), out var known)
        ? known
        : made[(site, when, kept)] = new(site, when, kept, broken.Model) { Drawbacks = DrawbacksOf(site, when, kept) };

    private Drawbacks DrawbacksOf(ChangeSite site, SiteCondition when, string? kept) =>
        (kept is not null && site.InCopies(kept).Any(broken.Property.Reads) ? Drawbacks.KeepsPartOfProperty : Drawbacks.None)
        | (when.Conjuncts.Any(conjunct => conjunct.Of.IsOutsideModule) ? Drawbacks.ReadsOtherModule : Drawbacks.None)
        | (kept is not null && site.IsEnvironment && LeavesOnlyCounting(site, kept) ? Drawbacks.DisarmsEnvironment : Drawbacks.None)
        | (when.Conjuncts.Any(ReadsEnvironmentCounter) ? Drawbacks.ReadsEnvironmentCounter : Drawbacks.None);

    private bool LeavesOnlyCounting(ChangeSite site, string kept) => site.Parts
        .Where(part => part != kept && !StatePart.IsInside(part, kept) && !site.Parts.Exists(other => StatePart.IsInside(other, part)))
        .All(part => StatePart.Called(part, broken.Model) is { } left && EnvironmentCounters.Contains(left.Variable));

    private bool ReadsEnvironmentCounter(Conjunct conjunct) =>
        new[] { conjunct.Test.Feature.Index, conjunct.Test.Feature.Operands?.LeftIndex, conjunct.Test.Feature.Operands?.RightIndex }
            .OfType<int>().Any(EnvironmentCounters.Contains);

    private HashSet<int> FindEnvironmentCounters()
    {
        var ofEnvironment = Sites.Where(site => site.IsEnvironment).SelectMany(site => site.Steps).ToList();
        var ofSystem = Sites.Where(site => !site.IsEnvironment).SelectMany(site => site.Steps);
        return
        [
            .. from variable in Enumerable.Range(0, broken.Model.Variables.Count)
               where broken.Model.Variables[variable].IsNumber && ofEnvironment.Exists(step => step.After[variable] > step.Before[variable])
               where ofEnvironment.TrueForAll(step => step.After[variable] >= step.Before[variable])
               where ofSystem.All(step => step.After[variable] == step.Before[variable])
               select variable,
        ];
    }
}
