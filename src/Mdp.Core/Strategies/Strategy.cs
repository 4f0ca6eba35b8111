namespace Mdp.Core;

/// <summary>Says whether a strategy plays a choice.</summary>
/// <param name="state">The value of each variable, followed under a step bound by the number of steps taken.</param>
/// <param name="choice">The choice.</param>
public delegate bool ChoiceFilter(ReadOnlySpan<int> state, EnabledChoice choice);

/// <summary>A number for each state.</summary>
/// <param name="state">The value of each variable, followed under a step bound by the number of steps taken.</param>
public delegate double StateValue(ReadOnlySpan<int> state);

/// <summary>
/// A strategy that the caller supplies. It plays uniformly among the choices that it calls good, and among all where it calls none good.
/// Its delegates are called only from the thread that runs the analysis.
/// </summary>
public sealed class Strategy
{
    internal Strategy(Action<int[], ChoiceKind[], bool[]>? mark, StateValue? values = null) => (Mark, Values) = (mark, values);

    /// <summary>Given a state and its choices, marks the good ones.</summary>
    internal Action<int[], ChoiceKind[], bool[]>? Mark { get; }

    internal StateValue? Values { get; }

    /// <summary>A sentence on how its file may have been misread, to show where the strategy turns out not to be optimal.</summary>
    internal string? Caveat { get; init; }

    /// <summary>A deterministic or liberal strategy, given by the choices that it plays.</summary>
    public static Strategy From(ChoiceFilter isGood)
    {
        ArgumentNullException.ThrowIfNull(isGood);
        return new((state, kinds, good) =>
        {
            for (var i = 0; i < kinds.Length; i++)
            {
                good[i] = isGood(state, new EnabledChoice(i, kinds[i]));
            }
        });
    }

    /// <summary>
    /// The liberal strategy of a host's own values: the choices that are best by those values, leaving each end component by its best exits.
    /// The values are not trusted: the strategy is evaluated.
    /// </summary>
    public static Strategy FromValues(StateValue values) => new(null, values ?? throw new ArgumentNullException(nameof(values)));
}
