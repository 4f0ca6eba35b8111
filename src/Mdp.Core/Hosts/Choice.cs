namespace Mdp.Core;

/// <summary>Makes the choices of a <see cref="RecordModel{TState}"/>.</summary>
public static class Choice
{
    /// <summary>A choice that surely leads to <paramref name="successor"/>.</summary>
    public static Choice<TState> Of<TState>(string label, TState successor) => new(label, [(1, successor)]);

    /// <summary>A choice between successors by their probabilities, which must sum to 1.</summary>
    public static Choice<TState> Random<TState>(string label, params (double Probability, TState Successor)[] branches) => new(label, branches);
}

/// <summary>A labelled distribution over successors. <see cref="Choice"/> makes them.</summary>
public sealed class Choice<TState>
{
    internal Choice(string label, (double Probability, TState Successor)[] branches) =>
        (Label, Branches) = (label ?? "", branches ?? throw new ArgumentNullException(nameof(branches)));

    internal string Label { get; }

    internal (double Probability, TState Successor)[] Branches { get; }
}
