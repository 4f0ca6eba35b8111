using Mdp.Core;
using Mdp.Importance;
using Mdp.Learning;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Logging.Abstractions;

namespace Mdp.Explain;

/// <summary>All that an <see cref="Explainer"/> has been told, already checked.</summary>
internal sealed record Settings(IModel Model)
{
    public Objective? Objective { get; init; }

    public Engine Engine { get; init; }

    public Learner Learner { get; init; }

    public double Precision { get; init; } = 1e-6;

    public double Error { get; init; } = 0.01;

    public int? MaxNodes { get; init; }

    public bool RichTests { get; init; }

    public Strategy? Strategy { get; init; }

    public int Seed { get; init; } = 1;

    public TimeSpan? TimeLimit { get; init; }

    public int MaxStates { get; init; } = int.MaxValue;

    public int Parallelism { get; init; } = Environment.ProcessorCount;

    public ImportanceOptions Importance { get; init; } = new();

    public C45Options? C45 { get; init; }

    public ILogger Logger { get; init; } = NullLogger.Instance;

    public IProgress<ExplanationProgress>? Progress { get; init; }

    /// <summary>The error that passes. Intervals cannot show one of 0, so that means one within the precision.</summary>
    public double AllowedError => Error > 0 ? Error : Precision;

    /// <summary>The precision of the intervals that an error is taken from. They must leave most of the error to the tree.</summary>
    public double JudgingPrecision => Math.Max(Math.Min(Precision, AllowedError / 20), Solvers.Accuracy.Finest);

    /// <summary>The precision of the states' values. Losses add up along a run, so ties must be told far more finely than the error.</summary>
    public double TiePrecision => Math.Min(JudgingPrecision, Math.Max(AllowedError * 1e-4, 1e-10));
}
