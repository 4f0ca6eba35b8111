using System.Globalization;
using Mdp.Core;

namespace Mdp.Formats;

/// <summary>A property in a model or in its properties file. It is bound only when asked for, so one that is refused blocks no other.</summary>
internal sealed record ModelProperty(string? Name, string Text, Func<Objective> Bind);

/// <summary>The properties of a model, and the names that any property may use. Not thread-safe.</summary>
internal sealed class PropertySet
{
    private const string InitLabel = "\"init\"";
    private const string DeadlockLabel = "\"deadlock\"";

    /// <summary>What messages call a property that came from no file.</summary>
    private const string NoFile = "property";

    private readonly ModelContents model;
    private readonly SourcePlace modelFile;
    private readonly List<ModelProperty> properties;
    private readonly HashSet<string> beingBound = [];
    private readonly bool hasOwnInitLabel;
    private readonly bool isFromFile;

    /// <param name="model">The model.</param>
    /// <param name="scope">The model's names, and those of the properties file.</param>
    /// <param name="file">The properties file, which stands in for the model's own properties; null if there is none.</param>
    /// <param name="modelFile">The model's file.</param>
    public PropertySet(ModelContents model, Scope scope, PrismSyntax? file, SourcePlace modelFile)
    {
        this.model = model;
        this.modelFile = modelFile;
        Scope = scope;
        isFromFile = file is not null;
        properties = file?.Properties.ConvertAll(property => new ModelProperty(property.Name, property.Text, () => Bind(file, property)))
            ?? [.. model.Properties];

        // An explicit model brings both labels with it.
        if (model.Network is { } network)
        {
            hasOwnInitLabel = scope.Has(InitLabel);
            DefineUnlessTaken(InitLabel, () => network.Initial.Condition);
            DefineUnlessTaken(DeadlockLabel, () => Expression.Deadlock);
        }
    }

    public Scope Scope { get; }

    /// <summary>The name of each property; for one without a name, its number, from 1.</summary>
    public IReadOnlyList<string> Names => [.. properties.Select((property, i) => property.Name ?? Numbers.Whole(i + 1))];

    public IReadOnlyList<string> Texts => [.. properties.Select(property => property.Text)];

    /// <summary>A property by its name, its number or its text; for null, the only one there is.</summary>
    public Objective Find(string? wanted)
    {
        Scope.RestartCount();
        var names = Names.ToList();
        var none = isFromFile ? "the properties file has none" : "the model has none of its own";
        var choices = names.Count == 0 ? none : $"the choices are {string.Join(", ", names)}";
        if (wanted is null)
        {
            return properties is [var only] ? only.Bind() : throw new InputException($"say which property to use: {choices}", modelFile);
        }

        var name = wanted.Trim().Trim('"', '“', '”');
        var index = names.IndexOf(name);
        if (index < 0 && int.TryParse(name, NumberStyles.None, CultureInfo.InvariantCulture, out var number))
        {
            index = number - 1;
        }

        if (index >= 0 && index < names.Count)
        {
            return properties[index].Bind();
        }

        return name.All(letter => char.IsLetterOrDigit(letter) || letter is '_' or '-')
            ? throw new InputException($"there is no property '{name}': {choices}{Spelling.Suggest(name, names)}", modelFile)
            : Parse(wanted);
    }

    /// <summary>The property that another refers to by name; null if there is none.</summary>
    public Objective? Referred(string name)
    {
        if (!beingBound.Add(name))
        {
            throw new InputException($"the property \"{name}\" refers to itself", modelFile);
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

    /// <summary>Whether an expression is the built-in label for the initial states.</summary>
    public bool MeansInitialStates(Expression syntax) => syntax is { Operator: Operator.Label, Name: InitLabel } && !hasOwnInitLabel;

    private Objective Parse(string text)
    {
        var syntax = PrismParser.ParseProperties(text, NoFile);
        if (syntax.Constants.Count > 0 || syntax.Definitions.Count > 0)
        {
            var place = syntax.Constants.FirstOrDefault()?.Place ?? syntax.Definitions[0].Place;
            throw new UnsupportedInputException("a definition in the text of one property is not supported; put it in a properties file", place);
        }

        return syntax.Properties switch
        {
            [var only] => Bind(syntax, only),
            [_, var second, ..] => throw new InputException("expected exactly one property", second.Body.Place),
            _ => throw new InputException("expected exactly one property", new SourcePlace(NoFile, 1, 1)),
        };
    }

    private Objective Bind(PrismSyntax file, PropertySyntax property) =>
        new PrismProperties(file.Tokens, model, this).Bind(property.Body).Named(property.Text);

    private void DefineUnlessTaken(string label, Func<Expression> value)
    {
        if (!Scope.Has(label))
        {
            Scope.Define(label, null, value);
        }
    }
}
