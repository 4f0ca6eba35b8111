namespace Mdp.Core;

/// <summary>How the answers in several states become one.</summary>
public enum FilterKind
{
    /// <summary>The least value.</summary>
    Min,

    /// <summary>The greatest value.</summary>
    Max,

    /// <summary>The sum of the values.</summary>
    Sum,

    /// <summary>The mean of the values.</summary>
    Average,

    /// <summary>The number of states in which a bound holds.</summary>
    Count,

    /// <summary>Whether a bound holds in every state.</summary>
    ForAll,

    /// <summary>Whether a bound holds in some state.</summary>
    Exists,

    /// <summary>The answer in the first state, in the order of the variables' values.</summary>
    First,

    /// <summary>The answer in the only state. It is a fault if there are several.</summary>
    Only,
}

/// <summary>A question about several states.</summary>
/// <param name="Kind">How their answers become one.</param>
/// <param name="Values">What is asked in each.</param>
/// <param name="States">Picks them among the reachable states; null for the initial ones.</param>
internal sealed record Filter(FilterKind Kind, StateFormula Values, StateFormula? States)
{
    public SourcePlace? Place { get; init; }

    public bool IsBoolean => Values.IsBoolean && Kind != FilterKind.Count;

    /// <summary>Whether the kind can take the values.</summary>
    public bool Fits => PicksOneState || Values.IsBoolean == (Kind is FilterKind.Count or FilterKind.ForAll or FilterKind.Exists);

    /// <summary>Whether the answer is that of one state, whatever the others' are.</summary>
    public bool PicksOneState => Kind is FilterKind.First or FilterKind.Only;

    /// <summary>Whether every state adds to the answer, so that no one state stands behind it.</summary>
    public bool Accumulates => Kind is FilterKind.Sum or FilterKind.Average or FilterKind.Count;

    public bool ReadsDeadlocks => Values.ReadsDeadlocks || States?.ReadsDeadlocks == true;

    /// <summary>What holds without a filter: a claim must hold in each initial state, and a value is the best of them.</summary>
    public static Filter OverInitialStates(StateFormula values) => new(values switch
    {
        { IsBoolean: true } => FilterKind.ForAll,
        { IsOneQuery: true, Parts: [{ Filter: null } query] } => query.Goal.Maximise ? FilterKind.Max : FilterKind.Min,
        _ => FilterKind.Only,
    }, values, null);
}
