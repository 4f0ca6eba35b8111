using System.Globalization;
using System.Text.Json;
using Mdp.Core;

namespace Mdp.Formats;

/// <summary>JANI expressions and types, as the syntax that the PRISM language has too.</summary>
internal static class JaniExpressions
{
    public static Expression Parse(JsonValue json)
    {
        if (DeepStack.IsLow)
        {
            return DeepStack.Continue(Parse, json);
        }

        var place = json.Place;
        switch (json.Kind)
        {
            case JsonValueKind.True or JsonValueKind.False:
                return Expression.Of(json.Boolean, place);
            case JsonValueKind.Number:
                return long.TryParse(json.RawText, NumberStyles.AllowLeadingSign, CultureInfo.InvariantCulture, out var whole)
                    ? Expression.Of(whole, place)
                    : Expression.Of(json.Number, place);
            case JsonValueKind.String:
                return new Expression(Operator.Name, place) { Name = json.Text };
        }

        if (json.Find("constant") is { } constant)
        {
            return Expression.Of(
                constant.Text == "e" ? Math.E : constant.Text == "π" ? Math.PI : throw constant.Refuse($"the constant '{constant.Text}'"), place);
        }

        var op = json.Find("distribution") is { } sampled ? throw sampled.Refuse("sampling from a distribution") : json["op"].Text;
        return op switch
        {
            "ite" => Node(Operator.Conditional, Parse(json["if"]), Parse(json["then"]), Parse(json["else"])),
            "call" => new Expression(Operator.Call, place, [.. json["args"].Items.Select(Parse)]) { Name = json["function"].Text },
            "¬" => Node(Operator.Not, Parse(json["exp"])),
            "floor" => Node(Operator.Floor, Parse(json["exp"])),
            "ceil" => Node(Operator.Ceiling, Parse(json["exp"])),
            "abs" or "sgn" or "trc" => Derived(Parse(json["exp"])),
            _ => Node(Binary(op) ?? throw json.Refuse($"the operator '{op}'"), Parse(json["left"]), Parse(json["right"])),
        };

        Expression Node(Operator kind, params Expression[] operands) => new(kind, place, operands);

        Expression Derived(Expression x) => Node(Operator.Conditional, Node(Operator.Less, x, Expression.Of(0)), op switch
        {
            "abs" => Node(Operator.Negate, x),
            "sgn" => Expression.Of(-1),
            _ => Node(Operator.Ceiling, x),
        }, op switch
        {
            "abs" => x,
            "sgn" => Node(Operator.Conditional, Node(Operator.Greater, x, Expression.Of(0)), Expression.Of(1), Expression.Of(0)),
            _ => Node(Operator.Floor, x),
        });
    }

    public static Sort SortOf(JsonValue type)
    {
        var name = type.Kind == JsonValueKind.String ? type.Text : type["kind"].Text == "bounded" ? type["base"].Text : type["kind"].Text;
        return name switch { "bool" => Sort.Bool, "int" => Sort.Int, "real" => Sort.Real, _ => throw type.Refuse($"the type '{name}'") };
    }

    /// <summary>Refuses any key of an object that is not listed, since it may change what the model means.</summary>
    public static JsonValue Only(this JsonValue json, params string[] keys) =>
        json.Members.FirstOrDefault(member => member.Key != "comment" && !keys.Contains(member.Key)
            && member.Value.Kind != JsonValueKind.Null) is { Key: { } key } other
            ? throw other.Value.Refuse($"the key \"{key}\"")
            : json;

    private static Operator? Binary(string op) => op switch
    {
        "∨" => Operator.Or,
        "∧" => Operator.And,
        "⇒" => Operator.Implies,
        "=" => Operator.Equal,
        "≠" => Operator.NotEqual,
        "<" => Operator.Less,
        "≤" => Operator.AtMost,
        ">" => Operator.Greater,
        "≥" => Operator.AtLeast,
        "+" => Operator.Add,
        "-" => Operator.Subtract,
        "*" => Operator.Multiply,
        "/" => Operator.Divide,
        "%" => Operator.Remainder,
        "pow" => Operator.Power,
        "log" => Operator.Logarithm,
        "min" => Operator.Min,
        "max" => Operator.Max,
        _ => null,
    };
}
