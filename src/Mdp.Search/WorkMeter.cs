using Mdp.Core;

namespace Mdp.Search;

/// <summary>Adds up work at the prices of <see cref="Work"/>, and compares it with an allowance. One thread's own.</summary>
/// <param name="allowance">The most work that is to be done. By default there is no limit.</param>
internal sealed class WorkMeter(long allowance = long.MaxValue)
{
    private const long WorkBetweenPolls = 1_000_000;

    private Func<bool>? isInterrupted;

    /// <summary>The budget whose cap on work is the allowance, if that is so.</summary>
    private Budget? capping;
    private long nextPoll;
    private bool isStopped;

    public long Allowance => allowance;

    public long Spent { get; private set; }

    public long Left => allowance - Spent;

    public bool IsOverdrawn => Spent > allowance;

    /// <summary>Whether the allowance is overdrawn, or the work was stopped or interrupted. This is cheap enough for an inner loop.</summary>
    public bool MustStop
    {
        get
        {
            if (Spent >= nextPoll)
            {
                nextPoll = Spent + WorkBetweenPolls;
                isStopped = isStopped || isInterrupted?.Invoke() == true;
            }

            return isStopped || IsOverdrawn;
        }
    }

    /// <summary>A meter whose allowance is at most the budget's cap on work. If it is the cap that is overdrawn, the budget is told.</summary>
    public static WorkMeter Within(Budget budget, long allowance) =>
        budget.MaxWork is { } cap && cap < allowance ? new(cap) { capping = budget } : new(allowance);

    public void Add(long work)
    {
        Spent += work;
        if (IsOverdrawn && capping is not null)
        {
            capping.WasWorkLimited = true;
        }
    }

    public void Stop() => isStopped = true;

    /// <summary>Counts from 0 again.</summary>
    /// <param name="interruption">What <see cref="MustStop"/> asks at first, and then after each million units.</param>
    public void Restart(Func<bool> interruption)
    {
        isInterrupted = interruption;
        isStopped = false;
        nextPoll = 0;
        Spent = 0;
    }
}
