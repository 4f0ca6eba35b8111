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
    private const int LeastHelpedStates = 24;
    private const int SoloStates = 4096;

    private readonly Slot[] ring =
        [.. Enumerable.Range(0, budget.Parallelism > 1 ? 64 : 1).Select(_ => new Slot(new Expansions(space.Layout.Words)))];
    private readonly StateExpander own = new(space, budget);
    private int committedStates;
    private int offeredStates;
    private int committed;
    private int offered;
    private int claimed;
    private volatile bool finished;

    /// <summary>A host that calls its model thread-safe speaks for its objective too. A model from a file cannot speak for a host's.</summary>
    private bool MayShare => space.Model.IsThreadSafe && (space.Objective.IsCompiled || space.Model is not ISourceModel);

    /// <summary>Explores until nothing is left, a limit is met, or the first <paramref name="states"/> states are explored.</summary>
    public void Run(int states = int.MaxValue)
    {
        var helpers = new List<Thread>();
        finished = false;
        try
        {
            while (committedStates < Math.Min(states, space.Count) && space.Limit == StopReason.Done && !budget.IsSpent)
            {
                Offer(Math.Min(states, space.Count));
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
    }

    /// <summary>Explores all that runs can reach, which under a step bound that a solver counts may not be all.</summary>
    public void RunAsFarAsNeeded()
    {
        int? steps = space.Objective.Deadline is { Reward: null } deadline ? deadline.Most : null;
        for (var depth = 0L; depth <= (steps ?? 0) && !space.IsComplete && space.Limit == StopReason.Done && !budget.IsSpent; depth++)
        {
            Run(steps is null ? int.MaxValue : space.Count);
        }
    }

    private void StartHelpers(List<Thread> helpers)
    {
        // Committing is about a third of the work, so more helpers than this would only wait.
        for (var i = 1; i < Math.Min(budget.Parallelism, 6); i++)
        {
            // All that can fail outside a batch, as it may for lack of memory, is done on this thread.
            var expander = new StateExpander(space, budget);
            var helper = new Thread(() => Help(expander)) { IsBackground = true };
            helper.Start();
            helpers.Add(helper);
        }
    }

    private void Offer(int available)
    {
        var most = (int)Math.Clamp(BatchBranches * (committedStates + 1L) / (space.Graph.BranchCount + 1), 1, BatchStates);
        while (offered - committed < ring.Length && available - offeredStates >= (offered == committed ? 1 : LeastHelpedStates))
        {
            var slot = ring[offered % ring.Length];
            var waiting = Math.Min(most, available - offeredStates);
            (slot.First, slot.Count, slot.IsReady) =
                (offeredStates, Math.Min(waiting, Math.Clamp((available - committedStates) / 6, LeastHelpedStates, BatchStates)), false);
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
            ExceptionDispatchInfo.Throw(failure);
        }
        space.Commit(slot.Batch);
        committedStates += slot.Count;
        if ((++committed & 63) == 0)
        {
            budget.Observer?.Invoke(space.Count, null);
        }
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
