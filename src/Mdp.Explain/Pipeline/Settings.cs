using Mdp.Core;
using Mdp.Importance;
using Mdp.Search;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Logging.Abstractions;

namespace Mdp.Explain;

/// <summary>All that an <see cref="Explainer"/> has been told, already checked.</summary>
internal sealed record Settings(IModel Model)
{
    public Objective? Objective { get; init; }

    /// <summary>What was asked, where <see cref="Objective"/> is only the query behind it, from one state.</summary>
    public Objective? Asked { get => field ?? Objective; init; }

    /// <summary>The answer to what was asked, where that speaks of several states or has nested queries.</summary>
    public Answer? Answer { get; init; }

    public Engine Engine { get; init; }

    public SearchOptions Search { get; init; } = new();

    public Strategy? Strategy { get; init; }

    public ChoiceRoles Roles { get; init; } = new();

    public bool Preventions { get; init; } = true;

    public MendSettings Mends { get; init; } = new();

    public bool Proves { get; init; }

    public int Seed { get; init; } = 1;

    public TimeSpan? TimeLimit { get; init; }

    public int? MaxStates { get; init; }

    public int Parallelism { get; init; } = Environment.ProcessorCount;

    public ImportanceOptions Importance { get; init; } = new();

    public ILogger Logger { get; init; } = NullLogger.Instance;

    public IProgress<ExplanationProgress>? Progress { get; init; }

    public double Precision => Search.Precision;
}
