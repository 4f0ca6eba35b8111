namespace Mdp.Core;

/// <summary>A Markov decision process whose states are vectors of integers. It holds no cursor.</summary>
public interface IModel
{
    /// <summary>The variables, in the order in which a state lists their values.</summary>
    IReadOnlyList<Variable> Variables { get; }

    /// <summary>
    /// Whether several threads may call this model, and the delegates of its objective, at once.
    /// The default is <see langword="false"/>: they are then called only from the thread that runs the analysis.
    /// </summary>
    bool IsThreadSafe => false;

    /// <summary>Fills <paramref name="state"/> with the initial value of each variable.</summary>
    void WriteInitialState(Span<int> state);

    /// <summary>Writes the choices of a state, in the same order each time. A state with none stays where it is.</summary>
    void WriteChoices(ReadOnlySpan<int> state, ChoiceWriter writer);

    /// <summary>What a number given to <see cref="ChoiceWriter.BeginChoice"/> stands for.</summary>
    ChoiceKind Describe(int kind);
}
