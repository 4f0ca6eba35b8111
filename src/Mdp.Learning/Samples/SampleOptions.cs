namespace Mdp.Learning;

/// <summary>How a strategy becomes samples.</summary>
public sealed record SampleOptions
{
    /// <summary>Whether each row is a state with what to take there, from which the learners make a controller.</summary>
    public bool ForController { get; init; }

    /// <summary>
    /// Whether states in which every choice is good give rows. They only blur the samples, unless a tree then picks just the choices that wait for
    /// ever.
    /// </summary>
    public bool IncludesIndifferentStates { get; init; }

    /// <summary>Further conditions that a tree may test, each as in an <see cref="ExpressionTest"/>.</summary>
    public IReadOnlyList<string> Conditions { get; init; } = [];
}
