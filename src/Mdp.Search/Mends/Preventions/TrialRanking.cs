using Mdp.Core;

namespace Mdp.Search;

/// <summary>Compares the trials of one site.</summary>
/// <param name="solver">Solves the model.</param>
/// <param name="original">Bounds on its optimum as it stands.</param>
internal sealed class TrialRanking(RestrictionSolver solver, Interval original)
{
    /// <summary>Values that are closer than this, relatively, count as the same.</summary>
    private const double Margin = 0.01;

    /// <summary>Near a probability of 1, differences are relative to what is missing, but to no less than this.</summary>
    private const double LeastScale = 0.1;

    /// <summary>A further conjunct must cut the lost pairs by this factor.</summary>
    private const double PenaltyOfConjunct = 2;

    /// <summary>A loss below this share of all pairs is not worth a longer condition.</summary>
    private const double LeastLoss = 0.1;

    private const long WorkToTestPair = 10;

    /// <summary>The values of trials are reported ones, so they are compared in the user's direction.</summary>
    private readonly Goal goal = solver.Space.Goal.Asked;
    private readonly int allPairs = solver.Without((_, _) => false).Graph.ChoiceCount;
    private readonly Dictionary<Restriction, int> forbidden = [];

    /// <summary>
    /// Where the property asks for deadlocks, or goes on counting or earning in one, the restricted graph with a new deadlock is not the mended
    /// model's. Nor is it where rewards were raised, which is right only while every run reaches the target.
    /// </summary>
    public bool ForbidsDeadlocks { get; } =
        solver.Space.Objective.StaysInDeadlock || solver.Space.Objective.ReadsDeadlocks || solver.Space.Goal.Offset != 0;

    /// <summary>Whether a trial keeps the bound, or may yet be shown to, beyond the frontier.</summary>
    public bool Mends(MendTrial trial) =>
        trial.Holds == true || (trial is { IsOpen: true, Holds: null } && solver.Space.Objective.Bound!.Keeps(goal.Pessimistic(trial.Value)));

    public bool IsUseful(MendTrial trial) => (Mends(trial) || Helps(trial.Value)) && !(ForbidsDeadlocks && trial.Deadlocks > 0);

    public bool Helps(Interval value) => IsMilder(value, original);

    /// <summary>Whether the bounds alone show that a trial keeps the bound, or is better than no change.</summary>
    public bool IsProved(MendTrial trial) => trial.Holds == true || IsMilder(goal.Optimistic(trial.Value), goal.Pessimistic(original));

    /// <summary>A number that is greater the further a value is from keeping the bound.</summary>
    public double Severity(Interval value) => goal.Maximise ? value.Lower : -value.Upper;

    public bool DoesAsWell(MendTrial trial, MendTrial standard) => Mends(standard) ? Mends(trial) : CompareValues(trial, standard) <= 0;

    /// <summary>Whether a restriction is worth solving: it costs less than the best, or the best does not mend and removing more may hurt.</summary>
    public bool MayBeat(Restriction restriction, MendTrial best, SitePairs site)
    {
        var pairs = Forbidden(restriction, site);
        return pairs > 0 && (CostOf(pairs, restriction) < CostOf(best, site) || (!Mends(best) && solver.Space.Goal.StayingIsBest));
    }

    /// <summary>Negative if the first is better: it mends, or else is milder, or else costs less.</summary>
    public int Compare(MendTrial a, MendTrial b, SitePairs site)
    {
        var order = Mends(a) || Mends(b) ? Mends(b).CompareTo(Mends(a)) : CompareValues(a, b);
        return order != 0 ? order : CostOf(a, site).CompareTo(CostOf(b, site));
    }

    /// <summary>Negative if the first is milder.</summary>
    private int CompareValues(MendTrial a, MendTrial b) => IsMilder(b.Value, a.Value).CompareTo(IsMilder(a.Value, b.Value));

    private bool IsMilder(Interval value, Interval than) => IsMilder(goal.Pessimistic(value), goal.Pessimistic(than));

    private bool IsMilder(double value, double than) =>
        goal.IsBetter(than, value) && !(Math.Abs(value - than) <= Margin * Math.Min(Scale(value), Scale(than)));

    /// <summary>What a difference is relative to.</summary>
    private double Scale(double value) => goal.IsReward ? Math.Abs(value) : Math.Min(value, Math.Max(1 - value, LeastScale));

    /// <summary>
    /// All pairs that are lost count, and not only those that are forbidden: cutting a run off early forbids little, and leaves little.
    /// </summary>
    private double CostOf(MendTrial trial, SitePairs site) =>
        CostOf(Math.Max(allPairs - trial.Pairs, Forbidden(trial.Restriction, site)) + trial.Deadlocks, trial.Restriction);

    private double CostOf(int lostPairs, Restriction restriction)
    {
        var penalty = Math.Pow(PenaltyOfConjunct, Math.Max(restriction.Conjuncts.Count - 1, 0)) * Restriction.PenaltyOf(restriction.Conjuncts);
        return (lostPairs + (LeastLoss * allPairs)) * penalty;
    }

    private int Forbidden(Restriction restriction, SitePairs site)
    {
        if (!forbidden.TryGetValue(restriction, out var count))
        {
            var isRemoved = restriction.On(solver.Space);
            count = site.Pairs.Count(pair => isRemoved(pair.State, pair.Choice));
            forbidden[restriction] = count;
            solver.Budget.Spend(solver.Budget.OnThisModel(WorkToTestPair * site.Pairs.Count));
        }

        return count;
    }
}
