using System.Text.Json;
using Mdp.Core;

namespace Mdp.Formats;

/// <summary>A JANI type: a basic one, one with bounds, or an array of one.</summary>
internal sealed class JaniType(JsonValue json)
{
    private const int MostDimensions = 16;

    public Sort Sort { get; } = SortOf(json);

    public bool IsBounded => json.Kind == JsonValueKind.Object && Sort != Sort.Array;

    /// <summary>The type of the scalars in it.</summary>
    public JaniType Scalar => Sort == Sort.Array ? Element.Scalar : this;

    private int Dimensions { get; init; }

    private JaniType Element => Dimensions < MostDimensions
        ? new(json["base"]) { Dimensions = Dimensions + 1 }
        : throw json.Refuse($"an array of more than {MostDimensions} dimensions");

    public Expression? LowerBound(Scope scope, string name) => Limit("lower-bound", scope, name);

    public Expression? UpperBound(Scope scope, string name) => Limit("upper-bound", scope, name);

    /// <summary>Makes each scalar of a value into something else, given its name, such as <c>full[2]</c>.</summary>
    public Expression Map(Expression value, string name, Func<Expression, string, Expression> change)
    {
        var typed = Typing.As(value, Sort, $"the value of '{name}'");
        if (Sort != Sort.Array)
        {
            return change(typed, name);
        }

        var elements = ArrayExpressions.ElementsOf(typed).Select((item, i) => Element.Map(item, $"{name}[{i}]", change));
        return ArrayExpressions.Named(name, Typing.Make(Operator.Array, value.Place, [.. elements]));
    }

    /// <summary>The value as one of this type. It is a fault where it leaves the bounds.</summary>
    public Expression Fit(Expression value, string name, Scope scope, SourcePlace place)
    {
        var least = Scalar.LowerBound(scope, name);
        var most = Scalar.UpperBound(scope, name);
        var range = $"[{TextOf(least)}..{TextOf(most)}]";
        return Map(value, name, (scalar, own) =>
            Typing.Within(scalar, least, most, $"the value {Typing.OffendingValue} of '{own}' is outside the range {range} of its type", place));
    }

    private static string TextOf(Expression? bound) => bound is null ? "" : Numbers.Exact(bound.Value.Real);

    private static Sort SortOf(JsonValue type)
    {
        var name = type.Kind == JsonValueKind.String ? type.Text : type["kind"].Text;
        return (name == "bounded" ? type["base"].Text : name) switch
        {
            "bool" when type.Kind == JsonValueKind.String => Sort.Bool,
            "int" => Sort.Int,
            "real" => Sort.Real,
            "array" when name == "array" && type.Kind == JsonValueKind.Object => Sort.Array,
            var other => throw type.Refuse($"the type '{other}'"),
        };
    }

    private Expression? Limit(string key, Scope scope, string name) =>
        IsBounded && json.Find(key) is { } limit ? scope.BindConstant(JaniExpressions.Parse(limit), Sort, $"the {key} of '{name}'") : null;
}
