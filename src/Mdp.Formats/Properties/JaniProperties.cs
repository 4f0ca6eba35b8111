using System.Text.Json;
using Mdp.Core;

namespace Mdp.Formats;

/// <summary>Turns a JANI property into an objective, or refuses it with its JSON path.</summary>
internal sealed class JaniProperties(ModelContents contents, CompiledModel model)
{
    private const int MostNesting = 50;

    private readonly QueryBinder binder = new(contents, contents.Scope);

    public Objective Bind(JsonValue property)
    {
        var objective = binder.Property(Parse(property["expression"], depth: 0));
        return objective.Named($"{property["name"].Text}: {objective}");
    }

    private static string? OperatorOf(JsonValue json) => json.Kind == JsonValueKind.Object ? json.Find("op")?.Text : null;

    private static bool IsQuery(JsonValue json) => OperatorOf(json) is "Pmin" or "Pmax" or "Emin" or "Emax";

    private static PathBoundSyntax Bound(RewardStructure? reward, JsonValue interval) =>
        new(reward, interval.Only("lower", "lower-exclusive", "upper", "upper-exclusive").Place)
        {
            Lower = interval.Find("lower") is { } lower ? JaniExpressions.Parse(lower) : null,
            Upper = interval.Find("upper") is { } upper ? JaniExpressions.Parse(upper) : null,
            ExcludesLower = interval.Find("lower-exclusive")?.Boolean == true,
            ExcludesUpper = interval.Find("upper") is not null && interval.Find("upper-exclusive")?.Boolean == true,
        };

    private Expression Parse(JsonValue json, int depth) => depth <= MostNesting
        ? JaniExpressions.Parse(json, part => Special(part, depth + 1))
        : throw json.Refuse($"a property with more than {MostNesting} nested operators");

    /// <summary>What only a property has; null for an ordinary expression.</summary>
    private Expression? Special(JsonValue json, int depth) => OperatorOf(json) switch
    {
        "filter" => Filter(json.Only("op", "fun", "values", "states"), depth),
        "Pmin" or "Pmax" or "Emin" or "Emax" => Query(json, "=", 0, depth),
        "<" or "≤" or ">" or "≥" or "=" => Claim(json, depth),
        "U" or "W" or "R" or "F" or "G" => Temporal(json.Only("op", "left", "right", "exp", "step-bounds", "reward-bounds"), depth),
        "Smin" or "Smax" => throw json.Refuse($"a long-run average with the operator '{OperatorOf(json)}'"),
        _ => null,
    };

    private Expression Filter(JsonValue json, int depth)
    {
        var (values, isInitial) = (Parse(json["values"], depth), OperatorOf(json["states"]) == "initial");
        var kind = json["fun"].Text switch
        {
            "min" => FilterKind.Min,
            "max" => FilterKind.Max,
            "sum" => FilterKind.Sum,
            "avg" => FilterKind.Average,
            "count" => FilterKind.Count,
            "∀" => FilterKind.ForAll,
            "∃" => FilterKind.Exists,
            "values" => FilterKind.Only,
            var other => throw json["fun"].Refuse($"the filter function '{other}'"),
        };

        // Over one initial state, these give that state's value. The values of several are joined as those of a property without a filter are.
        var isPlain = isInitial && depth == 1 && (kind == FilterKind.Only || (kind != FilterKind.Count && !contents.InitialStates.Skip(1).Any()));
        return isPlain
            ? values
            : QueryBinder.Leaf(binder.Filter(kind, values, isInitial ? null : Parse(json["states"], depth), json.Place), json.Place);
    }

    /// <summary>A query that is compared with a constant has a bound. A probability that equals 0 or 1 has one too.</summary>
    private Expression? Claim(JsonValue json, int depth)
    {
        var (op, isMirrored) = (json["op"].Text, !IsQuery(json["left"]));
        var (query, other) = isMirrored ? (json["right"], json["left"]) : (json["left"], json["right"]);
        if (!IsQuery(query) || contents.Scope.Bind(Parse(other, depth)) is not { IsLiteral: true, Sort: not Sort.Bool, Value.Real: var bound })
        {
            return null;
        }

        if (op == "=")
        {
            return query["op"].Text[0] == 'P' && bound is 0 or 1 ? Query(query, bound == 0 ? "<=" : ">=", bound, depth) : null;
        }

        return Query(query, (op is "<" or "≤" != isMirrored ? "<" : ">") + (op is "≤" or "≥" ? "=" : ""), bound, depth);
    }

    private Expression Query(JsonValue json, string relation, double bound, int depth)
    {
        var op = json["op"].Text;
        var path = op[0] == 'P' ? binder.Probability(Parse(json.Only("op", "exp")["exp"], depth)) : Expectation(json, depth);
        return QueryBinder.Leaf(binder.Ask(path, op.EndsWith("max", StringComparison.Ordinal), relation, bound, json.Place), json.Place);
    }

    private Expression Temporal(JsonValue json, int depth)
    {
        var op = json["op"].Text;
        return new Expression(Operator.Temporal, json.Place,
            op is "F" or "G" ? [Parse(json["exp"], depth)] : [Parse(json["left"], depth), Parse(json["right"], depth)])
        {
            Name = op,
            Bounds =
            [
                .. json.Find("step-bounds") is { } steps ? [Bound(null, steps)] : Array.Empty<PathBoundSyntax>(),
                .. json.List("reward-bounds").Select(item => Bound(Accumulated(item.Only("exp", "accumulate", "bounds")), item["bounds"])),
            ],
        };
    }

    private Objective Expectation(JsonValue json, int depth)
    {
        var (reach, instant) = (json.Only("op", "exp", "accumulate", "reach", "step-instant").Find("reach"), json.Find("step-instant"));
        var steps = instant is null ? (int?)null : binder.Steps(JaniExpressions.Parse(instant));
        return (json.List("accumulate").Any(), reach, steps) switch
        {
            (true, null, null) => new Reward(Accumulated(json)).Total().Undirected,
            (true, null, { } count) => new Reward(Accumulated(json)).Cumulative(count).Undirected,
            (false, null, { } count) => new Reward(RewardOf(json["exp"], onSteps: false, onExit: true)).Instantaneous(count).Undirected,
            (true, _, null) =>
                binder.RewardUntil(Accumulated(json), new Expression(Operator.Temporal, reach.Place, Parse(reach, depth)) { Name = "F" }),
            (_, not null, not null) => throw json.Refuse("a reward with both \"reach\" and \"step-instant\""),
            _ => throw json.Refuse("a reward that neither accumulates nor has a \"step-instant\""),
        };
    }

    /// <summary>No time passes in these models, so to accumulate over it adds nothing. That alone is most likely a mistake.</summary>
    private JaniReward Accumulated(JsonValue json)
    {
        var kinds = json["accumulate"].Items.Select(kind => kind.Text is "steps" or "exit" or "time"
            ? kind.Text
            : throw kind.Refuse($"accumulating over '{kind.Text}'")).ToList();
        return kinds.Exists(kind => kind != "time")
            ? RewardOf(json["exp"], kinds.Contains("steps"), kinds.Contains("exit"))
            : throw json["accumulate"].Refuse("accumulating over neither steps nor exits");
    }

    private JaniReward RewardOf(JsonValue json, bool onSteps, bool onExit) => new(json.Kind == JsonValueKind.String ? json.Text : null,
        contents.Scope.Bind(JaniExpressions.Parse(json), Sort.Real, "a reward"), model, contents.Network!, onSteps, onExit);
}
