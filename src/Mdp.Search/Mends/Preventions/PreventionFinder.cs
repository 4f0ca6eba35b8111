using Mdp.Core;

namespace Mdp.Search;

/// <summary>
/// The first stage of the search for mends. It proposes single guards from the values of the optimum, solves the graph under each, and says what
/// each costs. It alone finds guards that only help, and the thresholds that a bound on a number allows.
/// </summary>
internal sealed class PreventionFinder
{
    /// <summary>So many sites are certified whatever that costs, and up to so many while there is work left.</summary>
    private const int LeastCertified = 3;
    private const int MostCertified = 16;

    /// <summary>Describing a prevention goes over the whole model about this many times.</summary>
    private const int PassesToDescribe = 3;

    private readonly Solution optimum;
    private readonly Func<ChoiceKind, bool>? isEnvironment;
    private readonly double precision;
    private readonly StageContext context;
    private readonly RestrictionSolver solver;
    private readonly TrialRanking ranking;

    private PreventionFinder(Solution optimum, RestrictionSolver solver, Func<ChoiceKind, bool>? isEnvironment, double precision,
        StageContext context)
    {
        this.isEnvironment = isEnvironment;
        this.optimum = optimum;
        this.precision = precision;
        this.context = context;
        this.solver = solver;
        ranking = new TrialRanking(solver, optimum.Value);
    }

    private StateSpace Space => solver.Space;

    private PreventionBudget Budget => solver.Budget;

    /// <summary>
    /// No values tell the choices apart where the states leave out the memory of the objective, or the fault lies in staying somewhere for ever.
    /// </summary>
    public static PreventionResult Find(Solution optimum, Func<ChoiceKind, bool>? isEnvironment, double precision, StageContext context,
        RestrictionSolver? shared = null)
    {
        optimum.Space.RequireStates();
        return optimum.Space is { OmittedMemory: null, Goal.IsLongRun: false } && !context.Budget.IsSpent
            ? new PreventionFinder(optimum, shared ?? new RestrictionSolver(optimum.Space, context), isEnvironment, precision, context).Run()
            : new PreventionResult { Safest = optimum.Space.Goal.Range };
    }

    private PreventionResult Run()
    {
        var safest = solver.SolveSafest();
        var sites = Space.Model is ISourceModel { IsChain: true } || context.Budget.IsSpent ? [] : solver.Sites;
        var blame = new Blame(solver, worst: Space == optimum.Space ? optimum : solver.SolveWorst(Space.Graph), safest);
        var ofEnvironment = Space.Kinds.Where(isEnvironment ?? (_ => false)).ToList();
        var searches = Propose(sites.FindAll(site => ofEnvironment.TrueForAll(kind => site.Site.CopiesIn(kind).Length == 0)), blame);
        var isFinished = !Budget.MustStopProposing && safest.IsClosed;
        Budget.EndProposing();

        var certificates = Certify(searches);
        var whole = certificates.Count == 0 ? null : solver.WholeModel();
        var found = whole is null ? [] : PreventionRanking.Best(Describe(certificates, whole, sites, blame), Space.Goal.Asked);
        context.Log($"There are {Numbers.Count(found.Count, "prevention")}, for {Numbers.Count(Budget.Spent)} units of work");
        return new PreventionResult
        {
            Preventions = found,
            Safest = safest.Value,
            IsAvoidable = Space.Objective.Bound!.IsKeptBy(safest.Value, Space.Goal, safest.IsClosed),
            CountsAllStates = whole?.IsComplete ?? true,
            IsFinished = isFinished && !context.Budget.WasSpent,
        };
    }

    /// <summary>Goes over all sites with the likeliest method first, so that work that runs out leaves no site untried.</summary>
    private List<SiteSearch> Propose(List<SitePairs> sites, Blame blame)
    {
        var likeliestFirst = sites
            .OrderByDescending(site => site.Pairs.Exists(site.LeadsToFault))
            .ThenByDescending(site => blame.Unsafe(site).Count > 0)
            .ThenByDescending(site => blame.Provoking(site).Count > 0)
            .ThenBy(site => site.Pairs.Count).ToList();
        var searches = new List<SiteSearch>();
        foreach (var site in likeliestFirst.TakeWhile(_ => !Budget.MustStopProposing))
        {
            // Where stopping does no harm, forbidding more never hurts, so a site whose removal changes nothing is of no use.
            var without = blame.WithoutSite(site);
            if (Space.Goal.StayingIsBest || without.Holds != false || ranking.Helps(without.Value))
            {
                var search = new SiteSearch(site, solver, ranking);
                var worsening = blame.Worsening(site, without);
                search.TryWithoutCondition();
                search.LearnFrom(worsening);
                search.LearnFrom(blame.Breaking(worsening, without));
                searches.Add(search);
            }
        }

        searches.ForEach(search => search.LearnFrom(blame.Unsafe(search.Site)));
        searches.ForEach(search => search.LearnFrom(blame.Provoking(search.Site)));
        BestFirst(searches).ForEach(search => search.MoveThresholds());
        BestFirst(searches).ForEach(search => search.TrySingleConjuncts());
        return BestFirst(searches);
    }

    /// <summary>The searches that have found something: those that mend first, then those that help most, then those that keep most.</summary>
    private List<SiteSearch> BestFirst(List<SiteSearch> searches) =>
    [
        .. from search in searches
           let best = search.Best
           where best is not null
           let severity = ranking.Mends(best) ? 0 : ranking.Severity(best.Value)
           orderby ranking.Mends(best) descending, severity, best.Pairs descending
           select search,
    ];

    private List<Certificate> Certify(List<SiteSearch> searches)
    {
        var certificates = new List<Certificate>();
        foreach (var (place, search) in searches.Take(MostCertified).Index())
        {
            if (place < LeastCertified ? context.Budget.IsSpent : Budget.MustStopCertifying)
            {
                break;
            }

            var coarse = search.Best!;
            var restriction = Space.IsComplete ? search.Site.Plainest(coarse.Restriction) : coarse.Restriction;
            var isFineEnough = !coarse.IsOpen && coarse.Value.RelativeWidth <= precision && restriction.IsLike(coarse.Restriction);
            var trial = isFineEnough ? coarse : solver.Certify(restriction, precision);
            if (ranking.IsProved(trial))
            {
                certificates.Add(new Certificate(trial, search.Site));
                Budget.Spend(PassesToDescribe * Work.Restricting(Space.Count, Space.Graph.BranchCount));
            }
        }

        return certificates;
    }

    private List<Prevention> Describe(List<Certificate> certificates, StateSpace whole, List<SitePairs> sites, Blame blame)
    {
        var harmless = new Behaviour(solver, sites, blame.IsUnsafe);
        return [.. certificates.Select(certificate => Describe(certificate, whole, sites, harmless)).OfType<Prevention>()];
    }

    /// <summary>Null if it may add a deadlock that the property would notice.</summary>
    private Prevention? Describe(Certificate certificate, StateSpace whole, List<SitePairs> sites, Behaviour harmless)
    {
        var (trial, site) = certificate;
        var inWhole = trial.Restriction.On(whole);
        var deadlocks = new RestrictedGraph(whole.Graph, inWhole).Deadlocks;
        if (ranking.ForbidsDeadlocks && (deadlocks > 0 || trial.Deadlocks > 0 || !whole.IsComplete))
        {
            return null;
        }

        var isForbidden = trial.Restriction.On(Space);
        var mended = new Behaviour(solver, sites, isForbidden);
        string[] conditions = [.. trial.Restriction.Conjuncts.Select(site.TextOf)];
        var when = conditions.Length == 0 ? "true" : string.Join(Vocabulary.Of(whole).And, conditions);
        return new Prevention(site.Site.Choice, conditions, when, site.Site.Lines)
        {
            Restriction = trial.Restriction,
            Optimum = trial.Value,
            Holds = trial.Holds,
            Forbids = (double)new RestrictedGraph(whole.Graph, inWhole, keepsAllStates: true).Removed / Math.Max(whole.Graph.ChoiceCount, 1),
            Deadlocks = deadlocks,
            StopsSystem = mended.Stops(harmless),
            LostChoices = mended.LostChoices(harmless),
            LostValues = mended.LostValues(harmless),
            States = mended.States,
            IsAtLastStep = site.Pairs.Exists(pair => site.LeadsToFault(pair) && isForbidden(pair.State, pair.Choice)),
        };
    }

    private sealed record Certificate(MendTrial MendTrial, SitePairs Site);
}
