using System.Globalization;
using Mdp.Core;

namespace Mdp.Formats;

/// <summary>A model read from a file or from text, with its labels, rewards and properties. Thread-safe.</summary>
public sealed class ModelFile : IModel, ISourceModel, IModelOrigin, IStartSet, IWeightedChain, IStandIn
{
    private readonly ModelContents contents;
    private readonly Scope scope;
    private readonly List<ModelProperty> properties;
    private readonly string? text;
    private readonly IReadOnlyList<Constant> constants;
    private readonly InputFiles files;
    private readonly bool hasSeveralStarts;
    private readonly HashSet<string> beingBound = [];

    private ModelFile(ModelSource source, ModelContents contents, Scope scope, PrismSyntax? propertiesFile)
    {
        (Path, constants, files, this.contents, this.scope) = (source.Path, source.Constants.Given, source.Files, contents, scope);
        (text, hasSeveralStarts) = (contents.Network is null ? null : source.Text, contents.InitialStates.Skip(1).Any());
        properties = propertiesFile is null
            ? [.. contents.Properties]
            : [.. propertiesFile.Properties.Select(property =>
                new ModelProperty(property.Name, property.Text, Binding(propertiesFile, property.Text, property.Body)))];
        Commands = contents.Model is ExplicitModel matrix
            ? [.. matrix.Kinds.SelectMany(kind => kind.Commands)]
            : [.. contents.Rules.Select(rule => rule.Command)];
        if (contents.Network is { } network)
        {
            DefineUnlessTaken("\"init\"", () => network.Initial.Condition);
            DefineUnlessTaken("\"deadlock\"", () => network.IsDeadlock);
        }
    }

    /// <inheritdoc/>
    public IReadOnlyList<Variable> Variables => contents.Model.Variables;

    /// <summary>The name of each property in the model or its properties file; for one without a name, its number, from 1.</summary>
    public IReadOnlyList<string> PropertyNames => [.. properties.Select((property, i) => property.Name ?? Numbers.Whole(i + 1))];

    /// <summary>The text of each of <see cref="PropertyNames"/>, or its name where it is not written as text.</summary>
    public IReadOnlyList<string> PropertyTexts => [.. properties.Select(property => property.Text)];

    bool IModel.IsThreadSafe => true;

    bool ISourceModel.IsChain => contents.IsChain;

    bool ISourceModel.AsksForDeadlocks => contents.Network?.WasAskedForDeadlocks == true;

    IReadOnlyList<ModuleCommand> ISourceModel.Commands => Commands;

    IReadOnlyCollection<string> ISourceModel.Modules => contents.Modules;

    IReadOnlyCollection<string> ISourceModel.Actions => contents.Actions;

    bool IStartSet.HasSeveral => hasSeveralStarts;

    IEnumerable<int[]> IStartSet.InitialStates => contents.InitialStates;

    ChoiceReward? IWeightedChain.Weight => contents.Weight;

    string IModelOrigin.Path => Path;

    string? IModelOrigin.Text => text;

    IReadOnlyList<string> IModelOrigin.Constants => [.. constants.Select(constant => constant.ToString())];

    IReadOnlyList<string> IModelOrigin.FilesRead => files.Paths;

    private string Path { get; }

    private List<ModuleCommand> Commands { get; }

    /// <summary>Reads a model by its extension: <c>.jani</c>, <c>.umb</c>, <c>.tra</c>, <c>.drn</c>, or else as PRISM. It may be packed.</summary>
    /// <exception cref="InputException">A file cannot be read, or the model is wrong or not supported.</exception>
    public static ModelFile Load(string path, params IEnumerable<Constant> constants) => LoadWithProperties(path, null, constants);

    /// <summary>Reads a model and a PRISM properties file. The constants may belong to either.</summary>
    /// <exception cref="InputException">A file cannot be read, or the model is wrong or not supported.</exception>
    public static ModelFile LoadWithProperties(string path, string? propertiesPath, params IEnumerable<Constant> constants)
    {
        ArgumentNullException.ThrowIfNull(path);
        return Read(path, files => ModelSource.ExtensionOf(path) is ".UMB" or ".TRA" ? "" : files.ReadText(path), propertiesPath, constants,
            source => source.ReadAnyFormat());
    }

    /// <summary>A property: PRISM text, or the name or number of one of <see cref="PropertyNames"/>, or, for null, the only one there is.</summary>
    /// <exception cref="InputException">The property is wrong or not supported.</exception>
    public Objective Property(string? text = null)
    {
        lock (scope)
        {
            return files.Reading(Path, () => FindProperty(text)).OwnedBy(this);
        }
    }

    /// <summary>Reads a strategy for this model: Storm's scheduler JSON, or PRISM's list of actions or of indices.</summary>
    /// <exception cref="InputException">The file cannot be read, or belongs to another model.</exception>
    public Strategy LoadStrategy(string path) => files.Reading(path, () =>
    {
        var text = files.ReadText(path);
        var table = new StrategyTable(contents, path);
        if (text.AsSpan().TrimStart() is ['[' or '{', ..])
        {
            new StormScheduler(contents, table).Read(JsonValue.Parse(text, path));
        }
        else
        {
            PrismStrategyList.Read(text, path, contents, table);
        }

        var strategy = table.ToStrategy();
        strategy.Owner = this;
        return strategy;
    });

    void IModel.WriteInitialState(Span<int> state) => contents.Model.WriteInitialState(state);

    void IModel.WriteChoices(ReadOnlySpan<int> state, ChoiceWriter writer) => contents.Model.WriteChoices(state, writer);

    ChoiceKind IModel.Describe(int kind) => contents.Model.Describe(kind);

    /// <summary>Another load of the same model has the same states. Only an explicit one numbers its kinds of choice alike too.</summary>
    bool IStandIn.CanStandInFor(IModel owner, bool readsChoices) => owner is ModelFile other && other.constants.ToHashSet().SetEquals(constants)
        && (text is null ? other.text is null && other.files.Paths[0] == files.Paths[0] : other.text == text && !readsChoices);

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

    internal static ModelFile Read(string path, Func<InputFiles, string> readText, string? propertiesPath,
        IEnumerable<Constant> given, ModelReader reader)
    {
        var files = new InputFiles();
        return files.Reading(path, () => Read(new ModelSource(path, readText(files), files, new OpenConstants(given)), propertiesPath, reader));
    }

    private static ModelFile Read(ModelSource source, string? propertiesPath, ModelReader reader)
    {
        var bind = reader(source);
        var scope = new Scope(source.Scope);
        var propertiesFile = propertiesPath is null ? null : PrismParser.ParseProperties(source.Files.ReadText(propertiesPath), propertiesPath);
        if (propertiesFile is not null)
        {
            PrismBinder.Declare(propertiesFile, scope, source.Constants);
        }

        source.Constants.RejectUnknown(source.Path);
        var contents = bind();

        return scope.Names.FirstOrDefault(source.Scope.Has) is { } clash
            ? throw new InputException($"'{clash}' is already defined in the model", new SourcePlace(propertiesPath!))
            : new ModelFile(source, contents, scope, propertiesFile);
    }

    private Objective FindProperty(string? wanted)
    {
        var names = PropertyNames.ToList();
        var list = names.Count == 0 ? "the model has none of its own" : $"the choices are {string.Join(", ", names)}";
        var name = wanted?.Trim().Trim('"', '“', '”')
            ?? (names.Count == 1 ? names[0] : throw new InputException($"say which property to use: {list}", new SourcePlace(Path)));
        var index = names.IndexOf(name);
        if (index < 0 && int.TryParse(name, NumberStyles.None, CultureInfo.InvariantCulture, out var number))
        {
            index = number - 1;
        }

        if (index >= 0 && index < names.Count)
        {
            return properties[index].Bind();
        }

        if (name.All(letter => char.IsLetterOrDigit(letter) || letter is '_' or '-'))
        {
            throw new InputException($"there is no property '{name}': {list}{Spelling.Suggest(name, names)}", new SourcePlace(Path));
        }

        var syntax = PrismParser.ParseProperties(wanted!, "property");
        return syntax is { Properties: [var only], Constants: [], Definitions: [] } ? Binding(syntax, only.Text, only.Body)()
            : throw new InputException("expected exactly one property",
                syntax.Properties is [_, var second, ..] ? second.Body.Place : new SourcePlace("property", 1, 1));
    }

    private void DefineUnlessTaken(string label, Func<Expression> value)
    {
        if (!scope.Has(label))
        {
            scope.Define(label, null, value);
        }
    }

    private Func<Objective> Binding(PrismSyntax file, string text, Expression body) =>
        () => new PrismProperties(file.Tokens, scope, contents, Referred).Bind(body).Named(text);

    private Objective? Referred(string name)
    {
        if (!beingBound.Add(name))
        {
            throw new InputException($"the property \"{name}\" refers to itself", new SourcePlace(Path));
        }

        try
        {
            return properties.Find(property => property.Name == name)?.Bind();
        }
        finally
        {
            beingBound.Remove(name);
        }
    }
}
