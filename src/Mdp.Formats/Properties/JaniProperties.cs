using System.Text.Json;
using Mdp.Core;

namespace Mdp.Formats;

/// <summary>Turns a JANI property into an objective, or refuses it with its JSON path.</summary>
internal sealed class JaniProperties(ModelContents contents, CompiledModel model)
{
    private readonly QueryBinder binder = new(contents, contents.Scope);

    public Objective Bind(JsonValue property)
    {
        var objective = binder.Property(Parse(property["expression"], depth: 0));
        return objective.Named($"{property["name"].Text}: {objective}");
    }

    private static string? OperatorOf(JsonValue json) => json.Kind == JsonValueKind.Object ? json.Find("op")?.Text : null;

    private static bool IsQuery(JsonValue json) => OperatorOf(json) is "Pmin" or "Pmax" or "Emin" or "Emax" or "Smin" or "Smax";

    private static bool IsProbability(JsonValue json) => OperatorOf(json) is "Pmin" or "Pmax";

    private static PathBound BoundOf(RewardStructure? reward, JsonValue interval)
    {
        interval.Only("lower", "lower-exclusive", "upper", "upper-exclusive");
        return new PathBound(reward, interval.Place)
        {
            Lower = interval.Find("lower") is { } lower ? JaniExpressions.Parse(lower) : null,
            Upper = interval.Find("upper") is { } upper ? JaniExpressions.Parse(upper) : null,
            ExcludesLower = interval.Find("lower-exclusive")?.Boolean == true,
            ExcludesUpper = interval.Find("upper-exclusive")?.Boolean == true,
        };
    }

    private Expression Parse(JsonValue json, int depth) => depth <= QueryBinder.MostNesting
        ? JaniExpressions.Parse(json, part => ParsePropertyOperator(part, depth + 1))
        : throw json.Refuse($"a property with more than {QueryBinder.MostNesting} nested operators");

    /// <summary>What only a property has; null for an ordinary expression.</summary>
    private Expression? ParsePropertyOperator(JsonValue json, int depth) => OperatorOf(json) switch
    {
        "filter" => ParseFilter(json.Only("op", "fun", "values", "states"), depth),
        _ when IsQuery(json) => ParseQuery(json, threshold: null, depth),
        "<" or "≤" or ">" or "≥" or "=" => ParseClaim(json, depth),
        "∀" or "∃" => ParseQuantifier(json.Only("op", "exp"), depth),
        "U" or "W" or "R" or "F" or "G" => ParseTemporal(json.Only("op", "left", "right", "exp", "step-bounds", "reward-bounds"), depth),
        _ => null,
    };

    private Expression ParseFilter(JsonValue json, int depth)
    {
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
        var values = Parse(json["values"], depth);
        var isOverInitial = OperatorOf(json["states"]) == "initial";

        // JANI wants a filter round every property. Where it only picks the initial states, the property is asked as one without a filter is.
        var joinsNothing = kind == FilterKind.Only || (kind != FilterKind.Count && !contents.HasSeveralInitialStates);
        if (isOverInitial && depth == 1 && joinsNothing)
        {
            return values;
        }

        return QueryBinder.Leaf(binder.Filter(kind, values, isOverInitial ? null : Parse(json["states"], depth), json.Place), json.Place);
    }

    /// <summary>
    /// A query that is compared with a constant has a bound, and so has a probability that equals 0 or 1. Null for other comparisons.
    /// </summary>
    private Expression? ParseClaim(JsonValue json, int depth)
    {
        var isMirrored = !IsQuery(json["left"]);
        var query = json[isMirrored ? "right" : "left"];
        var other = json[isMirrored ? "left" : "right"];
        if (!IsQuery(query) || IsQuery(other) || contents.Scope.Bind(Parse(other, depth)) is not { IsLiteral: true, Sort: not Sort.Bool } bound)
        {
            return null;
        }

        var relation = JaniExpressions.Binary(json["op"].Text)!.Value;
        var value = bound.Value;
        Threshold? threshold = (isMirrored ? relation.Mirrored() : relation) switch
        {
            _ when IsProbability(query) && value.Real is not (>= 0 and <= 1) => null,
            Operator.Equal when IsProbability(query) && value is { Real: 0, IsDouble: true } => new(Operator.AtMost, value),
            Operator.Equal when IsProbability(query) && value is { Real: 1, IsDouble: true } => new(Operator.AtLeast, value),
            Operator.Equal => null,
            var order => new(order, value),
        };
        return threshold is null ? null : ParseQuery(query, threshold, depth);
    }

    private Expression ParseQuery(JsonValue json, Threshold? threshold, int depth)
    {
        var quantity = OperatorOf(json)![0] switch
        {
            'P' => binder.Probability(Parse(json.Only("op", "exp")["exp"], depth)),
            'S' => ParseLongRun(json.Only("op", "exp", "accumulate"), depth),
            _ => ParseExpectation(json, depth),
        };
        var direction = OperatorOf(json) is "Pmax" or "Emax" or "Smax" ? Direction.Max : Direction.Min;
        return QueryBinder.Leaf(binder.Ask(quantity, direction, threshold, json.Place), json.Place);
    }

    private Expression ParseQuantifier(JsonValue json, int depth) =>
        QueryBinder.Leaf(binder.Quantified(isUniversal: OperatorOf(json) == "∀", Parse(json["exp"], depth), json.Place), json.Place);

    private Expression ParseTemporal(JsonValue json, int depth)
    {
        var name = json["op"].Text;
        Expression[] operands = name is "F" or "G" ? [Parse(json["exp"], depth)] : [Parse(json["left"], depth), Parse(json["right"], depth)];
        var bounds = json.List("reward-bounds")
            .Select(item => BoundOf(Accumulated(item.Only("exp", "accumulate", "bounds")), item["bounds"]))
            .ToList();
        if (json.Find("step-bounds") is { } steps)
        {
            bounds.Add(BoundOf(reward: null, steps));
        }

        return new Expression(Operator.Temporal, json.Place, operands) { Name = name, Bounds = bounds };
    }

    /// <summary>The share of a condition, or the average of a number. That is read in each state, unless it says how to accumulate.</summary>
    private Objective ParseLongRun(JsonValue json, int depth)
    {
        var operand = Parse(json["exp"], depth);
        if (operand.Contains(Operator.Temporal) || contents.Scope.Bind(operand).Sort == Sort.Bool)
        {
            return json.Find("accumulate") is { } accumulate ? throw accumulate.Refuse("accumulating a condition") : binder.Share(operand);
        }

        var isOfStates = json.List("accumulate").All(kind => kind.Text == "time");
        return QueryBinder.Sum(isOfStates ? RewardOf(json["exp"], Accumulation.Exit) : Accumulated(json), reward => reward.LongRunAverage());
    }

    private Objective ParseExpectation(JsonValue json, int depth)
    {
        json.Only("op", "exp", "accumulate", "reach", "step-instant");
        var reach = json.Find("reach");
        int? steps = json.Find("step-instant") is { } instant ? PathBound.Steps(JaniExpressions.Parse(instant), contents.Scope) : null;
        if (reach is not null && steps is not null)
        {
            throw json.Refuse("a reward with both \"reach\" and \"step-instant\"");
        }

        if (!json.List("accumulate").Any())
        {
            return steps is null
                ? throw json.Refuse("a reward that neither accumulates nor has a \"step-instant\"")
                : QueryBinder.Sum(RewardOf(json["exp"], Accumulation.Exit), reward => reward.Instantaneous(steps.Value));
        }

        return reach is null
            ? QueryBinder.Sum(Accumulated(json), reward => steps is null ? reward.Total() : reward.Cumulative(steps.Value))
            : binder.RewardUntil(Accumulated(json), new Expression(Operator.Temporal, reach.Place, Parse(reach, depth)) { Name = "F" });
    }

    /// <summary>No time passes in these models, so to accumulate over it adds nothing. That alone is most likely a mistake.</summary>
    private JaniReward Accumulated(JsonValue json)
    {
        var accumulation = Accumulation.None;
        foreach (var kind in json["accumulate"].Items)
        {
            accumulation |= kind.Text switch
            {
                "steps" => Accumulation.Steps,
                "exit" => Accumulation.Exit,
                "time" => Accumulation.None,
                var other => throw kind.Refuse($"accumulating over '{other}'"),
            };
        }

        return accumulation == Accumulation.None
            ? throw json["accumulate"].Refuse("accumulating over neither steps nor exits")
            : RewardOf(json["exp"], accumulation);
    }

    private JaniReward RewardOf(JsonValue json, Accumulation accumulation)
    {
        var name = json.Kind == JsonValueKind.String ? json.Text : null;
        var reward = contents.Scope.Bind(JaniExpressions.Parse(json), Sort.Real, "a reward");
        return new JaniReward(name, reward, accumulation, model, contents.Network!);
    }
}
