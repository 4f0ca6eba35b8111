using Mdp.Core;

namespace Mdp.Formats;

/// <summary>What a reader of any format makes of a file.</summary>
/// <param name="Model">The behaviour.</param>
/// <param name="Scope">The names that properties may use.</param>
/// <param name="IsChain">Whether it is a Markov chain.</param>
/// <param name="InitialStates">Every state that it may start in, found as they are asked for.</param>
/// <param name="Deadlocks">Gives the condition that <see cref="Expression.Deadlock"/> stands for.</param>
internal sealed record ModelContents(IModel Model, Scope Scope, bool IsChain, IEnumerable<int[]> InitialStates, Func<Expression> Deadlocks)
{
    public bool HasSeveralInitialStates { get; } = InitialStates.Skip(1).Any();

    /// <summary>Null for an explicit model.</summary>
    public Network? Network { get; init; }

    public IReadOnlyList<Rule> Rules { get; init; } = [];

    public IReadOnlyList<string> Modules { get; init; } = [];

    public IReadOnlyList<string> Actions { get; init; } = [];

    public IReadOnlyList<RewardStructure> Rewards { get; init; } = [];

    /// <summary>The automata of a JANI model.</summary>
    public IReadOnlyList<JaniAutomaton> Automata { get; init; } = [];

    /// <summary>See <see cref="IWeightedChain"/>.</summary>
    public ChoiceReward? Weight { get; init; }

    /// <summary>Whether it is an explicit model whose choices Storm surely numbers as the file does.</summary>
    public bool HasStormRows { get; init; }

    /// <summary>The properties inside the file.</summary>
    public IReadOnlyList<ModelProperty> Properties { get; init; } = [];

    /// <summary>A bound expression in terms of the state's variables alone, with transients and deadlocks written out.</summary>
    public Expression InState(Expression bound) =>
        bound.Substitute(leaf => leaf.Operator == Operator.Deadlock ? Deadlocks() : Network?.InState(leaf));
}
