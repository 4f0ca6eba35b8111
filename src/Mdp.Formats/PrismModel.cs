using Mdp.Core;

namespace Mdp.Formats;

/// <summary>Reads models of type <c>mdp</c> and <c>dtmc</c> in the PRISM language.</summary>
public static class PrismModel
{
    /// <summary>Reads a file, whatever its extension, with values for its open constants.</summary>
    /// <exception cref="InputException">The file cannot be read, or the model is wrong or not supported.</exception>
    public static ModelFile Load(string path, params IEnumerable<Constant> constants) =>
        ModelFile.Read(path, files => files.ReadText(path), null, constants, Bind);

    /// <summary>Reads a model from text, with values for its open constants.</summary>
    /// <exception cref="InputException">The model is wrong or not supported.</exception>
    public static ModelFile Parse(string text, params IEnumerable<Constant> constants) =>
        ModelFile.Read("model", _ => TextFile.Normalise(text), null, constants, Bind);

    internal static Func<ModelContents> Bind(ModelSource source)
    {
        var syntax = PrismParser.ParseModel(source.Text, source.Path);
        PrismBinder.Declare(syntax, source.Scope, source.Constants);
        return () => new PrismBinder(syntax, source.Scope).Bind(new SourcePlace(source.Path));
    }
}
