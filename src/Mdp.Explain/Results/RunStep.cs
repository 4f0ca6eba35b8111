using Mdp.Core;

namespace Mdp.Explain;

/// <summary>One step of a run.</summary>
public sealed class RunStep
{
    internal RunStep(IReadOnlyList<Variable> variables, int[] before, int[] after)
    {
        Variables = variables;
        Before = before;
        After = after;
        Changes = [.. variables.Index().Where(own => own.Item.IsShown && before[own.Index] != after[own.Index])
            .Select(own => (own.Item, after[own.Index]))];
    }

    /// <summary>The choice taken; <see langword="null"/> in a Markov chain, which has none.</summary>
    public ChoiceKind? Choice { get; internal init; }

    /// <summary>
    /// The probability of this successor. In a run under a tree or a given strategy, it is times the probability of this choice.
    /// </summary>
    public double Probability { get; internal init; }

    /// <summary>
    /// In a run under the tree, the <see cref="LeafInsight.Node"/> of the leaf that judged the choice. It is <see langword="null"/> where the choice
    /// was the only one, and in any other run.
    /// </summary>
    public int? Leaf { get; internal init; }

    /// <summary>The variables that change, with their new values. <see cref="Variable.Format"/> says what a value stands for.</summary>
    public IReadOnlyList<(Variable Variable, int Value)> Changes { get; }

    /// <summary>Whether the choice is the environment's; see <see cref="Explainer.WithEnvironment"/>.</summary>
    public bool IsEnvironment => Role?.IsEnvironment == true;

    /// <summary>Whether this is a step of <see cref="Explanation.Shortest"/> that the first of <see cref="Explanation.Mends"/> changes.</summary>
    public bool IsMended { get; internal init; }

    internal ChoiceRole? Role { get; init; }

    /// <summary>The commands that made the step, also in a Markov chain, where they are known.</summary>
    internal ChoiceKind? Commands { get => field ?? Choice; init; }

    /// <summary>The model's variables. <see cref="Before"/> and <see cref="After"/> have the objective's memory after them.</summary>
    internal IReadOnlyList<Variable> Variables { get; }

    internal int[] Before { get; }

    internal int[] After { get; }
}
