using Mdp.Core;

namespace Mdp.Search;

/// <summary>
/// What runs can do in a space before they meet the fault. Each thing goes by the words that name it, so that two models can be compared
/// although they number their states and choices differently.
/// </summary>
internal sealed class Abilities
{
    private readonly StateSpace space;
    private readonly Dictionary<string, StatePredicate> labels;
    private readonly List<int> states;

    /// <param name="space">The space.</param>
    /// <param name="labels">The labels of states, from <see cref="LabelsOf"/>.</param>
    public Abilities(StateSpace space, Dictionary<string, StatePredicate> labels)
    {
        this.space = space;
        this.labels = labels;
        var reached = space.PassesEndStates ? new RestrictedGraph(space.Graph, (_, _) => false).Reached : Enumerable.Range(0, space.Count);
        states = [.. reached.Where(state => space.Graph.Status[state] == StateStatus.Open)];
        var kinds = KindsTakenIn(states, (_, _) => false);
        Commands = [.. kinds.SelectMany(CommandsOf)];
        Actions = [.. kinds.Select(kind => kind.ActionText).OfType<string>()];
        Labels = [.. LabelsIn(states)];
    }

    /// <summary>The commands, each copy by itself. Without a source they are the labels of choices.</summary>
    public HashSet<string> Commands { get; }

    /// <summary>The typed actions, with their parameters.</summary>
    public HashSet<string> Actions { get; }

    public HashSet<string> Labels { get; }

    /// <summary>The values of Booleans, enums and other small variables. A counter says nothing by losing a value.</summary>
    public HashSet<string> Cases => field ??=
    [
        .. from variable in space.Model.Variables.Index()
           let meaning = variable.Item.Meaning
           where meaning is not null || (!variable.Item.IsHidden && GuardFeature.IsSetOfCases(variable.Item))
           from value in ValuesIn(states, variable.Index)
           from suffix in meaning?.CasesIn(value) ?? [$"={variable.Item.Format(value)}"]
           select variable.Item.Name + suffix,
    ];

    public static Dictionary<string, StatePredicate> LabelsOf(IModel model) =>
        model is IEditableSource source ? source.StateLabels.ToDictionary(label => label, source.Compile) : [];

    /// <summary>All commands that a model can have, where it can list them.</summary>
    public static IEnumerable<string> CommandsOf(IModel model) => model switch
    {
        ISourceModel source => source.Commands.Select(command => NameOf(command, source)).OfType<string>(),
        IFeatureSource host => host.Labels?.Select(label => $"`{label}`") ?? [],
        _ => [],
    };

    /// <summary>
    /// For each part of the space that runs end up in and never leave, all that goes on there: its commands, its labels, whether it is at rest,
    /// and the value of each watched variable that has only one there.
    /// </summary>
    public IEnumerable<HashSet<string>> Endings(ChoiceRemoval isRemoved, IReadOnlyList<int> watched)
    {
        var graph = new RestrictedGraph(space.Graph, isRemoved).Graph;
        var components = new StrongComponents();
        components.Find(graph, roots: 1);
        for (var component = 0; component < components.Count; component++)
        {
            if (IsBottom(graph, components, component))
            {
                List<int> own = [.. components[component]];
                var constants = watched.Where(variable => ValuesIn(own, variable).Count == 1).Select(variable => ValueOf(own[0], variable));
                var atRest = own.Count == 1 ? ["at rest"] : Array.Empty<string>();
                yield return [.. KindsTakenIn(own, isRemoved).SelectMany(CommandsOf), .. LabelsIn(own), .. constants, .. atRest];
            }
        }
    }

    private static bool IsBottom(SparseMdp graph, StrongComponents components, int component)
    {
        foreach (var state in components[component])
        {
            foreach (var next in graph.SuccessorsOf(state))
            {
                if (components.ComponentOf(next) != component)
                {
                    return false;
                }
            }
        }

        return true;
    }

    private static string? NameOf(ModuleCommand command, ISourceModel? source)
    {
        if (command.Line == 0)
        {
            return command.Label is { Length: > 0 } label ? $"`{label}`" : null;
        }

        var onLine = source?.Commands.Where(other => other.Line == command.Line).ToList() ?? [];
        var number = onLine.Count(other => other.Module == command.Module) > 1 ? $" (#{command.Number})" : "";
        var module = onLine.Exists(other => other.Module != command.Module) ? $" of {command.Module}" : "";
        var place = $"line {command.Line}{number}{module}";
        return command.Label is null ? $"The command on {place}" : $"`{command.Label}` ({place})";
    }

    private IEnumerable<string> CommandsOf(ChoiceKind kind) =>
        kind.Commands.Select(command => NameOf(command, space.Model as ISourceModel)).OfType<string>()
            .DefaultIfEmpty(kind.Label is null ? "An unlabelled choice" : $"`{kind.Label}`");

    /// <summary>A choice that can only lead to the fault does not count.</summary>
    private List<ChoiceKind> KindsTakenIn(List<int> some, ChoiceRemoval isRemoved)
    {
        var graph = space.Graph;
        if (space.IsMixed)
        {
            var moves = new MoveReader(space.Model);
            var taken = some.SelectMany(state => moves.From(space.ValuesOf(state)))
                .Where(move => move.Successors.Any(next => space.Find(next) is not { } known || !Behaviour.IsFault(space, known)));
            return [.. taken.Select(move => move.Kind).Distinct().Select(space.Model.Describe)];
        }

        var isTaken = new bool[space.Kinds.Count];
        foreach (var state in some)
        {
            for (var choice = graph.First[state]; choice < graph.End[state]; choice++)
            {
                foreach (var next in isTaken[space.KindOf(choice)] || isRemoved(state, choice) ? [] : graph.TargetsOf(choice))
                {
                    isTaken[space.KindOf(choice)] |= !Behaviour.IsFault(space, next);
                }
            }
        }

        return [.. space.Kinds.Where((_, kind) => isTaken[kind])];
    }

    private IEnumerable<string> LabelsIn(List<int> some) =>
        labels.Where(label => some.Exists(state => PropertyParts.TryAsk(label.Value, space.ValuesOf(state)) == true)).Select(label => label.Key);

    private HashSet<int> ValuesIn(List<int> some, int variable) => [.. some.Select(state => space.Layout.Read(space.KeyOf(state), variable))];

    private string ValueOf(int state, int variable) =>
        $"{space.Model.Variables[variable].Name}={space.Model.Variables[variable].Format(space.Layout.Read(space.KeyOf(state), variable))}";
}
