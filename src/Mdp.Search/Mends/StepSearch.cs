namespace Mdp.Search;

/// <summary>
/// The search for guards and keeps, guided by counterexamples: a change is tried only if it breaks a run to the fault, and each one that fails
/// gives a run that the next must break too. The likeliest kinds of mend come first, and each stage may use the work up to its share.
/// </summary>
internal sealed class StepSearch
{
    private const int MostChanges = 4;
    private const int MostConjuncts = 3;
    private const int MostNarrowed = 6;

    private const double ShareForGuards = 0.45;
    private const double ShareForKeeps = 0.6;
    private const double ShareForSets = 0.85;

    private readonly BrokenModel broken;
    private readonly Candidates candidates;
    private readonly KnownRuns runs;
    private readonly StepTrials trials;
    private readonly Dictionary<string, bool> sparesWitnesses = [];

    public StepSearch(BrokenModel broken)
    {
        this.broken = broken;
        candidates = new Candidates(broken);
        runs = new KnownRuns(broken);
        trials = new StepTrials(broken, runs);
    }

    /// <summary>How many changes are tried as the first of a set, how many as the second after each of those, and so on.</summary>
    private static ReadOnlySpan<int> Widths => [16, 6, 2, 1];

    private MendBudget Budget => broken.Budget;

    /// <param name="preventions">The single guards that the values of the optimum have suggested.</param>
    public List<CertifiedMend> Run(IReadOnlyList<Prevention> preventions)
    {
        var suggested = preventions.Where(prevention => prevention.Holds == true)
            .ToLookup(prevention => prevention is { Deadlocks: 0, StopsSystem: false }, prevention => candidates.Of(prevention.Restriction));
        var plainKeeps = Changes(broken.IsRefutedByOneRun ? broken.Run : null, [], candidates.PlainKeeps, share: 1).ToList();

        TryEach(plainKeeps.Where(change => change.Drawbacks == Drawbacks.None && IsGentle(change)));
        TryEach(suggested[true].OfType<StepChange>());
        TrySafeRegion(avoidsDeadlocks: true);
        TrySafeRegion(avoidsDeadlocks: false);
        TryEach(Changes(broken.Run, [], candidates.Guards, ShareForGuards), ShareForGuards);
        TryEach(plainKeeps, ShareForKeeps);
        if (!Budget.HasFlawlessMend)
        {
            TryEach(Changes(broken.Run, [], candidates.ConditionalKeeps, ShareForKeeps), ShareForKeeps);
        }

        for (var size = 2; size <= MostChanges && !Budget.HasFlawlessMend; size++)
        {
            TrySets([], broken.Run, size);
        }

        TryNarrowing();
        TryEach(suggested[false].OfType<StepChange>());
        var atLastStep = preventions.FirstOrDefault(prevention => prevention is { Holds: true, IsAtLastStep: true, StopsSystem: false });
        var place = atLastStep is null ? null : candidates.Of(atLastStep.Restriction)?.Place;
        return trials.Found.ConvertAll(mend => mend with { IsAtLastStep = mend.Steps is [var only] && only.Place == place });
    }

    private void TryEach(IEnumerable<StepChange> changes, double share = 1)
    {
        foreach (var change in changes.Where(change => !IsOutdone(change)).TakeWhile(_ => Budget.Allows(share)))
        {
            _ = trials.Try([change]);
        }
    }

    /// <summary>Whether the same place has a mend already that loses nothing, and is as plain and as narrow as this would be.</summary>
    private bool IsOutdone(StepChange change) => trials.Found.Exists(mend =>
        mend is { LosesNothing: true, Steps: [var own] } && own.Site == change.Site && own.Kept == change.Kept && mend.Drawbacks <= change.Drawbacks
        && own.When.Conjuncts.Count <= change.When.Conjuncts.Count && own.When.Share <= change.When.Share);

    /// <summary>Guards each site that leaves the safe region: with the shortest guards that were learnt, and with the narrowest.</summary>
    private void TrySafeRegion(bool avoidsDeadlocks)
    {
        if (broken.IsFault is null || !Budget.Allows()
            || new SafeRegion(broken.Space, broken.IsEnvironment, avoidsDeadlocks) is not { HasInitialState: true } region)
        {
            return;
        }

        var guards = candidates.GuardsOf(region);
        if (guards.Count is > 0 and <= MostChanges && guards.TrueForAll(own => own.Count > 0))
        {
            TrySet(guards.ConvertAll(own => own[0]));
            TrySet(guards.ConvertAll(own => own.MinBy(guard => guard.When.Share)!));
        }
    }

    /// <summary>Adds to some changes one that breaks the run which they leave, and so on, until the set has a size or mends.</summary>
    private void TrySets(List<StepChange> chosen, Trace? left, int size)
    {
        if (left is null || chosen.Count == size)
        {
            return;
        }

        var gentle = Changes(left, chosen, AllChanges, ShareForSets).Where(IsGentle)
            .Where(change => !trials.Found.Exists(mend => mend.Steps is [var only] && only.Key == change.Key))
            .OrderBy(change => change.Drawbacks).ThenBy(change => change is { Kept: not null, When.Conjuncts.Count: > 0 })
            .ThenByDescending(change => runs.CountBrokenBy(StepChange.EditOf([.. chosen, change])));

        // The places take turns, so that the many conditions of one do not crowd out the others.
        var inTurns = gentle.GroupBy(change => change.Place).SelectMany(own => own.Index()).OrderBy(own => own.Index + (int)own.Item.Drawbacks);
        foreach (var (_, change) in inTurns.Take(Widths[chosen.Count]).TakeWhile(_ => Budget.Allows(ShareForSets)))
        {
            List<StepChange> more = [.. chosen, change];
            var run = TrySet(more);
            TrySets(more, more.Count < size ? run.Value : null, size);
        }

        IEnumerable<StepChange> AllChanges(ChangeSite site) =>
            candidates.Guards(site).Concat(candidates.PlainKeeps(site)).Concat(Budget.IsSettled ? [] : candidates.ConditionalKeeps(site));
    }

    /// <summary>A set that mends is tried without each of its changes too, since a later one may have made an earlier one needless.</summary>
    private Lazy<Trace?> TrySet(List<StepChange> changes)
    {
        var known = trials.Found.Count;
        var left = Budget.Allows() ? trials.Try(changes) : new((Trace?)null);
        foreach (var needless in trials.Found.Count > known && changes.Count > 1 ? changes : [])
        {
            _ = TrySet(changes.FindAll(change => change != needless));
        }

        return left;
    }

    /// <summary>A mend that takes too much may do with a longer condition.</summary>
    private void TryNarrowing()
    {
        var tooWide = MendRanking.Ordered(trials.Found.Where(mend => !mend.LosesNothing || mend.Drawbacks >= Drawbacks.LosesAction))
            .Select(mend => mend.Steps is [{ When.Conjuncts.Count: > 0 and < MostConjuncts } only] ? only : null).OfType<StepChange>();
        foreach (var change in tooWide.Take(MostNarrowed).ToList().TakeWhile(_ => !Budget.HasFlawlessMend && Budget.Allows()))
        {
            TryEach(Changes(broken.Run, [], site => site == change.Site ? candidates.Narrowed(change) : [], share: 1));
        }
    }

    /// <summary>
    /// The changes that break a run, beside some that are chosen already. The gentle ones come first, then those with fewer drawbacks, and then
    /// the narrowest. Without a run, as for a cost that is too high, any change may help.
    /// </summary>
    private List<StepChange> Changes(Trace? run, List<StepChange> chosen, Func<ChangeSite, IEnumerable<StepChange>> changesOf, double share) =>
    [
        .. from site in candidates.Sites.Where(site => run is null || site.TakesPartIn(run)).TakeWhile(_ => Budget.Allows(share))
           from change in changesOf(site).TakeWhile(_ => Budget.Allows(share))
           where run is null || !runs.Survives(run, StepChange.EditOf([.. chosen, change]))
           orderby IsGentle(change) descending, change.Drawbacks, change.When.Share
           select change,
    ];

    /// <summary>
    /// Whether each kind of choice can still be reached in the shortest way. Most right mends are so, and few that stop the system.
    /// </summary>
    private bool IsGentle(StepChange change) => sparesWitnesses.TryGetValue(change.Key, out var spares)
        ? spares
        : sparesWitnesses[change.Key] = runs.AreWitnessesSparedBy(StepChange.EditOf([change]));
}
