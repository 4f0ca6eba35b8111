using System.Globalization;
using System.Text.Json;
using Mdp.Core;

namespace Mdp.Formats;

/// <summary>JANI expressions, as the syntax that the PRISM language has too.</summary>
internal static class JaniExpressions
{
    /// <summary>The names under which a model's scope has JANI's state predicates. No identifier of a model is expected to look so.</summary>
    public const string Initial = "(initial)", Deadlock = "(deadlock)";

    public static Expression Parse(JsonValue json) => Parse(json, null);

    /// <summary>Parses an expression whose parts <paramref name="special"/> may know better, as it does a property's operators.</summary>
    public static Expression Parse(JsonValue json, Func<JsonValue, Expression?>? special)
    {
        if (DeepStack.IsLow)
        {
            return DeepStack.Continue(Part, json);
        }

        if (special?.Invoke(json) is { } known)
        {
            return known;
        }

        var place = json.Place;
        switch (json.Kind)
        {
            case JsonValueKind.True or JsonValueKind.False:
                return Expression.Of(json.Boolean, place);
            case JsonValueKind.Number:
                return long.TryParse(json.RawText, NumberStyles.AllowLeadingSign, CultureInfo.InvariantCulture, out var whole)
                    ? Expression.Of(whole, place)
                    : Number(Value.OfDecimal(json.RawText, json.Number), place);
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
            "ite" => Node(Operator.Conditional, Part(json["if"]), Part(json["then"]), Part(json["else"])),
            "call" => new Expression(Operator.Call, place, [.. json["args"].Items.Select(Part)]) { Name = json["function"].Text },
            "aa" => Node(Operator.Element, Part(json["exp"]), Part(json["index"])),
            "av" => Node(Operator.Array,
                json["elements"].Items.Select(Part).ToArray() is [_, ..] items ? items : throw json.Fault("an array needs an element")),
            "ac" => new Expression(Operator.Comprehension, place, Part(json["length"]), Part(json["exp"])) { Name = json["var"].Text },
            "initial" or "deadlock" => new Expression(Operator.Name, place) { Name = op == "initial" ? Initial : Deadlock },
            "¬" => Node(Operator.Not, Part(json["exp"])),
            "floor" => Node(Operator.Floor, Part(json["exp"])),
            "ceil" => Node(Operator.Ceiling, Part(json["exp"])),
            "abs" or "sgn" or "trc" => Derived(Part(json["exp"])),
            _ => Node(Binary(op) ?? throw json.Refuse($"the operator '{op}'"), Part(json["left"]), Part(json["right"])),
        };

        Expression Part(JsonValue part) => Parse(part, special);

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

    /// <summary>
    /// Refuses any key of an object that is not listed, since it may change what the model means. One with <c>x-</c> is a tool's own note.
    /// </summary>
    public static JsonValue Only(this JsonValue json, params string[] keys) =>
        json.Members.FirstOrDefault(member => member.Key is not ("comment" or ['x', '-', ..]) && !keys.Contains(member.Key)
            && member.Value.Kind != JsonValueKind.Null) is { Key: { } key } other
            ? throw other.Value.Refuse($"the key \"{key}\"")
            : json;

    /// <summary>A number is an integer by its value, however it is written.</summary>
    private static Expression Number(Value value, SourcePlace place) => value.Exact is { Below.IsOne: true, Bits: <= 53 } whole
        ? Expression.Of((long)whole.Above, place)
        : Expression.Literal(Sort.Real, value, place);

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
        "pow" => Operator.RealPower,
        "log" => Operator.Logarithm,
        "min" => Operator.Min,
        "max" => Operator.Max,
        _ => null,
    };
}
