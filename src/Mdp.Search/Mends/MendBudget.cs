using Mdp.Core;

namespace Mdp.Search;

/// <summary>
/// The work that a search for mends may do. A certificate must explore the whole mended model, so until there is a mend that loses nothing,
/// the allowance also has room for a few times the largest model that was explored.
/// </summary>
internal sealed class MendBudget
{
    /// <summary>The most states of a mended model whose size the original does not tell. Under a cap on work it is half of this.</summary>
    public const int MostStates = 1_000_000;

    /// <summary>A small model gets about this many checks, within the two limits.</summary>
    private const int Checks = 1500;
    private const long Least = 20_000_000;
    private const long Most = 300_000_000;
    private const int WholeModels = 3;

    /// <summary>A mended model may be this many times as large as the original, and have this many states more.</summary>
    private const int Growth = 4;
    private const int SpareStates = 10_000;

    private const long WorkToStartCheck = 20_000;

    private readonly Budget budget;
    private readonly WorkMeter meter;
    private readonly int modelFactor;
    private readonly double branchesPerState;
    private readonly int statesLikeOriginal;
    private long largest;

    public MendBudget(StateSpace original, Budget budget, bool isDecidedByOneRun)
    {
        this.budget = budget;
        modelFactor = PreventionBudget.FactorOf(original.Model);
        branchesPerState = (double)original.Graph.BranchCount / Math.Max(original.ExploredCount, 1);
        var whole = WorkToExplore(original.Count);
        meter = new WorkMeter(Math.Min(Math.Clamp(Checks * whole, Least, Most), budget.MaxWork ?? Most));
        largest = original.IsComplete ? whole : 0;

        // A number can be bounded on a part of a model, but that no run meets the fault can be shown only on all of it.
        statesLikeOriginal = int.CreateSaturating(((original.IsComplete ? Growth : 1L) * original.Count) + SpareStates);
        var whenUnknown = budget.MaxWork is null ? MostStates : MostStates / 2;
        StatesPerCheck = !original.IsComplete && isDecidedByOneRun ? Math.Max(whenUnknown, statesLikeOriginal) : statesLikeOriginal;
    }

    /// <summary>Once a mended model has proved too large, the others are not followed so far.</summary>
    public int StatesPerCheck { get; private set; }

    /// <summary>For solving one mended model.</summary>
    public long ForSolving => meter.Allowance + (WholeModels * largest);

    /// <summary>For looking on once a good mend is known. Under a cap on work, little is spent on bettering a flawless one.</summary>
    private long ForFurtherMends => HasFlawlessMend && budget.MaxWork is { } cap ? Math.Min(meter.Allowance, cap / 6) : meter.Allowance;

    public long Spent => meter.Spent;

    /// <summary>Whether a mend is known that loses nothing, and lets the system go on.</summary>
    public bool IsSettled { get; set; }

    /// <summary>Whether a mend is known that loses nothing, and has no drawback at all.</summary>
    public bool HasFlawlessMend { get; set; }

    /// <summary>Whether a candidate was left untried or undecided for lack of work.</summary>
    public bool WasShort { get; set; }

    /// <summary>Whether the work so far is within a share of the allowance. If not, it notes that something was left untried.</summary>
    public bool Allows(double share = 1)
    {
        var allows = meter.Spent <= share * (IsSettled ? ForFurtherMends : ForSolving) && !budget.IsSpent;
        WasShort |= !allows;
        return allows;
    }

    /// <summary>Whether so many checks of a model as large as the original fit in the allowance.</summary>
    public bool Affords(int checks) => largest > 0 && checks * largest <= meter.Allowance;

    public void Spend(long work) => meter.Add(work * modelFactor);

    /// <summary>Pays for exploring a mended model.</summary>
    public void SpendOnStates(int states, bool isCertificate)
    {
        meter.Add(WorkToExplore(states));
        largest = isCertificate ? Math.Max(largest, WorkToExplore(states)) : largest;
        StatesPerCheck = !isCertificate && states >= StatesPerCheck ? statesLikeOriginal : StatesPerCheck;
    }

    public void SpendOnSolving(long work) => meter.Add(work);

    private long WorkToExplore(int states) => WorkToStartCheck + (modelFactor * Work.Exploring((long)(states * branchesPerState)));
}
