namespace Mdp.Core.Hosts;

/// <summary>A named feature as a parameter of exported code.</summary>
internal sealed record FeatureParameter(string Type, string Name, string Feature);

/// <summary>The tests of a model in C# as code over its own state and action. Exports go by a test's text, and see no term.</summary>
internal sealed class TypedCode(RecordFeatures features, CodeScope scope)
{
    private readonly Shape? action = features.Source.Action?.Shape;

    public bool HasTypedActions => action is not null;

    public string StateType => scope.NameOf(features.Source.State.Shape);

    public string ActionType => action is null ? "string" : scope.NameOf(action);

    /// <summary>Whether each action can be written from its label alone, as an enum's member can.</summary>
    public bool LabelsAreActions =>
        action is ScalarShape || (action is UnionShape union && union.Cases.All(option => option.Shape is { Width: 0, HasLiterals: true }));

    /// <summary>Whether a label names a type of action.</summary>
    public bool LabelsAreTypes => action is UnionShape;

    /// <summary>The named features that the code so far calls.</summary>
    public IEnumerable<FeatureParameter> FeatureParameters =>
        scope.Parameters.Select(named => new FeatureParameter(DelegateFor(named.Key), named.Value, named.Key.Name));

    /// <summary>Null if the text is no condition of the model's own.</summary>
    public string? Condition(string text) => features.FaultOf(text) is null ? scope.Caught(features.ConditionCalled(text).Code) : null;

    public string Value(string name) => features.TermCalled(name).Code(scope);

    public string AtMost(string name, int threshold) => scope.Caught(_ => features.TermCalled(name).Shape switch
    {
        BooleanShape => "!" + Value(name),
        EnumShape named => $"{Value(name)} is "
            + string.Join(" or ", named.Names.Keys.Where(value => value <= threshold).Select(value => scope.Literal(named, [named.CellOf(value)]))),
        _ => $"{Value(name)} <= {Numbers.Whole(threshold)}",
    });

    public string HasLabel(string label) => action switch
    {
        null or TextShape => $"{CodeScope.Action} == {CSharpText.Quote(label, '"')}",
        UnionShape union => $"{CodeScope.Action} is {scope.PatternOf(union, LiteralParser.CaseCalled(union, label))}",
        ScalarShape => $"{CodeScope.Action} == {ActionCalled(label)}",
        _ => "true",
    };

    /// <summary>The action of a label, where <see cref="LabelsAreActions"/>.</summary>
    public string ActionCalled(string label) => scope.Literal(action!, new LiteralParser(new TextCursor(label)).Read(action!));

    /// <summary>The type of a label, where <see cref="LabelsAreTypes"/>.</summary>
    public string TypeCalled(string label) => $"typeof({scope.NameOf(LiteralParser.CaseCalled((UnionShape)action!, label).Shape)})";

    private string DelegateFor(NamedFeature feature)
    {
        var arguments = feature.ReadsAction ? $"{StateType}, {ActionType}" : StateType;
        var mayBeNull = feature.Shape is StoredShape { HasHeldNull: true, Type.IsValueType: false };
        return $"System.Func<{arguments}, {scope.NameOf(feature.Shape)}{(mayBeNull ? "?" : "")}>";
    }
}
