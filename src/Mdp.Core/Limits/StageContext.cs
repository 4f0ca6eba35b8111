using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Logging.Abstractions;

namespace Mdp.Core;

/// <summary>
/// What the stages of one analysis share: cancellation, a logger, limits and a seed. The time limit runs from when this is made.
/// A stage that is stopped returns the true bounds that it has, and says why it stopped.
/// </summary>
public sealed partial class StageContext
{
    private const int MostThreads = 256;

    private readonly ILogger logger;

    /// <summary>A context whose stages log one line each, and stop when <paramref name="cancellation"/> is set or the time is up.</summary>
    public StageContext(ILogger? logger = null, TimeSpan? timeLimit = null, CancellationToken cancellation = default)
        : this(logger, new Budget(timeLimit, cancellation))
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(timeLimit ?? TimeSpan.Zero, TimeSpan.Zero, nameof(timeLimit));
        Budget.Warn = WriteWarning;
    }

    private StageContext(ILogger? logger, Budget budget)
    {
        this.logger = logger ?? NullLogger.Instance;
        Budget = budget;
    }

    /// <summary>The same seed gives the same results on any number of threads, unless a limit strikes; 1 by default.</summary>
    public int Seed { get; init; } = 1;

    /// <summary>The most states that one state space may store. By default, as many as fit in memory.</summary>
    public int MaxStates
    {
        get => Budget.MaxStates;
        init => Budget.MaxStates = Positive(value, nameof(MaxStates));
    }

    /// <summary>The most threads to work on at once; all cores by default.</summary>
    public int Parallelism
    {
        get => Budget.Parallelism;
        init => Budget.Parallelism = Math.Min(Positive(value, nameof(Parallelism)), MostThreads);
    }

    internal Budget Budget { get; }

    /// <summary>The same limits with no log, for the many small calls that one stage makes of another, from any thread.</summary>
    internal StageContext Quiet => QuietWithSeed(Seed);

    /// <summary>Like <see cref="Quiet"/>, with random numbers of its own.</summary>
    internal StageContext QuietWithSeed(int seed) => new(null, Budget) { Seed = seed };

    internal void Log(string message) => Write(message, Budget.Elapsed.TotalSeconds);

    /// <summary>Why the work on a space ended, given whether it achieved what was asked.</summary>
    internal StopReason StopOf(bool succeeded, StateSpace space, StopReason otherwise = StopReason.NumericLimit)
    {
        if (succeeded)
        {
            return StopReason.Done;
        }

        var limit = Budget.WasSpent ? Budget.Reason : space.Limit;
        return limit != StopReason.Done ? limit : otherwise;
    }

    private static int Positive(int value, string name) =>
        value >= 1 ? value : throw new ArgumentOutOfRangeException(name, value, "The value must be at least 1.");

    [LoggerMessage(2, LogLevel.Information, "{Message}, at {Seconds:F2} s")]
    private partial void Write(string message, double seconds);

    [LoggerMessage(3, LogLevel.Warning, "{Message}")]
    private partial void WriteWarning(string message);
}
