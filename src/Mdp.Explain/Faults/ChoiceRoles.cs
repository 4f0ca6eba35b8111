using Mdp.Core;

namespace Mdp.Explain;

/// <summary>Who is behind each choice of a model. The functions may be the host's, so they are called on the analysis's own thread.</summary>
internal sealed record ChoiceRoles
{
    /// <summary>Whether the system does not control a choice. Null if no environment is given.</summary>
    public Func<ChoiceKind, bool>? Environment { get; private init; }

    /// <summary>The labels and modules by which the environment was given, if it was.</summary>
    public IReadOnlyList<string> EnvironmentNames { get; private init; } = [];

    /// <summary>The party that takes a choice. If null, the parties are the modules that take part.</summary>
    public Func<ChoiceKind, string>? Party { get; init; }

    public static bool IsCalled(ChoiceKind kind, string name) => kind.Label == name || kind.Commands.Any(command => command.Module == name);

    public ChoiceRoles WithEnvironment(Func<ChoiceKind, bool> isEnvironment) => this with { Environment = isEnvironment, EnvironmentNames = [] };

    /// <exception cref="InputException">The model lists its labels and modules, and a name is none of them.</exception>
    public ChoiceRoles WithEnvironment(IReadOnlyList<string> names, IModel model)
    {
        if (model is ISourceModel source && source.Actions.Concat(source.Modules).ToList() is var known
            && names.FirstOrDefault(name => !known.Contains(name)) is { } unknown)
        {
            throw new InputException(
                $"the environment names '{PlainText.Of(unknown)}', which is no label or module of the model{Spelling.Suggest(unknown, known)}");
        }

        return this with { Environment = names.Count == 0 ? null : kind => names.Any(name => IsCalled(kind, name)), EnvironmentNames = names };
    }

    /// <summary>The role of a kind of choice, by its number in a space. Staying in a deadlock is nobody's doing.</summary>
    public ChoiceRole Of(StateSpace space, int kind)
    {
        if (IsStaying(space, kind))
        {
            return new ChoiceRole([], IsEnvironment: false);
        }

        var choice = space.Kinds[kind];
        IReadOnlyList<string> parties = Party is null ? [.. choice.Commands.Select(command => command.Module).Distinct()] : [Party(choice)];
        return new ChoiceRole(parties, Environment?.Invoke(choice) == true);
    }

    public static bool IsStaying(StateSpace space, int kind) => space.ModelKinds[kind] == RewardStructure.Staying;
}

/// <summary>The parties that take a choice, and whether it is the environment's.</summary>
internal sealed record ChoiceRole(IReadOnlyList<string> Parties, bool IsEnvironment);
