using Mdp.Core;

namespace Mdp.Search;

/// <summary>Looks for small changes to a model after which its broken bound holds.</summary>
public static class PreventionSearch
{
    /// <summary>Finds up to five preventions, with a fixed amount of work. Each is certified on the model that obeys it.</summary>
    /// <param name="optimum">The optimum of an objective with a bound, solved for its stored states.</param>
    /// <param name="options">Gives the precision of the certificates.</param>
    /// <param name="context">A stop gives those that are certified so far.</param>
    /// <exception cref="ArgumentException">The solution does not show a bound to be broken.</exception>
    public static PreventionResult Find(Solution optimum, SearchOptions? options = null, StageContext? context = null)
    {
        ArgumentNullException.ThrowIfNull(optimum);
        optimum.Space.RequireStates();
        if (optimum.Holds != false || optimum.Space.Objective.IsWitness)
        {
            throw new ArgumentException("Only a broken bound on all strategies has preventions.", nameof(optimum));
        }

        // Where the steps are too many to be part of the states, there are no values by which to tell the choices apart.
        return optimum.Space.Objective.Deadline is null && context?.Budget.IsSpent != true
            ? new PreventionFinder(optimum, (options ?? new()).Precision, context ?? new()).Run()
            : new PreventionResult { Safest = optimum.Space.Goal.Report(optimum.Space.Goal.Unknown) };
    }
}

/// <summary>One search for preventions.</summary>
internal sealed class PreventionFinder
{
    private const int MostPreventions = 5;
    private const int MostBeforeFatalStep = 2;
    private const int LeastCertified = 3;
    private const int MostCertified = 16;

    private readonly Solution optimum;
    private readonly double precision;
    private readonly StageContext context;
    private readonly MendedModels models;
    private readonly TrialRanking ranking;

    public PreventionFinder(Solution optimum, double precision, StageContext context)
    {
        (this.optimum, this.precision, this.context, models) = (optimum, precision, context, new MendedModels(optimum.Space, context));
        ranking = new TrialRanking(models, optimum.Value);
    }

    public PreventionResult Run()
    {
        var space = models.Space;
        var safest = models.SolveAll(space.Graph, isOpposite: true);
        var isChain = space.Model is ISourceModel { IsChain: true };
        var sites = isChain || context.Budget.IsSpent ? [] : SitePairs.Of(models);
        var markings = new Markings(models, space == optimum.Space ? optimum : models.SolveAll(space.Graph), safest);
        var searches = Propose(sites, markings);
        var isFinished = !models.IsWornOut && safest.IsClosed;
        var proved = Certify(searches);
        var whole = proved.Count == 0 ? null : models.WholeModel();
        var harmless = proved.Count == 0 ? null : new Behaviour(models, sites, markings.GivesUp);
        var found = Rank([.. proved.Select(own => Describe(own, whole!, sites, harmless!)).OfType<Prevention>()]);
        context.Log($"There are {Numbers.Count(found.Count, "prevention")}, for {Numbers.Count(models.Spent)} units of work");
        return new PreventionResult
        {
            Preventions = found,
            Safest = safest.Value,
            IsAvoidable = space.Objective.Bound!.IsKeptBy(safest.Value, space.Goal, safest.IsClosed),
            CountsAllStates = whole?.IsComplete ?? true,
            IsFinished = isFinished && !context.Budget.WasSpent,
        };
    }

    /// <summary>Goes over all sites with the likeliest method first, so that work that runs out leaves no site untried.</summary>
    private List<SiteSearch> Propose(List<SitePairs> sites, Markings markings)
    {
        var searches = sites.OrderByDescending(site => site.Pairs.Exists(IsFatal))
            .ThenByDescending(site => markings.GivingUp(site).Count > 0).ThenByDescending(site => markings.Provoking(site).Count > 0)
            .ThenBy(site => site.Pairs.Count).Select(site => new SiteSearch(site, models, ranking)).ToList();
        var promising = new List<SiteSearch>();
        foreach (var search in searches.TakeWhile(_ => !models.IsWornOut))
        {
            var without = markings.WithoutSite(search.Site);
            var losing = markings.Losing(search.Site, without);

            // Where stopping does no harm, forbidding more never hurts, so a site whose removal changes nothing is of no use.
            if (models.Goal.StayingIsBest || without.Holds != false || ranking.Helps(without.Value))
            {
                promising.Add(search);
                search.TryWithoutCondition();
                search.LearnFrom(losing);
                search.LearnFrom(markings.Breaking(losing, without));
            }
        }

        promising.ForEach(search => search.LearnFrom(markings.GivingUp(search.Site)));
        promising.ForEach(search => search.LearnFrom(markings.Provoking(search.Site)));
        InOrder(promising).ForEach(search => search.MoveThresholds());
        InOrder(promising).ForEach(search => search.TrySingleComparisons());
        return InOrder(promising);
    }

    /// <summary>The searches that have found something: those that mend first, then those that help most, then those that keep most.</summary>
    private List<SiteSearch> InOrder(List<SiteSearch> searches) => [.. searches.Where(search => search.Best is not null)
        .OrderByDescending(search => ranking.Mends(search.Best!))
        .ThenBy(search => ranking.Mends(search.Best!) ? 0 : models.Goal.Sure(search.Best!.Value) * (models.Goal.Maximise ? 1 : -1))
        .ThenByDescending(search => search.Best!.Pairs)];

    private List<Certificate> Certify(List<SiteSearch> searches)
    {
        var proved = new List<Certificate>();
        foreach (var search in searches.Take(MostCertified).TakeWhile((_, place) =>
            place < LeastCertified ? !context.Budget.IsSpent : !models.IsSpent))
        {
            var coarse = search.Best!;
            var isFine = !coarse.IsOpen && coarse.Value.RelativeWidth <= precision;
            if ((isFine ? coarse : models.Certify(coarse.Restriction, precision)) is var trial && ranking.IsProved(trial))
            {
                proved.Add(new Certificate(trial, search.Site));

                // Describing it goes over the whole model a few times.
                models.Spend(3 * Work.Restricting(models.Space.Count, models.Space.Graph.BranchCount));
            }
        }

        return proved;
    }

    private Prevention? Describe(Certificate certificate, StateSpace whole, List<SitePairs> sites, Behaviour harmless)
    {
        var (trial, site) = certificate;
        var isRemoved = trial.Restriction.On(whole);
        var deadlocks = new RestrictedGraph(whole.Graph, isRemoved).Deadlocks;
        if (ranking.ForbidsDeadlocks && (deadlocks > 0 || trial.Deadlocks > 0 || !whole.IsComplete))
        {
            return null;
        }

        var isForbidden = trial.Restriction.On(models.Space);
        var mended = new Behaviour(models, sites, isForbidden);
        string[] parts = [.. trial.Restriction.Comparisons.Select(own => own.Probe.Spell(own.Relation, own.Level, site.HoldsEverywhere))];
        var when = parts.Length == 0 ? "true" : string.Join(whole.Model is IRecordModel ? " && " : " & ", parts);
        return new Prevention(site.Site.Choice, parts, when, site.Site.Lines)
        {
            Optimum = trial.Value,
            Holds = trial.Holds,
            Forbids = (double)new RestrictedGraph(whole.Graph, isRemoved, keepsAllStates: true).Removed / Math.Max(whole.Graph.ChoiceCount, 1),
            Deadlocks = deadlocks,
            StopsSystem = mended.Stops(harmless),
            LostChoices = mended.LostChoices(harmless),
            LostValues = mended.LostValues(harmless),
            States = mended.States,
            IsAtFatalStep = site.Pairs.Exists(pair => IsFatal(pair) && isForbidden(pair.State, pair.Choice)),
        };
    }

    private bool IsFatal(Pair pair)
    {
        foreach (var target in models.Space.Graph.TargetsOf(pair.Choice))
        {
            if (Behaviour.IsFault(models.Space, target))
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>Those that hold or, if only stopping the system does, those that help most.</summary>
    private List<Prevention> Rank(List<Prevention> all)
    {
        var helping = all.FindAll(prevention => prevention.Holds != true && !prevention.StopsSystem);
        var holding = all.FindAll(prevention => prevention.Holds == true);
        var chosen = holding.Exists(prevention => !prevention.StopsSystem) || (helping.Count == 0 && holding.Count > 0)
            ? holding
            : all.Except(holding);
        var mostStates = chosen.Select(prevention => prevention.States).DefaultIfEmpty().Max();
        var ranked = chosen.OrderBy(prevention => prevention.StopsSystem).ThenBy(Harm).ThenBy(Loss)
            .ThenBy(prevention => prevention.Forbids * Math.Max(prevention.Conditions.Count, 1)).ToList();

        // Many commands can be bent round a bug. The step that does the harm is where people look first, so they do not crowd it out.
        var fatal = ranked.FindIndex(own => own is { IsAtFatalStep: true, Holds: true, StopsSystem: false } && Loss(own) == 0);
        return [.. ranked.Where((_, place) => place < MostBeforeFatalStep || place >= fatal).Take(MostPreventions)];

        double Harm(Prevention own) => own.Holds == true ? 0 : Numbers.Round(models.Goal.Hoped(own.Optimum), 4) * (models.Goal.Maximise ? 1 : -1);

        // One that keeps part of the system from running is a lesser form of stopping it.
        int Loss(Prevention own) => own.LostChoices.Count + own.LostValues.Count > 0 || own.States * 2 < mostStates ? mostStates + 1 - own.States : 0;
    }

    private sealed record Certificate(MendTrial MendTrial, SitePairs Site);
}
