using Mdp.Core;
using Mdp.Formats;
using Mdp.Solvers;
using Microsoft.Extensions.Logging;

namespace Mdp.Explain;

/// <summary>One call of an <see cref="Explainer"/>: its settings and budget, and where it tells of its progress.</summary>
internal sealed partial class Run
{
    private static readonly TimeSpan ReportEvery = TimeSpan.FromMilliseconds(50);

    private readonly ILogger logger;
    private ExplanationProgress progress = new(Stage.Exploring, 0);
    private TimeSpan reported;

    public Run(Settings settings, CancellationToken cancellation)
    {
        (Settings, logger) = (settings, settings.Logger);
        Budget = new Budget(settings.TimeLimit, cancellation)
        {
            MaxStates = settings.MaxStates,
            Parallelism = settings.Parallelism,
            Observer = Observe,
        };
        Objective = settings.Objective ?? (settings.Model as ModelFile)?.Property()
            ?? throw new InvalidOperationException("Say what to ask of the model, with Property.");
    }

    public Settings Settings { get; }

    public Budget Budget { get; }

    public Objective Objective { get; }

    public Solution Optimise(Accuracy accuracy, bool needsStrategy)
    {
        Begin(Stage.Exploring, 0);
        var optimiser = NewOptimiser(accuracy, needsStrategy);

        // A strategy from values is made for the states that are explored, so it needs them all.
        var solution = Settings.Engine == Engine.Brtdp ? optimiser.Brtdp()
            : Settings.Engine == Engine.ValueIteration || (needsStrategy && Settings.Strategy?.Values is not null)
            ? optimiser.ValueIteration()
            : optimiser.Automatic();
        LogOptimum(solution.Value, solution.Space.Count, Budget.Elapsed.TotalSeconds);
        Report(progress with { Stage = Stage.Solving, States = solution.Space.Count, Bounds = solution.Value });
        return solution;
    }

    public Optimiser NewOptimiser(Accuracy accuracy, bool needsStrategy) =>
        new(Settings.Model, Objective, accuracy, Settings.Seed, Budget) { NeedsStrategy = needsStrategy };

    /// <summary>Why the work ended, given whether it achieved what was asked.</summary>
    public StopReason StopOf(bool succeeded, StateSpace space, StopReason otherwise = StopReason.NumericLimit) =>
        succeeded ? StopReason.Done : Budget.WasSpent ? Budget.Reason : space.Limit != StopReason.Done ? space.Limit : otherwise;

    public void Begin(Stage stage, int? states)
    {
        LogStage(stage, Budget.Elapsed.TotalSeconds);
        Report(progress with { Stage = stage, States = states ?? progress.States });
    }

    public void Found(Verdict verdict)
    {
        LogTree(verdict.Tree.Size, verdict.Error, verdict.Passes, Budget.Elapsed.TotalSeconds);
        Report(progress with { Tree = verdict.Tree, Error = verdict.Error });
    }

    private void Observe(int states, Interval? bounds)
    {
        var stage = progress.Stage > Stage.Solving ? progress.Stage : bounds is null ? Stage.Exploring : Stage.Solving;
        progress = progress with { Stage = stage, States = states, Bounds = bounds is { } known ? known.Meet(progress.Bounds ?? known) : progress.Bounds };
        if (bounds is not null || Budget.Elapsed - reported > ReportEvery)
        {
            Report(progress);
        }
    }

    private void Report(ExplanationProgress now)
    {
        (progress, reported) = (now, Budget.Elapsed);
        Settings.Progress?.Report(now);
    }

    [LoggerMessage(1, LogLevel.Debug, "{Stage} begins at {Seconds:F2} s")]
    private partial void LogStage(Stage stage, double seconds);

    [LoggerMessage(2, LogLevel.Information, "The optimum is {Optimum}, from {States} states, at {Seconds:F2} s")]
    private partial void LogOptimum(Interval optimum, int states, double seconds);

    [LoggerMessage(3, LogLevel.Information, "A tree of {Nodes} nodes has the error {Error} (passes: {Passes}), at {Seconds:F2} s")]
    private partial void LogTree(int nodes, double error, bool passes, double seconds);
}
