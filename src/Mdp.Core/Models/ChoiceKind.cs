namespace Mdp.Core;

/// <summary>All that a tree can ask about a choice: its label and the commands that take part. Immutable.</summary>
public sealed class ChoiceKind
{
    /// <summary>A kind with a label, or none, and any number of commands.</summary>
    public ChoiceKind(string? label, params IEnumerable<ModuleCommand> commands)
    {
        Label = string.IsNullOrEmpty(label) ? null : label;
        Commands = [.. commands];
    }

    /// <summary>The action label, or <see langword="null"/> for an unlabelled choice.</summary>
    public string? Label { get; }

    /// <summary>The commands that take part.</summary>
    public IReadOnlyList<ModuleCommand> Commands { get; }

    /// <summary>The cells of the typed action, if the model has those.</summary>
    internal int[]? Action { get; init; }

    internal string? ActionText { get; init; }

    /// <summary>The typed action with its parameters, or else the label, or else the commands' text.</summary>
    public override string ToString() =>
        ActionText ?? Label ?? (Commands.Count == 0 ? "unlabelled" : string.Join(" || ", Commands.Select(command => command.Text)));
}
