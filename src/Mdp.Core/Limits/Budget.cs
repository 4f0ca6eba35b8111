using System.Diagnostics;
using System.Runtime.ExceptionServices;

namespace Mdp.Core;

/// <summary>What one analysis may spend. Every long loop polls it, from any thread.</summary>
internal sealed class Budget(TimeSpan? timeLimit = null, CancellationToken cancellation = default)
{
    private readonly long started = Stopwatch.GetTimestamp();
    private volatile bool noticed;
    private volatile bool isHalved;

    public int MaxStates { get; set; } = int.MaxValue;

    /// <summary>A state space may take a sixth of the memory: growing it and solving it need several times its size.</summary>
    public long MaxBytes { get; init; } = GC.GetGCMemoryInfo().TotalAvailableMemoryBytes / 6;

    /// <summary>If set, the most counted work that each search may do, however much it would allow itself.</summary>
    public long? MaxWork { get; set; }

    /// <summary>Whether <see cref="MaxWork"/> has ended a search early.</summary>
    public bool WasWorkLimited { get; set; }

    /// <summary>
    /// Whether the host's code has been asked many times for a verdict that stands. The many explorations that explain it only take samples.
    /// </summary>
    public bool HasRepeatedHostCode { get; set; }

    public int Parallelism { get; set; } = Environment.ProcessorCount;

    /// <summary>Told of the states stored and, where known, the bounds. Called on the analysis's own thread.</summary>
    public Action<int, Interval?>? Observer { get; set; }

    /// <summary>Told when learning hands over to the search by value.</summary>
    public Action? OnSearching { get; set; }

    /// <summary>Told what the user should know while the work goes on. Called on the analysis's own thread.</summary>
    public Action<string>? Warn { get; set; }

    /// <summary>One analysis may explore a model several times, and says only once that its state keeps growing.</summary>
    public bool HasWarnedOfGrowth { get; set; }

    /// <summary>Shares out the risk of being wrong among all the simulations of the analysis.</summary>
    public ConfidenceAccount Confidence { get; } = new();

    public TimeSpan Elapsed => Stopwatch.GetElapsedTime(started);

    /// <summary>Whether a stop was noticed, and so some work was cut short.</summary>
    public bool WasSpent => noticed;

    /// <summary>Whether the work must stop. Whoever sees true does stop, so it is noted in <see cref="WasSpent"/>.</summary>
    public bool IsSpent
    {
        get
        {
            if (!noticed && (cancellation.IsCancellationRequested || (timeLimit is { } limit && Elapsed >= limit)))
            {
                noticed = true;
            }

            return noticed;
        }
    }

    public StopReason Reason => WasSpent switch
    {
        false => StopReason.Done,
        true when cancellation.IsCancellationRequested => StopReason.Cancelled,
        true => StopReason.TimeLimit,
    };

    /// <summary>Runs two steps side by side, each with half of the threads, and the first on the calling one.</summary>
    public void Both(Action first, Action second)
    {
        if (Parallelism == 1 || isHalved)
        {
            first();
            second();
            return;
        }

        isHalved = true;
        var other = Task.Run(() => RunAsHalf(second));
        try
        {
            RunAsHalf(first);
        }
        finally
        {
            other.GetAwaiter().GetResult();
        }
    }

    /// <summary>Runs <c>body(item, worker)</c> for each item. Workers are numbered below <see cref="Parallelism"/>.</summary>
    public void ForEach(int items, Action<int, int> body)
    {
        var threads = Math.Min(items, isHalved ? Parallelism / 2 : Parallelism);
        if (threads <= 1)
        {
            for (var item = 0; item < items; item++)
            {
                body(item, 0);
            }

            return;
        }

        var next = -1;
        try
        {
            Parallel.For(0, threads, new ParallelOptions { MaxDegreeOfParallelism = threads }, worker =>
            {
                for (int item; (item = Interlocked.Increment(ref next)) < items;)
                {
                    body(item, worker);
                }
            });
        }
        catch (AggregateException error)
        {
            ExceptionDispatchInfo.Throw(error.InnerExceptions[0]);
        }
    }

    private void RunAsHalf(Action step)
    {
        try
        {
            step();
        }
        finally
        {
            isHalved = false;
        }
    }
}
