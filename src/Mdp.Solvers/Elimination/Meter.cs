using Mdp.Core;

namespace Mdp.Solvers;

/// <summary>Counts the arithmetic of one attempt at a direct solve. Once it has run out, all results of the attempt are void.</summary>
internal sealed class Meter(long allowance, Budget budget)
{
    private const int BytesPerEntry = 64;
    private const int WorkPerPoll = 10_000;

    private long polled;

    public long Work { get; private set; }

    public bool HasRunOut { get; private set; }

    /// <summary>The most entries that a linear system may have in memory.</summary>
    public long MaxEntries => budget.MaxBytes / BytesPerEntry;

    /// <summary>Lowers what is left of the allowance.</summary>
    public void AllowAtMost(long work) => allowance = Math.Min(allowance, Work + work);

    /// <summary>False once the allowance or the budget is spent.</summary>
    public bool Spend(long work)
    {
        Work += work;
        if (Work - polled > WorkPerPoll)
        {
            polled = Work;
            HasRunOut |= Work > allowance || budget.IsSpent;
        }

        return !HasRunOut;
    }
}
