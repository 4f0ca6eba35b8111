using Mdp.Core;

namespace Mdp.Formats;

/// <summary>What a query's value is compared with, as in <c>&gt;= 0.9</c>.</summary>
internal sealed record Threshold(Operator Relation, Value Value);

/// <summary>
/// Makes objectives of what the properties of both languages come down to: expressions over states and paths, whose own queries are bound already.
/// </summary>
internal sealed class QueryBinder(ModelContents model, Scope scope)
{
    /// <summary>How deep queries may stand inside each other.</summary>
    public const int MostNesting = 50;

    /// <summary>A query as a leaf of an expression.</summary>
    public static Expression Leaf(Objective query, SourcePlace? place) =>
        new(Operator.Query, place) { Query = query, Name = query.ToString(), Sort = query.IsClaim ? Sort.Bool : Sort.Real };

    /// <summary>A sum of a reward that has no path formula, such as <c>C&lt;=k</c>.</summary>
    public static Objective Sum(RewardStructure reward, Func<Reward, Quantity> quantity) =>
        Finished(quantity(new Reward(reward)).Undirected, ReadsDeadlocks(reward));

    /// <summary>A whole property: one query, or any expression, which speaks of the initial states.</summary>
    public Objective Property(Expression syntax) => syntax.Query ?? Of(Core.Filter.OverInitialStates(Formula(syntax)) with { Place = syntax.Place });

    /// <summary>Without <paramref name="states"/>, the filter is over the initial ones.</summary>
    public Objective Filter(FilterKind kind, Expression values, Expression? states, SourcePlace place)
    {
        var filter = new Filter(kind, Formula(values), states is null ? null : Condition(states)) { Place = place };
        var wanted = filter.Values.IsBoolean ? "numbers" : "Booleans";
        return filter.Fits ? Of(filter) : throw new InputException($"type error: the filter {Objective.KindName(kind)} takes {wanted}", place);
    }

    public Objective Probability(Expression path) => Over(path, Objective.Of, reward: null);

    public Objective Share(Expression states) => Over(states, Objective.ShareOf, reward: null);

    public Objective RewardUntil(RewardStructure reward, Expression path) =>
        Over(path, formula => new Reward(reward).Until(formula).Undirected, reward);

    /// <summary>
    /// CTL's E and A. A run that satisfies a co-safe formula shows so in finitely many steps, which have a positive probability.
    /// So E over such a formula is <c>Pmax&gt;0</c>, and A over its negation is <c>P&gt;=1</c>.
    /// </summary>
    public Objective Quantified(bool isUniversal, Expression path, SourcePlace place)
    {
        var probability = Over(path, formula => Objective.Of(Checked(formula)), reward: null);
        return isUniversal
            ? Ask(probability, Direction.Min, new Threshold(Operator.AtLeast, Value.Of(1)), place)
            : Ask(probability, Direction.Max, new Threshold(Operator.Greater, Value.Of(0)), place);

        PathFormula Checked(PathFormula formula)
        {
            var (what, instead) = isUniversal ? ("A over an F or a U", "P>=1") : ("E over a G, a W or an R", "Pmax>0");
            return (isUniversal ? !formula : formula).Node.IsCoSafe
                ? formula
                : throw new UnsupportedInputException(
                    $"the operator {what} without a step bound is not supported; {instead} asks the same, except for runs of probability 0", place);
        }
    }

    /// <summary>Gives a quantity its direction and, if there is a threshold, its bound.</summary>
    public Objective Ask(Objective quantity, Direction? direction, Threshold? threshold, SourcePlace place)
    {
        if (threshold is not null)
        {
            var bound = BoundOf(threshold, quantity, place);

            // Without a direction, a bound speaks of every strategy, so the worst one decides.
            var worst = bound.IsUpper ? Direction.Max : Direction.Min;
            return quantity.With(model.IsChain ? worst : direction ?? worst, bound);
        }

        if (direction is null && !model.IsChain)
        {
            var letter = quantity.Goal.Payoff.Letter;
            throw new InputException($"an MDP needs {letter}max=? or {letter}min=?, not {letter}=?", place);
        }

        return direction == Direction.Min ? quantity.Min() : quantity.Max();
    }

    private static Bound BoundOf(Threshold threshold, Objective quantity, SourcePlace place)
    {
        var value = threshold.Value;
        if (!quantity.Goal.Payoff.MayBe(value.Real))
        {
            var range = (quantity.Goal.Top > 1, double.IsFinite(value.Real)) switch
            {
                (false, _) => "between 0 and 1",
                (true, false) => "finite",
                (true, true) => "at least 0, as the rewards are",
            };
            throw new InputException($"the bound {Numbers.Exact(value.Real)} must be {range}", place);
        }

        var isUpper = threshold.Relation is Operator.Less or Operator.AtMost;
        var isStrict = threshold.Relation is Operator.Less or Operator.Greater;
        return new Bound(value.Real, isUpper, isStrict)
        {
            Excess = double.IsInteger(value.Real) ? RealArithmetic.Apply(Operator.Subtract, value, Value.Of(value.Real)).Real : 0,
        };
    }

    private static bool ReadsDeadlocks(RewardStructure? reward) => reward is JaniReward { ReadsDeadlocks: true };

    private static Objective Of(Filter filter) => Finished(Objective.Of(filter), filter.ReadsDeadlocks);

    private static Objective Finished(Objective objective, bool readsDeadlocks)
    {
        objective.IsCompiled = true;
        objective.ReadsDeadlocks = readsDeadlocks;
        return objective;
    }

    private Objective Over(Expression path, Func<PathFormula, Objective> ask, RewardStructure? reward)
    {
        try
        {
            var formula = new PathBinder(scope, Condition).Bind(path);
            var readsDeadlocks = ReadsDeadlocks(reward) || formula.Node.Nodes().Any(node =>
                node.Atom?.ReadsDeadlocks == true || node.Gathered?.Any(bound => ReadsDeadlocks(bound.Reward)) == true);
            return Finished(ask(formula), readsDeadlocks);
        }
        catch (UnsupportedInputException error) when (error.Place is null)
        {
            // The core knows no places.
            throw new UnsupportedInputException(error.Cause, path.Place);
        }
    }

    private StateFormula Condition(Expression syntax) => Formula(syntax, scope.Bind(syntax, Sort.Bool, "a condition"));

    private StateFormula Formula(Expression syntax)
    {
        var bound = scope.Bind(syntax);
        return bound.Sort == Sort.Array
            ? throw new InputException("type error: a property must be a Boolean or a number, but this is an array", syntax.Place)
            : Formula(syntax, bound);
    }

    private StateFormula Formula(Expression syntax, Expression bound)
    {
        if (bound.Query is { } query)
        {
            return StateFormula.Of(query);
        }

        var text = ExpressionPrinter.Print(syntax);
        var expression = new QueryExpression(model.InState(bound), model.Model.Variables);
        return new StateFormula
        {
            Text = text,
            IsBoolean = bound.Sort == Sort.Bool,
            Parts = expression.Queries,
            Combine = queries => state => expression.Evaluate(state, queries),
            Condition = expression.Predicate is { } predicate ? Feature.Condition(text, predicate) : null,
            ReadsDeadlocks = bound.Contains(Operator.Deadlock) || expression.Queries.Any(part => part.ReadsDeadlocks),
        };
    }
}
