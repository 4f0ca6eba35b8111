using Mdp.Core;

namespace Mdp.Search;

/// <summary>Compares the trials of one site.</summary>
/// <param name="models">The model.</param>
/// <param name="original">Bounds on its optimum as it stands.</param>
internal sealed class TrialRanking(MendedModels models, Interval original)
{
    /// <summary>Values that are closer than this, relatively, count as the same.</summary>
    private const double Margin = 0.01;

    /// <summary>A further comparison must cut the loss by this factor.</summary>
    private const double PriceOfComparison = 2;

    /// <summary>A loss below this share of all pairs is not worth a longer condition.</summary>
    private const double LeastLoss = 0.1;

    private readonly Goal goal = models.Goal;
    private readonly int allPairs = models.Without((_, _) => false).Graph.ChoiceCount;
    private readonly Dictionary<Restriction, int> forbidden = [];

    /// <summary>
    /// Where the property asks for deadlocks, or goes on counting or earning in one, the restricted graph with a new deadlock is not the mended
    /// model's.
    /// </summary>
    public bool ForbidsDeadlocks { get; } = models.Space.Objective.StaysInDeadlock || (models.Space.Model is ISourceModel source
        && (source.AsksForDeadlocks || models.Space.Objective.ToString().Contains("\"deadlock\"", StringComparison.Ordinal)));

    /// <summary>Whether a trial keeps the bound, or may yet be shown to, beyond the frontier.</summary>
    public bool Mends(MendTrial trial) =>
        trial.Holds == true || (trial is { IsOpen: true, Holds: null } && models.Space.Objective.Bound!.Keeps(goal.Sure(trial.Value)));

    public bool IsUseful(MendTrial trial) => (Mends(trial) || Helps(trial.Value)) && !(ForbidsDeadlocks && trial.Deadlocks > 0);

    public bool Helps(Interval value) => IsMilder(goal.Sure(value), goal.Sure(original));

    /// <summary>Whether the bounds alone show that a trial keeps the bound, or is better than no change.</summary>
    public bool IsProved(MendTrial trial) => trial.Holds == true || IsMilder(goal.Hoped(trial.Value), goal.Sure(original));

    public bool DoesAsWell(MendTrial trial, MendTrial standard) => Mends(standard) ? Mends(trial) : CompareValues(trial, standard) <= 0;

    public bool MayBeat(Restriction restriction, MendTrial best, SitePairs site) =>
        Forbidden(restriction, site) is > 0 and var count
            && ((count + (LeastLoss * allPairs)) * PriceOf(restriction) < CostOf(best, site) || (!Mends(best) && goal.StayingIsBest));

    public int Compare(MendTrial a, MendTrial b, SitePairs site)
    {
        var order = Mends(a) || Mends(b) ? Mends(b).CompareTo(Mends(a)) : CompareValues(a, b);
        return order != 0 ? order : CostOf(a, site).CompareTo(CostOf(b, site));
    }

    /// <summary>Negative if the first is milder.</summary>
    public int CompareValues(MendTrial a, MendTrial b) =>
        IsMilder(goal.Sure(b.Value), goal.Sure(a.Value)).CompareTo(IsMilder(goal.Sure(a.Value), goal.Sure(b.Value)));

    private static double PriceOf(Restriction restriction) => Math.Pow(PriceOfComparison, Math.Max(restriction.Comparisons.Count - 1, 0))
        * Restriction.PriceOf(restriction.Comparisons);

    private bool IsMilder(double value, double than) =>
        goal.IsBetter(than, value) && !(Math.Abs(value - than) <= Margin * Math.Min(Scale(value), Scale(than)));

    /// <summary>What a difference is relative to. Near a probability of 1 that is what is missing.</summary>
    private double Scale(double value) => goal.IsReward ? Math.Abs(value) : Math.Min(value, Math.Max(1 - value, 0.1));

    /// <summary>
    /// All pairs that are lost count, and not only those that are forbidden: cutting a run off early forbids little, and leaves little.
    /// </summary>
    private double CostOf(MendTrial trial, SitePairs site) =>
        (Math.Max(allPairs - trial.Pairs, Forbidden(trial.Restriction, site)) + trial.Deadlocks
            + (LeastLoss * allPairs)) * PriceOf(trial.Restriction);

    private int Forbidden(Restriction restriction, SitePairs site)
    {
        if (!forbidden.TryGetValue(restriction, out var count))
        {
            var isRemoved = restriction.On(models.Space);
            forbidden[restriction] = count = site.Pairs.Count(pair => isRemoved(pair.State, pair.Choice));
            models.Spend(10L * site.Pairs.Count * (models.Space.Model is IFeatureSource ? 4 : 1));
        }

        return count;
    }
}
