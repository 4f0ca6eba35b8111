namespace Mdp.Core;

/// <summary>Bounds on the optimum, in the initial state and in every other that was solved. Immutable.</summary>
public sealed class Solution
{
    internal Solution(StateSpace space, Interval[] values, bool isClosed)
    {
        Space = space;
        Values = values;
        IsClosed = isClosed;
    }

    /// <summary>Bounds on the optimum in the initial state.</summary>
    public Interval Value => Space.Goal.Report(Values[0]);

    /// <summary>Whether every strategy keeps the objective's bound; <see langword="null"/> if that is undecided, or there is none.</summary>
    public bool? Holds => Space.Verdict(Value, IsClosed, Space.Graph);

    /// <summary><see cref="StopReason.Done"/> if the interval has the precision, or the bound is decided.</summary>
    public StopReason Stop { get; internal init; }

    /// <summary>The states that were stored.</summary>
    public StateSpace Space { get; }

    /// <summary>By state, and before <see cref="Goal.Report(Interval)"/>. After a stop it may be shorter than the space.</summary>
    internal Interval[] Values { get; }

    /// <summary>The branches that solving an explored space visited.</summary>
    internal long Work { get; init; }

    /// <summary>For a long-run goal, where it is worth staying. Null if the solve was stopped before it knew.</summary>
    internal Destinations? Destinations { get; init; }

    /// <summary>Whether the solve met no frontier, and ran to its end.</summary>
    internal bool IsClosed { get; }

    /// <summary>Bounds on the optimum in any state. For one that was not solved, they are those that hold for every state.</summary>
    /// <param name="state">The value of each variable of the model, and then, if wanted, of the objective's memory, such as the steps taken.</param>
    public Interval BoundsOf(params ReadOnlySpan<int> state) =>
        Space.Find(state) is { } number ? Space.Goal.Report(ValueOf(number), number, Space.StepsTaken(state)) : Space.Goal.Range;

    internal Interval ValueOf(int state) => state < Values.Length ? Values[state] : Space.Goal.Unknown;

    /// <summary>The same bounds, on a space that grew from this one's.</summary>
    internal Solution On(StateSpace larger) => larger == Space
        ? this
        : new(larger, Values, IsClosed) { Stop = Stop, Destinations = larger.Count == Space.Count ? Destinations : null };
}
