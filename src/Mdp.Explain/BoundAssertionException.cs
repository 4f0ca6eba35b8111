namespace Mdp.Explain;

/// <summary>An asserted bound is broken, or could not be decided. The message says why.</summary>
public sealed class BoundAssertionException : Exception
{
    internal BoundAssertionException(string message, Explanation? explanation)
        : base(message) => Explanation = explanation;

    /// <summary>The counterexample, or <see langword="null"/> where the check ended undecided.</summary>
    public Explanation? Explanation { get; }
}
