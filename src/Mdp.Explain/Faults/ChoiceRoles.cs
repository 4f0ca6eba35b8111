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

    public Fairness Fairness { get; init; }

    public FairTo FairTo { get; init; }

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
        if (space.IsStaying(kind))
        {
            return new ChoiceRole([], IsEnvironment: false);
        }

        var choice = space.Kinds[kind];
        return new ChoiceRole(PartiesOf(choice), IsEnvironment(choice));
    }

    /// <summary>Whether the parties are the labels, as they also are where a model has no modules and the host names none.</summary>
    public bool ArePartiesActions(IModel model) => FairTo == FairTo.Actions || (Party is null && !HasModules(model));

    /// <summary>The parties that move when a choice is taken, as fairness counts them. The environment's choices count for nobody.</summary>
    public IReadOnlyList<string> Movers(ChoiceKind kind) => (IsEnvironment(kind), FairTo) switch
    {
        (true, _) => [],
        _ when Party is null && kind is { Label: null, Commands: [{ Module: LabelledKinds.Unlabelled, Line: 0 }] } => [],
        (_, FairTo.Actions) => kind.Label is { } label ? [label] : [.. kind.Commands.Select(NameOf)],
        _ => PartiesOf(kind),
    };

    /// <summary>Whether each choice of the system that a space has met is some party's.</summary>
    public bool NameAllParties(StateSpace space) => space.Kinds.Where((_, index) => !space.IsStaying(index)).All(IsNamed);

    /// <summary>Null without fairness, and for a Markov chain, which is fair by itself.</summary>
    public FairnessAssumption? AssumptionFor(IModel model) => Fairness switch
    {
        _ when model is ISourceModel { IsChain: true } => null,
        Fairness.None => null,
        Fairness.States => new FairnessAssumption(Fairness, kind => IsEnvironment(kind) ? [] : [kind.ToString()]),
        _ => new FairnessAssumption(Fairness, kind => IsNamed(kind) ? Movers(kind) : throw Nameless()),
    };

    public bool IsEnvironment(ChoiceKind kind) => Environment?.Invoke(kind) == true;

    /// <summary>A model without them has a stand-in for each label: see <see cref="LabelledKinds"/>.</summary>
    private static bool HasModules(IModel model) =>
        model is ISourceModel source ? source.Commands.Any(command => command.Line > 0) : model is not IStandIn;

    private static string NameOf(ModuleCommand command) =>
        $"command {Numbers.Whole(command.Number)} of {command.Module}{(command.Line > 0 ? $" (line {Numbers.Whole(command.Line)})" : "")}";

    private static InputException Nameless() => new("a choice of this model has neither a label nor a module, so there is nobody to be fair to. "
        + "Label it, or use fairness in each state (--fair states, or Fairness.States)");

    private bool IsNamed(ChoiceKind kind) => IsEnvironment(kind) || Movers(kind).Count > 0;

    private IReadOnlyList<string> PartiesOf(ChoiceKind kind) =>
        Party is null ? [.. kind.Commands.Select(command => command.Module).Distinct()] : [Party(kind)];
}

/// <summary>The parties that take a choice, and whether it is the environment's.</summary>
internal sealed record ChoiceRole(IReadOnlyList<string> Parties, bool IsEnvironment);
