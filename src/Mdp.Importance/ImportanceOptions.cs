namespace Mdp.Importance;

/// <summary>
/// The six ways to weigh a state in Table 2 of Brázdil et al. "Given success" means among the runs that end as the strategy wants.
/// </summary>
public enum ImportanceKind
{
    /// <summary>The probability of a visit, given success: the paper's choice.</summary>
    ProbabilityGivenSuccess,

    /// <summary>The probability of a visit.</summary>
    Probability,

    /// <summary>The expected number of visits, given success.</summary>
    VisitsGivenSuccess,

    /// <summary>The expected number of visits.</summary>
    Visits,

    /// <summary>1 for each state that a successful run visits.</summary>
    OnceGivenSuccess,

    /// <summary>1 for each state that any run visits.</summary>
    Once,
}

/// <summary>How importance is estimated.</summary>
public sealed record ImportanceOptions
{
    /// <summary>What is measured. A reward is never conditioned on success.</summary>
    public ImportanceKind Kind { get; init => field = Enum.IsDefined(value) ? value : throw new ArgumentOutOfRangeException(nameof(Kind)); }

    /// <summary>The number of simulated runs; 10,000 by default. Fewer are made where they are very long.</summary>
    public int Runs
    {
        get;
        init => field = value > 0 ? value : throw new ArgumentOutOfRangeException(nameof(Runs), value, "There must be at least one run.");
    } = 10_000;

    /// <summary>The paper's Δ: a state whose importance is at most this is left out. 0 by default.</summary>
    public double Threshold
    {
        get;
        init => field = value >= 0 ? value : throw new ArgumentOutOfRangeException(nameof(Threshold), value, "The threshold cannot be negative.");
    }

    internal bool IsWeighted => Kind is not (ImportanceKind.Once or ImportanceKind.OnceGivenSuccess);

    internal bool CountsEachVisit => Kind is ImportanceKind.Visits or ImportanceKind.VisitsGivenSuccess;

    internal bool IsConditioned =>
        Kind is ImportanceKind.ProbabilityGivenSuccess or ImportanceKind.VisitsGivenSuccess or ImportanceKind.OnceGivenSuccess;
}
