namespace Mdp.Core;

/// <summary>The answer to any objective, also one that speaks of several states. Immutable.</summary>
public sealed class Answer
{
    internal Answer(Interval value, bool? holds, int states, StopReason stop)
    {
        Value = value;
        Holds = holds;
        States = states;
        Stop = stop;
    }

    /// <summary>
    /// Bounds on the value. For a claim they are those of the query that decides it, or 0 and 1 for false and true if there is no one such.
    /// </summary>
    public Interval Value { get; }

    /// <summary>Whether the claim holds; <see langword="null"/> if that is undecided, or the objective asks for a number.</summary>
    public bool? Holds { get; }

    /// <summary>The most states that were stored at once.</summary>
    public int States { get; }

    /// <summary><see cref="StopReason.Done"/> if the interval has the precision, or the claim is decided.</summary>
    public StopReason Stop { get; }

    /// <summary>
    /// The query behind the answer, from the state that attains the value or decides the claim; <see langword="null"/> if there is no one such.
    /// </summary>
    internal Objective? Focus { get; init; }

    /// <summary>The filter that was applied; null if there was one state to ask about, and no need of one.</summary>
    internal Filter? Filter { get; init; }

    /// <summary>How many states the filter spoke of.</summary>
    internal int Selected { get; init; }

    /// <summary>A shortest run from an initial state to the state that attains the value or decides the claim, if one does.</summary>
    internal IReadOnlyList<Arrival> Approach { get; init; } = [];

    /// <summary>Why there is no <see cref="Focus"/>.</summary>
    internal string? Obstacle { get; init; }
}

/// <summary>A state of a run, with the choice that led there and the chance that it did. The first state has no choice.</summary>
internal sealed record Arrival(int[] State, ChoiceKind? Choice = null, double Probability = 1);
