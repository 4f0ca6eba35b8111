using Mdp.Core;

namespace Mdp.Search;

/// <summary>
/// How a search for preventions shares out its work. The aim is at most the time that the explanation took. Proposing has an allowance,
/// and all else is measured against that.
/// </summary>
internal sealed class PreventionBudget
{
    /// <summary>A small model gets a fraction of a second, whatever its explanation took.</summary>
    private const long Least = 60_000_000;
    private const long Most = 400_000_000;

    /// <summary>
    /// A space with a frontier gets less for each branch: its explanation was cheap for its size, and certifying on it costs as much again
    /// in exploring.
    /// </summary>
    private const long ForBranch = 300;
    private const long ForBranchWithFrontier = 100;

    /// <summary>Exploring or testing takes this many times the work where it goes through the host's objects.</summary>
    private const int HostFactor = 4;

    private readonly Budget budget;
    private readonly WorkMeter meter;
    private readonly bool isCapped;
    private readonly int modelFactor;

    public PreventionBudget(StateSpace space, Budget budget)
    {
        var own = Math.Min(Least + (space.Graph.BranchCount * (space.IsComplete ? ForBranch : ForBranchWithFrontier)), Most);

        // Under a cap on work, half of it is left for certifying and describing what was proposed.
        meter = new WorkMeter(Math.Min(own, budget.MaxWork / 2 ?? own));
        isCapped = meter.Allowance < own;
        modelFactor = FactorOf(space.Model);
        this.budget = budget;
    }

    public long Spent => meter.Spent;

    public bool MustStopProposing => meter.IsOverdrawn || budget.IsSpent;

    public bool MustStopCertifying => meter.Spent > meter.Allowance + (meter.Allowance / 4) || budget.IsSpent;

    /// <summary>For exploring a space with a frontier at the start, and again for exploring the whole model at the end.</summary>
    public long ForExploring => meter.Allowance / 4;

    /// <summary>For the values of the strategy that avoids the fault best.</summary>
    public long ForSafestStrategy => meter.Allowance / 6;

    /// <summary>For one solve while proposing, or for following one mended model past the frontier.</summary>
    public long ForTrial => meter.Allowance / 16;

    public long ForCertificate => meter.Allowance / 2;

    public static int FactorOf(IModel model) => model is IFeatureSource ? HostFactor : 1;

    /// <summary>A model that was explored whole under its objective is likely to be at most a few times larger without it.</summary>
    public long ForWholeModel(StateSpace space) =>
        Math.Max(ForExploring, space.IsComplete ? Math.Min(meter.Allowance, 3 * Work.Exploring(space.Graph.BranchCount)) : 0);

    /// <summary>What some work costs on this model, if it calls the model or reads its features.</summary>
    public long OnThisModel(long work) => work * modelFactor;

    public void Spend(long work) => meter.Add(work);

    /// <summary>Tells the analysis if its cap on work has cut proposing short.</summary>
    public void EndProposing() => budget.WasWorkLimited |= isCapped && meter.IsOverdrawn;
}
