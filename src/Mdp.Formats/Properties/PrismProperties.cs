using Mdp.Core;

namespace Mdp.Formats;

/// <summary>Turns one property in PRISM's or Storm's spelling into an objective, or refuses it by name.</summary>
internal sealed class PrismProperties
{
    private readonly TokenReader reader;
    private readonly ModelContents model;
    private readonly PropertySet properties;
    private readonly Scope scope;
    private readonly ExpressionParser expressions;
    private readonly BoundParser bounds;
    private readonly QueryBinder binder;
    private int depth;

    /// <param name="reader">The property's tokens.</param>
    /// <param name="model">The model.</param>
    /// <param name="properties">The names and the other properties that it may refer to.</param>
    public PrismProperties(TokenReader reader, ModelContents model, PropertySet properties)
    {
        this.reader = reader;
        this.model = model;
        this.properties = properties;
        scope = properties.Scope;
        expressions = new ExpressionParser(reader, inProperty: true);
        bounds = new BoundParser(reader, scope, ParseRewardName);
        binder = new QueryBinder(model, scope);
    }

    public Objective Bind(Expression property) => binder.Property(WithQueries(property));

    /// <summary>Binds the queries in an expression, which its parser has only skipped, and the names of other properties.</summary>
    private Expression WithQueries(Expression syntax)
    {
        if (DeepStack.IsLow)
        {
            return DeepStack.Continue(WithQueries, syntax);
        }

        return syntax.Operator switch
        {
            Operator.Query => QueryBinder.Leaf(ParseQueryAt(syntax), syntax.Place),
            Operator.Label when !scope.Has(syntax.Name) && properties.Referred(syntax.Name[1..^1]) is { } other =>
                QueryBinder.Leaf(other, syntax.Place),
            _ when syntax.Operands.Length == 0 => syntax,
            _ => new Expression(syntax.Operator, syntax.Place, Array.ConvertAll(syntax.Operands, WithQueries))
            {
                Name = syntax.Name,
                Bounds = syntax.Bounds,
            },
        };
    }

    private Objective ParseQueryAt(Expression skipped)
    {
        if (++depth > QueryBinder.MostNesting)
        {
            throw new UnsupportedInputException($"this property passes the limit of {QueryBinder.MostNesting} nested queries", skipped.Place);
        }

        var resumeAt = reader.Position;
        reader.Position = skipped.Index;
        var query = ParseQuery(skipped.Name);
        var text = reader.TextOf(skipped.Index, reader.Position);
        reader.Position = resumeAt;
        depth--;
        return query.Named(text);
    }

    private Objective ParseQuery(string name) => name switch
    {
        "filter" => ParseFilter(),
        "P" or "Pmin" or "Pmax" or "R" or "Rmin" or "Rmax" or "T" or "Tmin" or "Tmax" => ParseMeasure(name),
        "S" or "Smin" or "Smax" or "LRA" or "LRAmin" or "LRAmax" => ParseMeasure(name),
        "E" or "A" => ParseQuantifier(),
        "multi" or "multilex" => throw reader.Refuse($"a query with several objectives (the operator {name})"),
        "quantile" => throw reader.Refuse("a quantile (the operator quantile)"),
        "<" or "[" => throw reader.Refuse("a coalition of players in a game (the operator <<..>>)"),
        _ => throw reader.Refuse($"the operator {name}"),
    };

    /// <summary>A query with P, R, T, S or LRA.</summary>
    private Objective ParseMeasure(string name)
    {
        var start = reader.Position++;
        var measure = name.Length > 3 ? name[..^3] : name;
        var reward = measure switch { "R" => ParseRewardName(), "T" => Reward.Steps.Structure, _ => null };
        Direction? direction = (name == measure ? reader.TakeAny("min", "max") : name[^3..]) switch
        {
            "min" => Direction.Min,
            "max" => Direction.Max,
            _ => null,
        };
        var place = reader.Place;
        var threshold = ParseThreshold();
        reader.Expect("[");
        var quantity = measure switch
        {
            "P" => binder.Probability(ParsePath()),
            "S" or "LRA" => binder.Share(ParsePath()),
            _ => ParseRewardFormula(reward!),
        };
        if (reader.Is("|") && reader.Is("|", 1))
        {
            throw reader.Refuse("a conditional probability or reward (||)");
        }

        var query = binder.Ask(quantity, direction, threshold, place);
        if (reader.Is("{"))
        {
            query = ParseFilterInBraces(query.Named(reader.TextOf(start, reader.Position) + " ]"));
        }

        reader.Expect("]");
        return query;
    }

    /// <summary>Null for <c>=?</c>.</summary>
    private Threshold? ParseThreshold()
    {
        var relation = reader.TakeAny("=", "<", "<=", ">", ">=") ?? throw reader.Unexpected("'=?' or a bound");
        if (relation == "=")
        {
            reader.Expect("?");
            return null;
        }

        return new Threshold(ExpressionParser.InfixOf(relation)!.Value, scope.BindConstant(expressions.Parse(), Sort.Real, "the bound").Value);
    }

    private Objective ParseQuantifier()
    {
        var place = reader.Place;
        var isUniversal = reader.Take().Text == "A";
        reader.Expect("[");
        var query = binder.Quantified(isUniversal, ParsePath(), place);
        reader.Expect("]");
        return query;
    }

    private Expression ParsePath() => WithQueries(new PathParser(reader, bounds).Parse());

    private Objective ParseRewardFormula(RewardStructure structure)
    {
        if (reader.Current.Text is "S" or "LRA" or "MP" && reader.Peek(1).Text is "]" or "{" or "|")
        {
            reader.Take();
            return QueryBinder.Sum(structure, reward => reward.LongRunAverage());
        }

        if (reader.TryTake("I"))
        {
            reader.Expect("=");
            var instant = PathBound.Steps(bounds.ParseLimit(), scope);
            return QueryBinder.Sum(structure, reward => reward.Instantaneous(instant));
        }

        return reader.Is("Cdiscount") || bounds.IsAtOperator("C") ? ParseCumulative(structure) : binder.RewardUntil(structure, ParsePath());
    }

    /// <summary>A C, perhaps with a bound, and perhaps with a discount.</summary>
    private Objective ParseCumulative(RewardStructure structure)
    {
        var place = reader.Place;
        var isDiscounted = reader.TryTake("Cdiscount");
        var steps = isDiscounted ? null : HorizonOf(bounds.TakeOperator());
        if (!isDiscounted && !reader.TryTake("discount"))
        {
            return QueryBinder.Sum(structure, reward => steps is null ? reward.Total() : reward.Cumulative(steps.Value));
        }

        reader.Expect("=");
        var discount = scope.BindConstant(bounds.ParseLimit(), Sort.Real, "a discount").Value;
        var complement = RealArithmetic.Apply(Operator.Subtract, Value.Of(1), discount).Real;
        return QueryBinder.Sum(structure, reward => complement switch
        {
            0 when steps is not null => reward.Cumulative(steps.Value),
            > 0 when discount.Real > 0 => reward.Discounted(discount.Real, complement, steps),
            _ => throw new InputException("a discount must be above 0 and below 1", place),
        });
    }

    /// <summary>How many steps a C sums; null for all.</summary>
    private int? HorizonOf(List<PathBound> limits)
    {
        if (limits.Find(bound => bound.Reward is not null) is { } onReward)
        {
            throw new UnsupportedInputException("a cumulative reward up to a bound on another reward is not supported", onReward.Place);
        }

        return limits.Find(bound => bound.Lower is not null) is { } lower
            ? throw new InputException("a cumulative reward takes no lower bound; write C<=k", lower.Place)
            : PathBound.StepWindow(limits, scope).Most;
    }

    private Objective ParseFilter()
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
            "state" or "values" => FilterKind.Only,
            "range" or "argmin" or "argmax" or "print" or "printall" or "store" =>
                throw reader.Refuse($"the filter {reader.Current.Text}, whose answer is no one value,"),
            _ => throw reader.Unexpected("a filter such as min, max, forall or exists"),
        };
        reader.Take();
        reader.Expect(",");
        var values = WithQueries(expressions.Parse());
        var states = reader.TryTake(",") ? ParseStates() : Expression.Of(true);
        reader.Expect(")");
        return binder.Filter(kind, values, states, place);
    }

    /// <summary>PRISM's older spelling, as in <c>Pmax=? [ F a {b}{min} ]</c>.</summary>
    private Objective ParseFilterInBraces(Objective query)
    {
        var place = reader.Place;
        reader.Expect("{");
        var states = ParseStates();
        reader.Expect("}");
        var kind = query.IsClaim ? FilterKind.ForAll : FilterKind.Only;
        if (reader.TryTake("{"))
        {
            kind = (reader.TakeAny("min", "max") ?? throw reader.Unexpected("min or max")) == "min" ? FilterKind.Min : FilterKind.Max;
            reader.Expect("}");
        }

        return reader.Is("{")
            ? throw reader.Refuse("a filter for both the least and the greatest value")
            : binder.Filter(kind, QueryBinder.Leaf(query, place), states, place);
    }

    /// <summary>Null for the initial states, which can be listed without exploring the rest.</summary>
    private Expression? ParseStates()
    {
        var states = expressions.Parse();
        return properties.MeansInitialStates(states) ? null : WithQueries(states);
    }

    /// <summary>A name or a number in braces. Without one it is the first structure.</summary>
    private RewardStructure ParseRewardName()
    {
        var place = reader.Place;
        if (!reader.TryTake("{"))
        {
            return RewardNumbered(1, place);
        }

        var structure = reader.Current.Kind == TokenKind.Quoted
            ? RewardNamed(reader.Take().Text[1..^1], place)
            : RewardNumbered(scope.BindInteger(expressions.Parse(), "the number of a reward structure"), place);
        reader.Expect("}");
        return reader.Is("/") ? throw reader.Refuse("a ratio of rewards") : structure;
    }

    private RewardStructure RewardNumbered(int number, SourcePlace place) => number >= 1 && number <= model.Rewards.Count
        ? model.Rewards[number - 1]
        : throw new InputException($"there is no reward structure {number}: the model has {model.Rewards.Count}", place);

    private RewardStructure RewardNamed(string name, SourcePlace place)
    {
        var known = model.Rewards.Select(structure => structure.Name).OfType<string>();
        return model.Rewards.FirstOrDefault(structure => structure.Name == name)
            ?? throw new InputException($"unknown reward structure \"{name}\"{Spelling.Suggest(name, known)}", place);
    }
}
