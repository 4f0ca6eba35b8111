using System.Text.Json;
using Mdp.Core;

namespace Mdp.Formats;

/// <summary>Turns a JANI property into an objective, or refuses it with its JSON path.</summary>
internal sealed class JaniProperties(ModelContents contents, CompiledModel model)
{
    public Objective Bind(JsonValue property)
    {
        var query = property["expression"];
        if (OperatorOf(query) == "filter")
        {
            // With one initial state, all of these functions give that state's value.
            query = OperatorOf(query["states"]) != "initial" ? throw query["states"].Refuse("a filter over states other than the initial one")
                : query["fun"].Text is "values" or "min" or "max" or "sum" or "avg" or "∀" or "∃" ? query["values"]
                : throw query["fun"].Refuse($"the filter function '{query["fun"].Text}'");
        }

        var (relation, bound) = ("=", 0.0);
        if (OperatorOf(query) is "<" or "≤" or ">" or "≥" && OperatorOf(query) is { } op)
        {
            var mirrored = !IsQuery(query["left"]);
            relation = (op is "<" or "≤" != mirrored ? "<" : ">") + (op is "≤" or "≥" ? "=" : "");
            bound = contents.Scope.BindConstant(JaniExpressions.Parse(query[mirrored ? "left" : "right"]), Sort.Real, "the bound").Value.Real;
            query = query[mirrored ? "right" : "left"];
        }

        var kind = IsQuery(query) ? query["op"].Text
            : throw query.Refuse(OperatorOf(query) is { } other ? $"a property with the operator '{other}'" : "a plain expression as a property");
        var objective = contents.Ask(kind[0] == 'P' ? Probability(query.Only("op", "exp")["exp"]) : Reward(query),
            kind.EndsWith("max", StringComparison.Ordinal), relation, bound, query.Place);
        return objective.Named($"{property["name"].Text}: {objective}");
    }

    private static string? OperatorOf(JsonValue json) => json.Kind == JsonValueKind.Object ? json.Find("op")?.Text : null;

    private static bool IsQuery(JsonValue json) => OperatorOf(json) is "Pmin" or "Pmax" or "Emin" or "Emax";

    private Objective Probability(JsonValue path)
    {
        var op = OperatorOf(path) is "U" or "F" or "G"
            ? path.Only("op", "left", "right", "exp", "step-bounds")["op"].Text
            : throw path.Refuse($"the path operator '{OperatorOf(path)}'");
        var (target, text) = Condition(path[op == "U" ? "right" : "exp"]);
        var objective = op == "G" ? Objective.Always(target, text)
            : op == "U" && path["left"].Kind != JsonValueKind.True && Condition(path["left"]) is var left
            ? Objective.Until(left.Holds, target, left.Text, text)
            : Objective.Eventually(target, text);
        if (path.Find("step-bounds") is not { } bounds)
        {
            return objective;
        }

        if (bounds.Find("lower") is { } lower && (Integer(lower) != 0 || bounds.Find("lower-exclusive")?.Boolean == true))
        {
            throw lower.Refuse("a lower step bound");
        }

        var steps = Integer(bounds["upper"]) - (bounds.Find("upper-exclusive")?.Boolean == true ? 1L : 0);
        return steps >= 0 ? objective.WithinSteps((int)steps) : throw bounds.Fault("this step bound leaves no step at all");
    }

    private Objective Reward(JsonValue query)
    {
        var (target, text) =
            Condition(query.Only("op", "exp", "accumulate", "reach").Find("reach") ?? throw query.Refuse("a reward without \"reach\""));
        var kinds = query.List("accumulate").Select(kind => kind.Text is "steps" or "exit"
            ? kind.Text
            : throw kind.Refuse($"accumulating over '{kind.Text}'")).ToList();
        var reward = kinds.Count > 0
            ? contents.Scope.Bind(JaniExpressions.Parse(query["exp"]), Sort.Real, "a reward")
            : throw query.Refuse("a reward that does not accumulate");
        return Objective.RewardUntil(target, new JaniReward(null, reward, model, contents.Network!, kinds.Contains("steps"), kinds.Contains("exit")).OfChoice, text);
    }

    private int Integer(JsonValue json) => contents.Scope.BindInteger(JaniExpressions.Parse(json), "a step bound");

    private (StatePredicate Holds, string Text) Condition(JsonValue json)
    {
        var syntax = JaniExpressions.Parse(json);
        return (contents.Compile(contents.Scope.Bind(syntax, Sort.Bool, "a condition")), ExpressionPrinter.Print(syntax));
    }
}
