using Mdp.Core;

namespace Mdp.Formats;

/// <summary>Turns one PRISM property into an objective, or refuses it by name.</summary>
internal sealed class PropertyBinder(TokenReader reader, Scope scope, ModelContents model)
{
    private readonly ExpressionParser expressions = new(reader, inProperty: true);

    public Objective Bind(Expression property)
    {
        if (property.Operator != Operator.Query)
        {
            throw new UnsupportedInputException(
                property.Nodes().Any(node => node.Operator == Operator.Query)
                    ? "a query inside another expression is not supported"
                    : "a plain expression as a property is not supported; ask a query such as Pmax=? [ F ... ]",
                property.Place);
        }

        reader.Position = property.Index;
        if (property.Name is not ("P" or "Pmin" or "Pmax" or "R" or "Rmin" or "Rmax"))
        {
            throw reader.Refuse($"the operator {property.Name}");
        }

        reader.Take();
        var reward = property.Name[0] == 'R' ? RewardStructure() : null;
        var direction = property.Name.Length > 1 ? property.Name[1..] : reader.Current.Text is "min" or "max" ? reader.Take().Text : null;
        var (place, relation) = (reader.Place,
            reader.Current.Text is "=" or "<" or "<=" or ">" or ">=" ? reader.Take().Text : throw reader.Unexpected("'=?' or a bound"));
        var bound = relation != "=" ? scope.BindConstant(expressions.Parse(8), Sort.Real, "the bound").Value.Real
            : reader.TryTake("?") ? 0 : throw reader.Unexpected("'?'");
        reader.Expect("[");
        var path = reward is null ? ProbabilityPath() : RewardPath(reward);
        if (reader.Is("{"))
        {
            throw reader.Refuse("a filter");
        }

        reader.Expect("]");
        return model.Ask(path, direction is null ? null : direction == "max", relation, bound, place);
    }

    private RewardStructure RewardStructure()
    {
        var (place, names) = (reader.Place, model.Rewards.Select(structure => structure.Name).ToList());
        var (name, number) = ((string?)null, 1);
        if (reader.TryTake("{"))
        {
            (name, number) = reader.Current.Kind == TokenKind.Quoted
                ? (reader.Take().Text[1..^1], 0)
                : (null, scope.BindInteger(expressions.Parse(), "the number of a reward structure"));
            reader.Expect("}");
        }

        var index = name is null ? number - 1 : names.IndexOf(name);
        return reader.Is("/") ? throw reader.Refuse("a ratio of rewards") : index >= 0 && index < names.Count ? model.Rewards[index]
            : throw new InputException(name is null ? $"there is no reward structure {number}: the model has {names.Count}"
                : $"unknown reward structure \"{name}\"{Spelling.Suggest(name, names.OfType<string>())}", place);
    }

    private Objective RewardPath(RewardStructure reward) => reader.Current.Text switch
    {
        "C" => throw reader.Refuse("a cumulative reward (C)"),
        "I" => throw reader.Refuse("an instantaneous reward (I)"),
        "S" => throw reader.Refuse("a long-run reward (S)"),
        _ => new PathParser(reader, RewardStructure).Parse() switch
        {
            { Name: "F", Bounds: [], Operands: [var target] } => Objective.RewardUntil(Condition(target), reward.OfChoice),
            { Name: "U", Bounds: [], Operands: [{ IsLiteral: true, Value.IsTrue: true }, var target] } => Objective.RewardUntil(Condition(target), reward.OfChoice),
            var other => throw new UnsupportedInputException("a reward over a path formula other than F is not supported", other.Place),
        },
    };

    private Objective ProbabilityPath()
    {
        var formula = new PathParser(reader, RewardStructure).Parse();
        var path = formula switch
        {
            { Operator: Operator.Temporal, Name: "F" } => Objective.Eventually(Condition(formula.Operands[0])),
            { Operator: Operator.Temporal, Name: "G" } => Objective.Always(Condition(formula.Operands[0])),
            { Operator: Operator.Temporal, Name: "U" } => Objective.Until(Condition(formula.Operands[0]), Condition(formula.Operands[1])),
            _ => throw new UnsupportedInputException("a path formula other than F, G and U, such as next, weak until or LTL, is not supported", formula.Place),
        };
        if (formula.Bounds is [])
        {
            return path;
        }

        var steps = formula.Bounds is [{ Reward: null, Upper: { } upper } bound] && (bound.Lower is null || scope.BindInteger(bound.Lower, "a step bound") == 0)
            ? scope.BindInteger(upper, "a step bound") - (bound.ExcludesUpper ? 1L : 0)
            : throw new UnsupportedInputException("a lower step bound or a reward bound is not supported", formula.Place);
        return steps >= 0 ? path.WithinSteps((int)steps) : throw new InputException("this step bound leaves no step at all", bound.Place);
    }

    private StatePredicate Condition(Expression syntax) => model.Compile(scope.Bind(syntax, Sort.Bool, "a condition"));
}
