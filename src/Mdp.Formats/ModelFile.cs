using Mdp.Core;

namespace Mdp.Formats;

/// <summary>A model read from a file or from text, with its labels, rewards and properties. Thread-safe.</summary>
public sealed partial class ModelFile : IModel, ISourceModel, IModelOrigin, IStartSet, IWeightedChain, IStandIn
{
    private readonly ModelContents contents;
    private readonly PropertySet properties;
    private readonly List<ModuleCommand> commands;
    private readonly IReadOnlyList<Constant> constants;
    private readonly InputFiles files;
    private readonly string path;
    private readonly ModelSource origin;
    private readonly ModelReader reader;
    private readonly string? propertiesPath;

    /// <summary>The source; null for an explicit model.</summary>
    private readonly string? text;

    private ModelFile(ModelSource source, ModelContents contents, PropertySet properties, ModelReader reader, string? propertiesPath)
    {
        origin = source;
        this.reader = reader;
        this.propertiesPath = propertiesPath;
        this.contents = contents;
        this.properties = properties;
        path = source.Path;
        constants = source.Constants.Given;
        files = source.Files;
        text = contents.Network is null ? null : source.Text;
        commands = contents.Model is ExplicitModel matrix
            ? [.. matrix.Kinds.SelectMany(kind => kind.Commands)]
            : [.. contents.Rules.Select(rule => rule.Command)];
    }

    /// <inheritdoc/>
    public IReadOnlyList<Variable> Variables => contents.Model.Variables;

    /// <summary>The name of each property in the model or its properties file; for one without a name, its number, from 1.</summary>
    public IReadOnlyList<string> PropertyNames => properties.Names;

    /// <summary>The text of each of <see cref="PropertyNames"/>, or its name where it is not written as text.</summary>
    public IReadOnlyList<string> PropertyTexts => properties.Texts;

    bool IModel.IsThreadSafe => true;

    bool ISourceModel.IsChain => contents.IsChain;

    IReadOnlyList<ModuleCommand> ISourceModel.Commands => commands;

    IReadOnlyCollection<string> ISourceModel.Modules => contents.Modules;

    IReadOnlyCollection<string> ISourceModel.Actions => contents.Actions;

    bool IStartSet.HasSeveral => contents.HasSeveralInitialStates;

    IEnumerable<int[]> IStartSet.InitialStates => contents.InitialStates;

    ChoiceReward? IWeightedChain.Weight => contents.Weight;

    string IModelOrigin.Path => path;

    string? IModelOrigin.Text => text;

    IReadOnlyList<string> IModelOrigin.Constants => [.. constants.Select(constant => constant.ToString())];

    IReadOnlyList<string> IModelOrigin.FilesRead => files.Paths;

    /// <summary>Names are bound when they are first used, so whatever binds any takes this lock.</summary>
    private Scope Gate => contents.Scope;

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
        lock (Gate)
        {
            var objective = files.Reading(path, () => properties.Find(text)).OwnedBy(this);
            return edit is null || !objective.ReadsDeadlocks
                ? objective
                : throw new UnsupportedInputException("a property that reads deadlocks is not supported on a mended model that has no PRISM source");
        }
    }

    /// <summary>Reads a strategy for this model: Storm's scheduler JSON, or PRISM's list of actions or of indices.</summary>
    /// <exception cref="InputException">The file cannot be read, or belongs to another model.</exception>
    public Strategy LoadStrategy(string path) => files.Reading(path, () =>
    {
        var text = files.ReadText(path);
        var table = new StrategyTable(contents, path);

        // JSON may start with a comment.
        if (text.AsSpan().TrimStart() is ['[' or '{' or '/', ..])
        {
            new StormScheduler(contents, table).Read(JsonValue.Parse(text, path));
        }
        else
        {
            new PrismStrategyList(contents, table).Read(text, path);
        }

        var strategy = table.ToStrategy();
        strategy.Owner = this;
        return strategy;
    });

    void IModel.WriteInitialState(Span<int> state) => contents.Model.WriteInitialState(state);

    void IModel.WriteChoices(ReadOnlySpan<int> state, ChoiceWriter writer)
    {
        contents.Model.WriteChoices(state, writer);
        if (edit is not null)
        {
            writer.Apply(edit);
        }
    }

    ChoiceKind IModel.Describe(int kind) => contents.Model.Describe(kind);

    /// <summary>Another load of the same model has the same states. Only an explicit one numbers its kinds of choice alike too.</summary>
    bool IStandIn.CanStandInFor(IModel owner, bool readsChoices) => (owner as ModelFile) switch
    {
        { } copy when copy.contents.Model == contents.Model => true,
        { contents.Model: ExplicitModel matrix } => contents.Model is ExplicitModel own && own.HasSameStatesAndChoicesAs(matrix),
        { } other => !readsChoices && other.text == text && other.constants.ToHashSet().SetEquals(constants),
        null => false,
    };

    IEnumerable<string> ISourceModel.Conditions()
    {
        lock (Gate)
        {
            return [.. ModelConditions.Of(contents)];
        }
    }

    StatePredicate ISourceModel.Compile(string expression) => new CompiledExpression(BindTest(expression), Variables).Holds;

    string IModelOrigin.CodeOf(string expression, bool isC) => new ExpressionCode(isC).Of(BindTest(expression));

    internal static ModelFile Read(string path, Func<InputFiles, string> readText, string? propertiesPath,
        IEnumerable<Constant> given, ModelReader reader)
    {
        var files = new InputFiles();
        return files.Reading(path, () => Read(new ModelSource(path, readText(files), files, new OpenConstants(given)), propertiesPath, reader));
    }

    private static ModelFile Read(ModelSource source, string? propertiesPath, ModelReader reader)
    {
        // Both files declare their constants first, so that a value that neither takes is reported before a missing one.
        var bindModel = reader(source);
        var scope = new Scope(source.Scope);
        var propertiesFile = propertiesPath is null ? null : PrismParser.ParseProperties(source.Files.ReadText(propertiesPath), propertiesPath);
        if (propertiesFile is not null)
        {
            PrismBinder.Declare(propertiesFile, scope, source.Constants);
        }

        source.Constants.RejectUnknown(source.Path);
        var contents = bindModel();
        if (scope.Names.FirstOrDefault(source.Scope.Has) is { } clash)
        {
            throw new InputException($"'{clash}' is already defined in the model", new SourcePlace(propertiesPath!));
        }

        return new ModelFile(source, contents, new PropertySet(contents, scope, propertiesFile, new SourcePlace(source.Path)), reader,
            propertiesPath);
    }

    private Expression BindTest(string expression)
    {
        lock (Gate)
        {
            properties.Scope.RestartCount();
            return contents.InState(properties.Scope.Bind(ExpressionParser.ParseWhole(expression, "expression"), Sort.Bool, "a test"));
        }
    }
}
