namespace Mdp.Core;

/// <summary>Where a model was read from, for reports and messages.</summary>
internal interface IModelOrigin
{
    /// <summary>The path as it was given, or a name for text that came from no file.</summary>
    string Path { get; }

    /// <summary>The source, where commands have lines in it.</summary>
    string? Text { get; }

    /// <summary>The values that the caller gave to open constants, each as <c>name=value</c>.</summary>
    IReadOnlyList<string> Constants { get; }

    /// <summary>The full path of every file that was read for the model: its own, its properties and its strategies.</summary>
    IReadOnlyList<string> FilesRead { get; }

    /// <summary>A Boolean expression in the model's words as C or C#, over an array <c>state</c>.</summary>
    string CodeOf(string expression, bool isC);
}
