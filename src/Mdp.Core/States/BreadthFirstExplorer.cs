using System.Runtime.ExceptionServices;

namespace Mdp.Core;

/// <summary>
/// Explores states in the order of their numbers. Any thread expands batches, but the calling thread alone commits them,
/// and in order, so the numbering does not depend on the number of threads.
/// </summary>
internal sealed class BreadthFirstExplorer(Exploration space, Budget budget)
{
    private const int BatchStates = 512;
    private const int BatchBranches = 8192;
    private const int BatchesPerReport = 64;
    private const int RingSlots = 64;

    /// <summary>A smaller batch is not worth handing to another thread.</summary>
    private const int LeastSharedStates = 24;

    /// <summary>No other thread is started for a model smaller than this.</summary>
    private const int SoloStates = 4096;

    /// <summary>Committing is about a third of the work, so more threads than this would only wait.</summary>
    private const int MostThreads = 6;

    private readonly Slot[] ring =
        [.. Enumerable.Range(0, budget.Parallelism > 1 ? RingSlots : 1).Select(_ => new Slot(new Expansions(space.Layout.Words)))];
    private readonly StateExpander own = new(space, budget);
    private int committedStates;
    private int offeredStates;
    private int committed;
    private int offered;
    private int claimed;
    private volatile bool finished;

    /// <summary>Whether to stop for good at the first target, which is one that the fewest steps lead to.</summary>
    public bool StopsAtTarget { get; init; }

    /// <summary>Whether it has stopped so.</summary>
    public bool IsAtTarget { get; private set; }

    /// <summary>A host that calls its model thread-safe speaks for its objective too. A model from a file cannot speak for a host's.</summary>
    private bool MayShare => space.Model.IsThreadSafe && (space.Objective.IsCompiled || space.Model is not ISourceModel);

    private bool MayGoOn => space.Limit == StopReason.Done && !IsAtTarget && !budget.IsSpent;

    /// <summary>Explores until nothing is left, a limit is met, or the first <paramref name="states"/> states are explored.</summary>
    public void Run(long? states = null)
    {
        var helpers = new List<Thread>();
        finished = false;
        try
        {
            while (committedStates < Available() && MayGoOn)
            {
                Offer(Available());
                if (helpers.Count == 0 && committedStates > SoloStates && offered - committed > 1 && MayShare)
                {
                    StartHelpers(helpers);
                }

                CommitNext();
            }
        }
        finally
        {
            finished = true;
            helpers.ForEach(helper => helper.Join());
        }

        int Available() => states < space.Count ? (int)states : space.Count;
    }

    /// <summary>Explores all that runs can reach. Where the states leave a step counter out, that is only as deep as its limit.</summary>
    public void RunAsFarAsNeeded()
    {
        if (space.OmittedMemory is not StepCounter counter)
        {
            Run();
            return;
        }

        for (var depth = 0L; depth <= counter.Limit && !space.IsComplete && MayGoOn; depth++)
        {
            Run(space.Count);
        }
    }

    private void StartHelpers(List<Thread> helpers)
    {
        for (var i = 1; i < Math.Min(budget.Parallelism, MostThreads); i++)
        {
            // All that can fail outside a batch, as it may for lack of memory, is done on this thread.
            var expander = new StateExpander(space, budget);
            var helper = new Thread(() => Help(expander)) { IsBackground = true };
            helper.Start();
            helpers.Add(helper);
        }
    }

    /// <summary>Cuts the waiting states into batches, small enough to give each thread one and to keep their branches in the cache.</summary>
    private void Offer(int available)
    {
        var fitting = (int)Math.Clamp(BatchBranches * (committedStates + 1L) / (space.Graph.BranchCount + 1), 1, BatchStates);
        var evenShare = Math.Max((available - committedStates) / MostThreads, LeastSharedStates);
        while (offered - committed < ring.Length && available - offeredStates >= (offered == committed ? 1 : LeastSharedStates))
        {
            var slot = ring[offered % ring.Length];
            slot.First = offeredStates;
            slot.Count = Math.Min(Math.Min(fitting, evenShare), available - offeredStates);
            slot.IsReady = false;
            offeredStates += slot.Count;
            Volatile.Write(ref offered, offered + 1);
        }
    }

    private void CommitNext()
    {
        var slot = ring[committed % ring.Length];
        for (var wait = default(SpinWait); !slot.IsReady;)
        {
            if (!TryExpand(own))
            {
                wait.SpinOnce(sleep1Threshold: -1);
            }
        }

        if (slot.Failure is { } failure)
        {
            space.NoteFailure(failure, slot.Batch);
            ExceptionDispatchInfo.Throw(failure);
        }

        Commit(slot);
        committedStates += slot.Count;
        if (++committed % BatchesPerReport == 0)
        {
            budget.Observer?.Invoke(space.Count, null);
        }
    }

    /// <summary>
    /// The sizes of batches depend on the number of threads. So that the stop does not, the states after the first target are left unexplored.
    /// </summary>
    private void Commit(Slot slot)
    {
        var batch = slot.Batch;
        if (StopsAtTarget && batch.Status.AsSpan(0, batch.StateCount).IndexOf(space.Goal.Payoff.AtTarget) is >= 0 and var target)
        {
            batch.StateCount = target + 1;
            IsAtTarget = true;
        }

        space.Commit(batch);
    }

    private void Help(StateExpander expander)
    {
        for (var wait = default(SpinWait); !finished;)
        {
            if (TryExpand(expander))
            {
                wait.Reset();
            }
            else
            {
                wait.SpinOnce(sleep1Threshold: 2000);
            }
        }
    }

    private bool TryExpand(StateExpander expander)
    {
        var next = Volatile.Read(ref claimed);
        if (next >= Volatile.Read(ref offered) || Interlocked.CompareExchange(ref claimed, next + 1, next) != next)
        {
            return false;
        }

        var slot = ring[next % ring.Length];
        try
        {
            expander.Expand(slot.First, slot.Count, slot.Batch);
        }
        catch (Exception error)
        {
            // Thrown when its turn comes, so that the first fault in order is the one reported.
            slot.Failure = error;
        }

        slot.IsReady = true;
        return true;
    }

    private sealed class Slot(Expansions batch)
    {
        public readonly Expansions Batch = batch;
        public int First;
        public int Count;
        public Exception? Failure;
        public volatile bool IsReady;
    }
}
