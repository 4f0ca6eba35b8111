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

    /// <summary>Parses an expression. <paramref name="extension"/> gets each part first, and takes those that only a property may have.</summary>
    public static Expression Parse(JsonValue json, Func<JsonValue, Expression?>? extension)
    {
        if (DeepStack.IsLow)
        {
            return DeepStack.Continue(Part, json);
        }

        return extension?.Invoke(json) ?? json.Kind switch
        {
            JsonValueKind.True or JsonValueKind.False => Expression.Of(json.Boolean, json.Place),
            JsonValueKind.Number => Number(json),
            JsonValueKind.String => new Expression(Operator.Name, json.Place) { Name = json.Text },
            _ when json.Find("constant") is { } constant => Constant(constant),
            _ when json.Find("distribution") is { } distribution => throw distribution.Refuse("sampling from a distribution"),
            _ => Operation(json, Part),
        };

        Expression Part(JsonValue part) => Parse(part, extension);
    }

    /// <summary>The expression in a wrapper such as a guard's or a probability's, <c>{ "exp": ... }</c>.</summary>
    public static Expression? Unwrap(JsonValue? wrapper) => wrapper is null ? null : Parse(wrapper.Only("exp")["exp"]);

    /// <summary>
    /// Refuses any key of an object that is not listed, since it may change what the model means. One with <c>x-</c> is a tool's own note.
    /// </summary>
    public static JsonValue Only(this JsonValue json, params string[] keys)
    {
        foreach (var (key, value) in json.Members)
        {
            var isNote = key is "comment" or ['x', '-', ..];
            if (!isNote && !keys.Contains(key) && value.Kind != JsonValueKind.Null)
            {
                throw value.Refuse($"the key \"{key}\"");
            }
        }

        return json;
    }

    /// <summary>A number is an integer by its value, however it is written.</summary>
    private static Expression Number(JsonValue json)
    {
        if (long.TryParse(json.RawText, NumberStyles.AllowLeadingSign, CultureInfo.InvariantCulture, out var whole))
        {
            return Expression.Of(whole, json.Place);
        }

        var value = Value.OfDecimal(json.RawText, json.Number);
        return value.Fraction is { IsWhole: true, Bits: <= Ratio.DoubleBits } fraction
            ? Expression.Of((long)fraction.Numerator, json.Place)
            : Expression.Literal(Sort.Real, value, json.Place);
    }

    private static Expression Constant(JsonValue name)
    {
        var value = name.Text switch
        {
            "e" => Irrationals.E,
            "π" => Irrationals.Pi,
            var other => throw name.Refuse($"the constant '{other}'"),
        };
        return Expression.Literal(Sort.Real, Value.Near(value), name.Place);
    }

    private static Expression Operation(JsonValue json, Func<JsonValue, Expression> parse)
    {
        var op = json["op"].Text;
        var place = json.Place;
        return op switch
        {
            "ite" => Node(Operator.Conditional, "if", "then", "else"),
            "call" => new Expression(Operator.Call, place, [.. json["args"].Items.Select(parse)]) { Name = json["function"].Text },
            "aa" => Node(Operator.Element, "exp", "index"),
            "av" when !json["elements"].Items.Any() => throw json.Fault("an array needs an element"),
            "av" => new Expression(Operator.Array, place, [.. json["elements"].Items.Select(parse)]),
            "ac" => new Expression(Operator.Comprehension, place, parse(json["length"]), parse(json["exp"])) { Name = json["var"].Text },
            "initial" => new Expression(Operator.Name, place) { Name = Initial },
            "deadlock" => new Expression(Operator.Name, place) { Name = Deadlock },
            "¬" => Node(Operator.Not, "exp"),
            "floor" => Node(Operator.Floor, "exp"),
            "ceil" => Node(Operator.Ceiling, "exp"),
            "abs" or "sgn" or "trc" => BySign(op, parse(json["exp"]), place),
            _ => Node(Binary(op) ?? throw json.Refuse($"the operator '{op}'"), "left", "right"),
        };

        Expression Node(Operator kind, params string[] keys) => new(kind, place, Array.ConvertAll(keys, key => parse(json[key])));
    }

    /// <summary>The derived operators that go by the sign of their operand, as conditionals.</summary>
    private static Expression BySign(string op, Expression x, SourcePlace place)
    {
        var zero = Expression.Of(0);
        var isNegative = Node(Operator.Less, x, zero);
        return op switch
        {
            "abs" => Node(Operator.Conditional, isNegative, Node(Operator.Negate, x), x),
            "trc" => Node(Operator.Conditional, isNegative, Node(Operator.Ceiling, x), Node(Operator.Floor, x)),
            _ => Node(Operator.Conditional, isNegative, Expression.Of(-1),
                Node(Operator.Conditional, Node(Operator.Greater, x, zero), Expression.Of(1), zero)),
        };

        Expression Node(Operator kind, params Expression[] operands) => new(kind, place, operands);
    }

    public static Operator? Binary(string op) => op switch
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
