namespace Mdp.Formats;

/// <summary>A format's reader. It declares the constants, and returns the rest of its work, which may use them.</summary>
internal delegate Func<ModelContents> ModelReader(ModelSource source);

/// <summary>What a reader is given.</summary>
/// <param name="Path">The model's file, or a name for text that came from none.</param>
/// <param name="Text">Its text; empty for a format that is read from several files or an archive.</param>
/// <param name="Files">Reads further files.</param>
/// <param name="Constants">The caller's values.</param>
internal sealed record ModelSource(string Path, string Text, InputFiles Files, OpenConstants Constants)
{
    /// <summary>Gets the model's names.</summary>
    public Scope Scope { get; } = new();

    /// <summary>The extension that picks a reader, in capitals.</summary>
    public static string ExtensionOf(string path) => System.IO.Path.GetExtension(Packing.Bare(path)).ToUpperInvariant();

    /// <summary>Reads by the extension or, where that says nothing, by how the text starts.</summary>
    public Func<ModelContents> ReadAnyFormat() => ExtensionOf(Path) switch
    {
        ".UMB" => () => UmbReader.Read(Path, Files).Bind(Scope),
        ".TRA" => () => new ExplicitFiles(Path, Files).Read().Bind(Scope),
        var other when other == ".DRN" || DrnReader.Recognises(Text) => () => DrnReader.Read(Path, Text).Bind(Scope),
        var other when other == ".JANI" || Text.AsSpan().TrimStart() is ['{', ..] => JaniModel.Bind(this),
        _ => PrismModel.Bind(this),
    };
}
