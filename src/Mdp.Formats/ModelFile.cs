using System.Globalization;
using Mdp.Core;

namespace Mdp.Formats;

/// <summary>A model read from a file or from text, with its labels, rewards and properties. Thread-safe.</summary>
public sealed class ModelFile : IModel, ISourceModel, IModelOrigin
{
    private readonly ModelContents contents;
    private readonly Scope scope;
    private readonly List<(string? Name, Func<Objective> Bind)> properties;
    private readonly string? text;
    private readonly IReadOnlyList<Constant> constants;

    private ModelFile(string path, string? text, IReadOnlyList<Constant> constants, ModelContents contents, Scope scope, PrismSyntax? propertiesFile)
    {
        (Path, this.text, this.constants, this.contents, this.scope) = (path, text, constants, contents, scope);
        properties = propertiesFile is null
            ? [.. contents.Properties]
            : [.. propertiesFile.Properties.Select(property => (property.Name, Binding(propertiesFile, property.Text, property.Body)))];
        Commands = contents.Model is ExplicitModel matrix
            ? [.. matrix.Kinds.SelectMany(kind => kind.Commands)]
            : [.. contents.Rules.Select(rule => rule.Command)];
        if (contents.Network is { } network)
        {
            DefineUnlessTaken("\"init\"", () => network.IsInitial);
            DefineUnlessTaken("\"deadlock\"", () => network.IsDeadlock);
        }
    }

    /// <summary>A format's reader. It declares the constants, and returns the rest of its work, which may use them.</summary>
    internal delegate Func<ModelContents> Reader(string path, string text, Scope scope, OpenConstants constants);

    /// <inheritdoc/>
    public IReadOnlyList<Variable> Variables => contents.Model.Variables;

    /// <summary>The name of each property in the model or its properties file; for one without a name, its number, from 1.</summary>
    public IReadOnlyList<string> PropertyNames => [.. properties.Select((property, i) => property.Name ?? Numbers.Whole(i + 1))];

    bool IModel.IsThreadSafe => true;

    bool ISourceModel.IsChain => contents.IsChain;

    IReadOnlyList<ModuleCommand> ISourceModel.Commands => Commands;

    IReadOnlyCollection<string> ISourceModel.Modules => contents.Modules;

    IReadOnlyCollection<string> ISourceModel.Actions => contents.Actions;

    string IModelOrigin.Path => Path;

    string? IModelOrigin.Text => text;

    IReadOnlyList<string> IModelOrigin.Constants => [.. constants.Select(constant => constant.ToString())];

    IReadOnlyList<string> IModelOrigin.FilesRead => [System.IO.Path.GetFullPath(Path)];

    private string Path { get; }

    private List<ModuleCommand> Commands { get; }

    /// <summary>Reads a model by its extension: <c>.jani</c>, <c>.umb</c>, <c>.tra</c>, and otherwise the PRISM language.</summary>
    /// <exception cref="InputException">A file cannot be read, or the model is wrong or not supported.</exception>
    public static ModelFile Load(string path, params IEnumerable<Constant> constants) => LoadWithProperties(path, null, constants);

    /// <summary>Reads a model and a PRISM properties file. The constants may belong to either.</summary>
    /// <exception cref="InputException">A file cannot be read, or the model is wrong or not supported.</exception>
    public static ModelFile LoadWithProperties(string path, string? propertiesPath, params IEnumerable<Constant> constants)
    {
        ArgumentNullException.ThrowIfNull(path);
        var extension = System.IO.Path.GetExtension(path).ToUpperInvariant();
        if (extension is ".UMB" or ".TRA")
        {
            return Read(path, null, propertiesPath, constants, (_, _, scope, _) => () =>
                (extension == ".UMB" ? UmbReader.Read(path) : TransitionFiles.Read(path)).Bind(scope));
        }

        var text = TextFile.Read(path);
        return Read(path, text, propertiesPath, constants,
            extension == ".JANI" || text.AsSpan().TrimStart() is ['{', ..] ? JaniModel.Bind : PrismModel.Bind);
    }

    /// <summary>A property: PRISM text, or the name or number of one of <see cref="PropertyNames"/>, or, for null, the only one there is.</summary>
    /// <exception cref="InputException">The property is wrong or not supported.</exception>
    public Objective Property(string? text = null)
    {
        lock (scope)
        {
            var names = PropertyNames.ToList();
            var list = names.Count == 0 ? "the model has none of its own" : $"the choices are {string.Join(", ", names)}";
            var name = text?.Trim().Trim('"', '“', '”')
                ?? (names.Count == 1 ? names[0] : throw new InputException($"say which property to use: {list}", new SourcePlace(Path)));
            var index = names.Contains(name) ? names.IndexOf(name)
                : int.TryParse(name, NumberStyles.None, CultureInfo.InvariantCulture, out var number) ? number - 1 : -1;
            if (index >= 0 && index < names.Count)
            {
                return properties[index].Bind();
            }

            if (name.All(letter => char.IsLetterOrDigit(letter) || letter is '_' or '-'))
            {
                throw new InputException($"there is no property '{name}': {list}{Spelling.Suggest(name, names)}", new SourcePlace(Path));
            }

            var syntax = PrismParser.ParseProperties(text!, "property");
            return syntax is { Properties: [var only], Constants: [], Definitions: [] } ? Binding(syntax, only.Text, only.Body)()
                : throw new InputException("expected exactly one property",
                    syntax.Properties is [_, var second, ..] ? second.Body.Place : new SourcePlace("property", 1, 1));
        }
    }

    /// <summary>Reads a strategy for this model: Storm's scheduler JSON, or PRISM's list of actions or of indices.</summary>
    /// <exception cref="InputException">The file cannot be read, or belongs to another model.</exception>
    public Strategy LoadStrategy(string path)
    {
        var text = TextFile.Read(path);
        var table = new StrategyTable(contents, path);
        if (text.AsSpan().TrimStart() is ['[' or '{', ..])
        {
            new StormScheduler(contents, table).Read(JsonValue.Parse(text, path));
        }
        else
        {
            PrismStrategyList.Read(text, path, contents, table);
        }

        return table.ToStrategy();
    }

    void IModel.WriteInitialState(Span<int> state) => contents.Model.WriteInitialState(state);

    void IModel.WriteChoices(ReadOnlySpan<int> state, ChoiceWriter writer) => contents.Model.WriteChoices(state, writer);

    ChoiceKind IModel.Describe(int kind) => contents.Model.Describe(kind);

    IEnumerable<string> ISourceModel.Conditions()
    {
        lock (scope)
        {
            return [.. ModelConditions.Of(contents)];
        }
    }

    StatePredicate ISourceModel.Compile(string expression) => contents.Compile(BindTest(expression));

    string IModelOrigin.CodeOf(string expression, bool isC) => new ExpressionCode(isC).Of(BindTest(expression));

    private Expression BindTest(string expression)
    {
        lock (scope)
        {
            return scope.Bind(ExpressionParser.ParseWhole(expression, "expression"), Sort.Bool, "a test")
                .Substitute(leaf => contents.Network?.InState(leaf));
        }
    }

    internal static ModelFile Read(string path, string? text, string? propertiesPath, IEnumerable<Constant> given, Reader reader)
    {
        var (constants, modelScope) = (new OpenConstants(given), new Scope());
        var bind = reader(path, text ?? "", modelScope, constants);
        var scope = new Scope(modelScope);
        var propertiesFile = propertiesPath is null ? null : PrismParser.ParseProperties(TextFile.Read(propertiesPath), propertiesPath);
        if (propertiesFile is not null)
        {
            PrismBinder.Declare(propertiesFile, scope, constants);
        }

        constants.RejectUnknown(path);
        var contents = bind();
        return scope.Names.FirstOrDefault(modelScope.Has) is { } clash
            ? throw new InputException($"'{clash}' is already defined in the model", new SourcePlace(propertiesPath!))
            : new ModelFile(path, text, constants.Given, contents, scope, propertiesFile);
    }

    private void DefineUnlessTaken(string label, Func<Expression> value)
    {
        if (!scope.Has(label))
        {
            scope.Define(label, null, value);
        }
    }

    private Func<Objective> Binding(PrismSyntax file, string text, Expression body) =>
        () => new PropertyBinder(file.Tokens, scope, contents).Bind(body).Named(text);
}
