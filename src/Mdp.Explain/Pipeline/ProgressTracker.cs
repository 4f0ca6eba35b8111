using Mdp.Core;
using Mdp.Search;
using Microsoft.Extensions.Logging;

namespace Mdp.Explain;

/// <summary>Tells the caller how far one analysis has come.</summary>
internal sealed partial class ProgressTracker : IProgress<CertifiedTree>
{
    private static readonly TimeSpan ReportEvery = TimeSpan.FromMilliseconds(50);

    private readonly ILogger logger;
    private readonly IProgress<ExplanationProgress>? listener;
    private readonly Budget budget;
    private ExplanationProgress progress = new(Stage.Exploring, 0);
    private TimeSpan reported;

    public ProgressTracker(Settings settings, StageContext context)
    {
        logger = settings.Logger;
        listener = settings.Progress;
        budget = context.Budget;
        budget.Observer = Observe;
        budget.OnSearching = () => Begin(Stage.Searching);
    }

    public void Begin(Stage stage)
    {
        LogStage(stage, budget.Elapsed.TotalSeconds);
        Report(progress with { Stage = stage });
    }

    /// <summary>Forgets the bounds so far, which were another query's.</summary>
    public void Restart() => progress = new(Stage.Exploring, 0);

    public void Solved(Solution optimum) => Report(progress with { Stage = Stage.Solving, States = optimum.Space.Count, Bounds = optimum.Value });

    public void Report(CertifiedTree value) => Report(progress with { Tree = value.Tree, Error = value.Error });

    public void Proved(int fewestNodes) => Report(progress with { FewestNodes = fewestNodes });

    private void Observe(int states, Interval? bounds)
    {
        if (progress.Stage <= Stage.Solving)
        {
            progress = progress with { Stage = bounds is null ? Stage.Exploring : Stage.Solving };
        }

        progress = progress with { States = states, Bounds = bounds is { } known ? Narrowed(known) : progress.Bounds };
        if (bounds is not null || budget.Elapsed - reported > ReportEvery)
        {
            Report(progress);
        }
    }

    private Interval Narrowed(Interval known) => known.Meet(progress.Bounds ?? known) is var both && both.Lower <= both.Upper ? both : known;

    private void Report(ExplanationProgress now)
    {
        progress = now;
        reported = budget.Elapsed;
        listener?.Report(now);
    }

    [LoggerMessage(1, LogLevel.Debug, "{Stage} begins at {Seconds:F2} s")]
    private partial void LogStage(Stage stage, double seconds);
}
