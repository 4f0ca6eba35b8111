using Mdp.Core;

namespace Mdp.Formats;

/// <summary>Turns one PRISM property into an objective, or refuses it by name.</summary>
/// <param name="reader">The property's tokens.</param>
/// <param name="scope">Its names.</param>
/// <param name="model">The model.</param>
/// <param name="named">The property that a name in quotes refers to, if any.</param>
internal sealed class PrismProperties(TokenReader reader, Scope scope, ModelContents model, Func<string, Objective?> named)
{
    private const int MostNesting = 50;

    private readonly ExpressionParser expressions = new(reader, inProperty: true);
    private readonly QueryBinder binder = new(model, scope);
    private int depth;

    public Objective Bind(Expression property) => binder.Property(WithQueries(property));

    /// <summary>Binds the queries in an expression, which its parser has only skipped.</summary>
    private Expression WithQueries(Expression syntax)
    {
        if (DeepStack.IsLow)
        {
            return DeepStack.Continue(WithQueries, syntax);
        }

        if (syntax.Operator == Operator.Label && !scope.Has(syntax.Name) && named(syntax.Name[1..^1]) is { } other)
        {
            return QueryBinder.Leaf(other, syntax.Place);
        }

        if (syntax.Operator != Operator.Query)
        {
            return syntax.Operands.Length == 0 ? syntax
                : new Expression(syntax.Operator, syntax.Place, Array.ConvertAll(syntax.Operands, WithQueries))
                {
                    Name = syntax.Name,
                    Bounds = syntax.Bounds,
                };
        }

        if (++depth > MostNesting)
        {
            throw new UnsupportedInputException($"this property passes the limit of {MostNesting} nested queries", syntax.Place);
        }

        var after = reader.Position;
        reader.Position = syntax.Index;
        var query = Query(syntax.Name);
        query = query.Named(reader.TextOf(syntax.Index, reader.Position));
        (reader.Position, depth) = (after, depth - 1);
        return QueryBinder.Leaf(query, syntax.Place);
    }

    private Objective Query(string name) => name switch
    {
        "filter" => Filter(),
        "P" or "Pmin" or "Pmax" or "R" or "Rmin" or "Rmax" or "T" or "Tmin" or "Tmax" => Measure(name),
        "S" or "Smin" or "Smax" or "LRA" or "LRAmin" or "LRAmax" => throw reader.Refuse($"a long-run average (the operator {name})"),
        "multi" => throw reader.Refuse("a query with several objectives (the operator multi)"),
        _ => throw reader.Refuse($"the operator {name}"),
    };

    private Objective Measure(string name)
    {
        var start = reader.Position++;
        var reward = name[0] switch { 'R' => RewardStructure(), 'T' => Reward.Steps.Structure, _ => null };
        var direction = name.Length > 1 ? name[1..] : TakeAny("min", "max");
        var (place, relation) = (reader.Place, TakeAny("=", "<", "<=", ">", ">=") ?? throw reader.Unexpected("'=?' or a bound"));
        var bound = 0.0;
        if (relation == "=")
        {
            reader.Expect("?");
        }
        else
        {
            bound = scope.BindConstant(expressions.Parse(8), Sort.Real, "the bound").Value.Real;
        }

        reader.Expect("[");
        var paths = new PathParser(reader, RewardStructure);
        var path = reward is null ? binder.Probability(WithQueries(paths.Parse())) : RewardPath(reward, paths);
        var query = binder.Ask(path, direction is null ? null : direction == "max", relation, bound, place);
        query = reader.Is("{") ? FilterInBraces(query.Named(reader.TextOf(start, reader.Position) + " ]")) : query;
        reader.Expect("]");
        return query;
    }

    private Objective RewardPath(RewardStructure structure, PathParser paths)
    {
        var (reward, place) = (new Reward(structure), reader.Place);
        switch (TakeAny("C", "Cdiscount", "I", "S", "LRA"))
        {
            case "C" when TakeAny("<", "<=") is { } relation:
                return reward.Cumulative(binder.Steps(paths.Limit(), isExcluded: relation == "<")).Undirected;
            case "C" when reader.Is("^") || (reader.Is("{") && reader.Peek(3).Text is "<" or "<="):
                throw reader.Refuse("a cumulative reward up to a bound on another reward");
            case "C":
                return reward.Total().Undirected;
            case "I":
                reader.Expect("=");
                return reward.Instantaneous(binder.Steps(paths.Limit())).Undirected;
            case "Cdiscount":
                reader.Expect("=");
                var discount = scope.BindConstant(paths.Limit(), Sort.Real, "a discount").Value.Real;
                return discount is > 0 and < 1
                    ? reward.Discounted(discount).Undirected
                    : throw new InputException("a discount must be above 0 and below 1", place);
            case null:
                return binder.RewardUntil(structure, WithQueries(paths.Parse()));
            default:
                throw new UnsupportedInputException("a long-run reward (S) is not supported", place);
        }
    }

    private Objective Filter()
    {
        reader.Take();
        reader.Expect("(");
        var place = reader.Place;
        var kind = reader.Current.Text switch
        {
            "min" => FilterKind.Min,
            "max" => FilterKind.Max,
            "sum" or "+" => FilterKind.Sum,
            "avg" => FilterKind.Average,
            "count" => FilterKind.Count,
            "forall" or "&" => FilterKind.ForAll,
            "exists" or "|" => FilterKind.Exists,
            "first" => FilterKind.First,
            "state" => FilterKind.Only,
            "range" or "argmin" or "argmax" or "print" or "printall" or "store" =>
                throw reader.Refuse($"the filter {reader.Current.Text}, whose answer is no one value,"),
            _ => throw reader.Unexpected("a filter such as min, max, forall or exists"),
        };
        reader.Take();
        reader.Expect(",");
        var values = WithQueries(expressions.Parse());
        var states = reader.TryTake(",") ? States() : Expression.Of(true);
        reader.Expect(")");
        return binder.Filter(kind, values, states, place);
    }

    /// <summary>The older spelling, as in <c>Pmax=? [ F a {b}{min} ]</c>.</summary>
    private Objective FilterInBraces(Objective query)
    {
        var place = reader.Place;
        reader.Expect("{");
        var (states, kind) = (States(), query.IsClaim ? FilterKind.ForAll : FilterKind.Only);
        reader.Expect("}");
        if (reader.TryTake("{"))
        {
            kind = (TakeAny("min", "max") ?? throw reader.Unexpected("min or max")) == "min" ? FilterKind.Min : FilterKind.Max;
            reader.Expect("}");
        }

        return reader.Is("{")
            ? throw reader.Refuse("a filter for both the least and the greatest value")
            : binder.Filter(kind, QueryBinder.Leaf(query, place), states, place);
    }

    /// <summary>Null for the initial states, which can be listed without exploring the rest.</summary>
    private Expression? States() =>
        expressions.Parse() is var states && states is { Operator: Operator.Label, Name: "\"init\"" } && !model.HasOwnInitLabel
        ? null
        : WithQueries(states);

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
        if (index < 0 || index >= names.Count)
        {
            throw new InputException(name is null ? $"there is no reward structure {number}: the model has {names.Count}"
                : $"unknown reward structure \"{name}\"{Spelling.Suggest(name, names.OfType<string>())}", place);
        }

        return reader.Is("/") ? throw reader.Refuse("a ratio of rewards") : model.Rewards[index];
    }

    private string? TakeAny(params ReadOnlySpan<string> texts) => texts.Contains(reader.Current.Text) ? reader.Take().Text : null;
}
