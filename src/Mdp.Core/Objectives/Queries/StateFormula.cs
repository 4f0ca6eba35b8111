namespace Mdp.Core;

/// <summary>Bounds on a number in each state. A Boolean is 0 or 1, and both where it is undecided.</summary>
internal delegate Interval StateBounds(ReadOnlySpan<int> state);

/// <summary>The answers to a query, as a formula reads them.</summary>
/// <param name="Bounds">Its value in a state or, if it has a bound, whether that holds.</param>
/// <param name="IsExactAtZeroAndOne">Whether it is a probability that is a point wherever it is 0 or 1, as graph analysis gives those.</param>
internal sealed record SolvedQuery(StateBounds Bounds, bool IsExactAtZeroAndOne = false);

/// <summary>A condition on a state, or a number. It may hold queries, whose values must be found before it can be read.</summary>
internal sealed class StateFormula
{
    /// <summary>For people only. Two formulas that print alike may differ.</summary>
    public required string Text { get; init; }

    public required bool IsBoolean { get; init; }

    /// <summary>The queries in it.</summary>
    public IReadOnlyList<Objective> Parts { get; init; } = [];

    /// <summary>Makes it readable, given the value of each part.</summary>
    public required Func<IReadOnlyList<SolvedQuery>, StateBounds> Combine { get; init; }

    /// <summary>The condition, if it is one without queries.</summary>
    public Feature? Condition { get; init; }

    public StatePredicate? Test => Condition?.Predicate;

    /// <summary>Whether it depends on which states have no choice.</summary>
    public bool ReadsDeadlocks { get; init; }

    /// <summary>Whether the condition is a host's lambda, which may fail to be a function of the state.</summary>
    public bool IsHostCode { get; private init; }

    /// <summary>Whether it is its one part and nothing more.</summary>
    public bool IsOneQuery { get; private init; }

    /// <summary>The model whose states it can read, if it can read only one's.</summary>
    public IModel? Owner { get; init; }

    public static Interval BoundsOf(bool? truth) => new(truth == true ? 1 : 0, truth == false ? 0 : 1);

    public static bool? TruthOf(Interval bounds) => bounds.Width == 0 ? bounds.Lower != 0 : null;

    /// <summary>A host's condition, named by the text of its lambda.</summary>
    public static StateFormula Of(StatePredicate condition, string text, IModel? owner = null) => new()
    {
        Text = Objective.Body(text),
        IsBoolean = true,
        Condition = Feature.Condition(Objective.Body(text), condition ?? throw new ArgumentNullException(nameof(condition))),
        Combine = _ => state => BoundsOf(condition(state)),
        IsHostCode = true,
        Owner = owner,
    };

    public static StateFormula Of(Objective query) => new()
    {
        Text = query.ToString(),
        IsBoolean = query.IsClaim,
        Parts = [query],
        Combine = parts => parts[0].Bounds,
        ReadsDeadlocks = query.ReadsDeadlocks,
        IsOneQuery = true,
        Owner = query.Owner,
    };
}
