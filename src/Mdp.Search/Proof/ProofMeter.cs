using Mdp.Core;

namespace Mdp.Search;

/// <summary>Counts the work of one thread on its current family, and says when to give it up.</summary>
internal sealed class ProofMeter(Budget budget)
{
    private const long PollEvery = 1_000_000;

    private Func<long, bool> isOver = _ => false;
    private long nextPoll;

    public long Spent { get; private set; }

    public bool MustStop { get; private set; }

    /// <summary>Starts from 0. The callback is told of the work now and then, and says whether that is too much.</summary>
    public void Start(Func<long, bool> isTooMuch) => (isOver, Spent, nextPoll, MustStop) = (isTooMuch, 0, PollEvery, budget.IsSpent || isTooMuch(0));

    public void Add(long work)
    {
        Spent += work;
        if (Spent >= nextPoll)
        {
            (nextPoll, MustStop) = (Spent + PollEvery, MustStop || budget.IsSpent || isOver(Spent));
        }
    }

    public void Stop() => MustStop = true;
}
