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
        if (reader.Current.Text is "{" or "U" or "W" or "R")
        {
            throw reader.Refuse(reader.Is("{") ? "a filter" : $"an LTL formula (here the further operator {reader.Current.Text})");
        }

        reader.Expect("]");
        return model.Ask(path, direction is null ? null : direction == "max", relation, bound, place);
    }

    private Func<ChoiceReward> RewardStructure()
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
        return reader.Is("/") ? throw reader.Refuse("a ratio of rewards") : () => index >= 0 && index < names.Count ? model.Rewards[index].Reward
            : throw new InputException(name is null ? $"there is no reward structure {number}: the model has {names.Count}"
                : $"unknown reward structure \"{name}\"{Spelling.Suggest(name, names.OfType<string>())}", place);
    }

    private Objective RewardPath(Func<ChoiceReward> reward) => reader.Current.Text switch
    {
        "C" => throw reader.Refuse("a cumulative reward (C)"),
        "I" => throw reader.Refuse("an instantaneous reward (I)"),
        "S" => throw reader.Refuse("a long-run reward (S)"),
        "F" when reader.Peek(1).Text is "<" or "<=" or ">" or ">=" or "=" or "[" => throw reader.Refuse("a step bound on a reward"),
        _ => reader.TryTake("F") ? Objective.RewardUntil(Condition(), reward()) : throw reader.Refuse("a reward over a path formula other than F"),
    };

    private Objective ProbabilityPath()
    {
        var left = reader.Current.Text is "F" or "G" ? null : reader.Is("X") ? throw reader.Refuse("the next operator (X)") : Condition();
        var op = reader.Current.Text switch
        {
            "W" => throw reader.Refuse("the weak until operator (W)"),
            "R" => throw reader.Refuse("the release operator (R)"),
            _ => left is null || reader.Is("U") ? reader.Take().Text : throw reader.Unexpected("a path formula with F, G or U"),
        };
        var (steps, right) = (StepBound(), Condition());
        var path = left is not null ? Objective.Until(left, right) : op == "F" ? Objective.Eventually(right) : Objective.Always(right);
        return steps is { } bound ? path.WithinSteps(bound) : path;
    }

    private int? StepBound()
    {
        var (place, relation) = (reader.Place, reader.Current.Text);
        if (relation is not ("<" or "<=" or "[" or ">" or ">=" or "="))
        {
            return null;
        }

        reader.Take();
        if (relation is ">" or ">=" or "=" || (relation == "[" && Steps() != 0))
        {
            throw new UnsupportedInputException("a lower step bound is not supported", place);
        }

        if (relation == "[")
        {
            reader.Expect(",");
        }

        var steps = Steps() - (relation == "<" ? 1L : 0);
        if (relation == "[")
        {
            reader.Expect("]");
        }

        return steps >= 0 ? (int)steps : throw new InputException("this step bound leaves no step at all", place);
    }

    private int Steps()
    {
        expressions.InStepBound = true;
        var steps = expressions.Parse(8);
        expressions.InStepBound = false;
        return scope.BindInteger(steps, "a step bound");
    }

    private StatePredicate Condition() => model.Compile(scope.Bind(expressions.Parse(), Sort.Bool, "a condition"));
}
