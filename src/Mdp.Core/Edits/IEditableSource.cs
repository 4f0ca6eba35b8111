namespace Mdp.Core;

/// <summary>A change to one command's text, in the names on its line.</summary>
/// <param name="Command">The command, or any copy of it.</param>
/// <param name="When">The condition; null for always.</param>
/// <param name="Kept">The variable that it then leaves as it is; null if it is then not taken.</param>
internal sealed record CommandChange(ModuleCommand Command, string? When, string? Kept);

/// <summary>The value that a constant has, and whether it is an integer.</summary>
internal sealed record ConstantValue(double Value, bool IsWhole);

/// <summary>What mending needs from a model that was read from a file.</summary>
internal interface IEditableSource : ISourceModel
{
    /// <summary>The labels of states, each with its quotes.</summary>
    IReadOnlyList<string> StateLabels { get; }

    /// <summary>The source with the line ends that it was typed with; null unless it is in the PRISM language.</summary>
    string? TypedText { get; }

    /// <summary>The formulas that a guard may read in any state, each with the variables behind it.</summary>
    IReadOnlyDictionary<string, IReadOnlyList<string>> Formulas { get; }

    /// <summary>A Boolean or whole expression, as a copy of a module reads it.</summary>
    /// <exception cref="InputException">It means nothing there.</exception>
    Feature Read(string expression, Renaming? renaming);

    /// <summary>The variables behind the names, formulas and labels in any text, such as a property's.</summary>
    IReadOnlyList<string> VariablesIn(string text);

    /// <summary>The variables that a command assigns to, as its line names them; null unless it is in the PRISM language.</summary>
    IReadOnlyList<string>? NamesAssignedBy(ModuleCommand command);

    /// <summary>The model whose source has these changes typed in. It must be in the PRISM language.</summary>
    IModel Retyped(IEnumerable<CommandChange> changes);

    /// <summary><see cref="TypedText"/> with these changes typed in. Each line keeps its number.</summary>
    string? TextWith(IEnumerable<CommandChange> changes);

    /// <exception cref="InputException">The model has no such constant, or it is no number.</exception>
    ConstantValue ConstantCalled(string name);

    /// <exception cref="InputException">The model is wrong with that value.</exception>
    IModel WithConstant(string name, double value);
}
