namespace Mdp.Core;

/// <summary>Bounds on a number in each state. A Boolean is 0 or 1, and both where it is undecided.</summary>
internal delegate Interval StateBounds(ReadOnlySpan<int> state);

/// <summary>A condition on a state, or a number. It may hold queries, whose values must be found before it can be read.</summary>
internal sealed class StateFormula
{
    public required string Text { get; init; }

    public required bool IsBoolean { get; init; }

    /// <summary>The queries in it.</summary>
    public IReadOnlyList<Objective> Parts { get; init; } = [];

    /// <summary>Makes it readable, given the value of each part.</summary>
    public required Func<IReadOnlyList<StateBounds>, StateBounds> Combine { get; init; }

    /// <summary>The condition, if it is one without queries.</summary>
    public StatePredicate? Test { get; init; }

    /// <summary>Whether it is its one part and nothing more.</summary>
    public bool IsOneQuery { get; private init; }

    /// <summary>The model whose states it can read, if it can read only one's.</summary>
    public IModel? Owner { get; init; }

    public static Interval BoundsOf(bool? truth) => new(truth == true ? 1 : 0, truth == false ? 0 : 1);

    public static bool? TruthOf(Interval bounds) => bounds.Width == 0 ? bounds.Lower != 0 : null;

    public static StateFormula Of(StatePredicate condition, string text, IModel? owner = null) => new()
    {
        Text = Objective.Body(text),
        IsBoolean = true,
        Test = condition ?? throw new ArgumentNullException(nameof(condition)),
        Combine = _ => state => BoundsOf(condition(state)),
        Owner = owner,
    };

    public static StateFormula Of(Objective query) => new()
    {
        Text = query.ToString(),
        IsBoolean = query.IsClaim,
        Parts = [query],
        Combine = parts => parts[0],
        IsOneQuery = true,
        Owner = query.Owner,
    };
}
