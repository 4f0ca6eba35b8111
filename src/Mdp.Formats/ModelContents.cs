using Mdp.Core;

namespace Mdp.Formats;

/// <summary>What a reader of any format makes of a file.</summary>
/// <param name="Model">The behaviour.</param>
/// <param name="Scope">The names that properties may use.</param>
/// <param name="IsChain">Whether it is a Markov chain.</param>
/// <param name="InitialStates">Every state that it may start in, found as they are asked for.</param>
internal sealed record ModelContents(IModel Model, Scope Scope, bool IsChain, IEnumerable<int[]> InitialStates)
{
    /// <summary>Null for an explicit model.</summary>
    public Network? Network { get; init; }

    public IReadOnlyList<Rule> Rules { get; init; } = [];

    public IReadOnlyList<string> Modules { get; init; } = [];

    public IReadOnlyList<string> Actions { get; init; } = [];

    public IReadOnlyList<RewardStructure> Rewards { get; init; } = [];

    /// <summary>The automata of a JANI model.</summary>
    public IReadOnlyList<JaniAutomaton> Automata { get; init; } = [];

    /// <summary>Whether the model gives the label "init" a meaning of its own.</summary>
    public bool HasOwnInitLabel => Network is not null && Scope.Has("\"init\"");

    /// <summary>See <see cref="IWeightedChain"/>.</summary>
    public ChoiceReward? Weight { get; init; }

    /// <summary>Whether it is an explicit model whose choices Storm numbers as the file does.</summary>
    public bool HasStormRows { get; init; }

    /// <summary>The properties inside the file. Each is bound only when asked for, so one that is refused blocks no other.</summary>
    public IReadOnlyList<ModelProperty> Properties { get; init; } = [];

    public StatePredicate Compile(Expression condition) =>
        new CompiledExpression(Network is null ? condition : condition.Substitute(Network.InState), Model.Variables).Holds;
}

/// <summary>A property in a model or in its properties file.</summary>
internal sealed record ModelProperty(string? Name, string Text, Func<Objective> Bind);
