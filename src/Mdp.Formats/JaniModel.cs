using Mdp.Core;

namespace Mdp.Formats;

/// <summary>Reads JANI models of type <c>mdp</c> and <c>dtmc</c>, with the properties inside them.</summary>
public static class JaniModel
{
    /// <summary>Reads a file, whatever its extension, with values for its open constants.</summary>
    /// <exception cref="InputException">The file cannot be read, or the model is wrong or not supported.</exception>
    public static ModelFile Load(string path, params IEnumerable<Constant> constants) =>
        ModelFile.Read(path, files => files.ReadText(path), null, constants, Bind);

    /// <summary>Reads a model from JSON text, with values for its open constants.</summary>
    /// <exception cref="InputException">The model is wrong or not supported.</exception>
    public static ModelFile Parse(string text, params IEnumerable<Constant> constants) =>
        ModelFile.Read("model", _ => TextFile.Normalise(text), null, constants, Bind);

    internal static Func<ModelContents> Bind(ModelSource source) =>
        new JaniBinder(JsonValue.Parse(source.Text, source.Path), source.Scope, source.Constants).Bind;
}
