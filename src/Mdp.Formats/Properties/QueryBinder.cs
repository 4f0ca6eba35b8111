using Mdp.Core;

namespace Mdp.Formats;

/// <summary>What the properties of both languages come down to: formulas over states and paths, whose queries are bound already.</summary>
internal sealed class QueryBinder(ModelContents model, Scope scope)
{
    private readonly Dictionary<string, StateFormula> atoms = [];

    /// <summary>A query as a leaf of an expression.</summary>
    public static Expression Leaf(Objective query, SourcePlace? place) =>
        new(Operator.Query, place) { Part = query, Name = query.ToString(), Sort = query.IsClaim ? Sort.Bool : Sort.Real };

    /// <summary>Runs a step whose refusals know no place.</summary>
    public static T At<T>(SourcePlace? place, Func<T> step)
    {
        try
        {
            return step();
        }
        catch (UnsupportedInputException error) when (error.Place is null)
        {
            throw new UnsupportedInputException(error.Cause, place);
        }
    }

    /// <summary>A whole property: one query, or any expression, which speaks of the initial states.</summary>
    public Objective Property(Expression syntax) =>
        syntax.Part ?? Compiled(Objective.Of(Core.Filter.OverInitialStates(Formula(syntax)) with { Place = syntax.Place }));

    /// <summary>Without <paramref name="states"/>, the filter is over the initial ones.</summary>
    public Objective Filter(FilterKind kind, Expression values, Expression? states, SourcePlace place)
    {
        var filter = new Filter(kind, Formula(values), states is null ? null : Formula(states, isCondition: true)) { Place = place };
        return filter.Fits
            ? Compiled(Objective.Of(filter))
            : throw new InputException(
                $"type error: the filter {Objective.KindName(kind)} takes {(filter.Values.IsBoolean ? "numbers" : "Booleans")}", place);
    }

    public Objective Probability(Expression path) => At(path.Place, () => Objective.Of(Path(path)));

    public Objective RewardUntil(RewardStructure reward, Expression path) => At(path.Place, () => new Reward(reward).Until(Path(path)).Undirected);

    public int Steps(Expression syntax, bool isExcluded = false) =>
        Window(new PathBoundSyntax(null, syntax.Place!) { Upper = syntax, ExcludesUpper = isExcluded }).Most!.Value;

    /// <summary>Gives an objective its direction and, unless <paramref name="relation"/> is "=", its bound.</summary>
    public Objective Ask(Objective path, bool? maximise, string relation, double bound, SourcePlace place)
    {
        var letter = Compiled(path).Goal.Payoff.Letter;
        if (relation == "=")
        {
            return maximise is null && !model.IsChain
                ? throw new InputException($"an MDP needs {letter}max=? or {letter}min=?, not {letter}=?", place)
                : maximise == false ? path.Min() : path.Max();
        }

        if (!path.Goal.Payoff.MayBe(bound))
        {
            throw new InputException(
                $"the bound {Numbers.Exact(bound)} must be {(path.Reward is null ? "between 0 and 1" : "finite and not negative")}", place);
        }

        var claim = relation switch { "<" => path.Below(bound), "<=" => path.AtMost(bound), ">" => path.Above(bound), _ => path.AtLeast(bound) };
        return maximise is { } greatest && greatest != claim.Goal.Maximise && !model.IsChain ? claim.ForSomeStrategy() : claim;
    }

    private static Objective Compiled(Objective objective)
    {
        objective.IsCompiled = true;
        return objective;
    }

    private PathFormula Path(Expression syntax)
    {
        if (DeepStack.IsLow)
        {
            return DeepStack.Continue(Path, syntax);
        }

        if (syntax.Nodes().Count(node => node.Operator == Operator.Temporal) is var temporal
            && (temporal == 0 || temporal > PathParser.MostOperators))
        {
            return temporal == 0 ? Atom(syntax) : throw PathParser.TooLong(syntax.Place);
        }

        var parts = Array.ConvertAll(syntax.Operands, Path);
        var formula = (syntax.Operator, syntax.Name) switch
        {
            (Operator.Not, _) => !parts[0],
            (Operator.And, _) => parts[0] & parts[1],
            (Operator.Or, _) => parts[0] | parts[1],
            (Operator.Implies, _) => !parts[0] | parts[1],
            (Operator.Iff, _) => (parts[0] & parts[1]) | (!parts[0] & !parts[1]),
            (Operator.Temporal, "X") => parts[0].Next(),
            (Operator.Temporal, "F") => parts[0].Eventually(),
            (Operator.Temporal, "G") => parts[0].Always(),
            (Operator.Temporal, "U") => parts[0].Until(parts[1]),
            (Operator.Temporal, "W") => parts[0].WeakUntil(parts[1]),
            (Operator.Temporal, _) => parts[0].Releases(parts[1]),
            _ => throw new InputException("type error: only !, &, |, => and <=> can join path formulas", syntax.Place),
        };
        return formula.Node.Nodes().Skip(5 * PathParser.MostOperators).Any()
            ? throw PathParser.TooLong(syntax.Place)
            : (syntax.Bounds ?? []).Aggregate(formula, Bounded);
    }

    private PathFormula Atom(Expression syntax)
    {
        if (syntax is { IsLiteral: true, Sort: Sort.Bool })
        {
            return new PathFormula(syntax.Value.IsTrue ? PathNode.True : PathNode.False);
        }

        var plain = syntax.Operator == Operator.Not ? syntax.Operands[0] : syntax;
        var formula = Formula(plain, isCondition: true);

        // One condition that is written twice is one atom, unless its text was cut short.
        var atom = PathFormula.Of(formula.Text.Contains('…', StringComparison.Ordinal) || atoms.TryAdd(formula.Text, formula)
            ? formula
            : atoms[formula.Text]);
        return plain == syntax ? atom : !atom;
    }

    private PathFormula Bounded(PathFormula formula, PathBoundSyntax bound)
    {
        var (least, most) = Window(bound);
        if (bound.Reward is { } reward)
        {
            return formula.Gathering(new Reward(reward), least, most);
        }

        return formula.Node.Steps.IsEverything
            ? formula.AtSteps(least, most)
            : throw new InputException("this operator has two bounds on its steps", bound.Place);
    }

    private CounterWindow Window(PathBoundSyntax bound)
    {
        var (lower, upper) = (Limit(bound.Lower), Limit(bound.Upper));
        var least = lower is { } from ? Math.Max(0, bound.ExcludesLower ? Math.Floor(from) + 1 : Math.Ceiling(from)) : 0;
        var most = bound.ExcludesUpper ? Math.Ceiling(upper!.Value) - 1 : Math.Floor(upper ?? least);
        if (!(most < int.MaxValue || (bound.Reward is null && most == int.MaxValue)))
        {
            throw new InputException("this bound does not fit in 32 bits", bound.Place);
        }

        return least <= most
            ? new CounterWindow((int)least, upper is null ? null : (int)most)
            : throw new InputException(bound.Reward is null
                ? "this step bound leaves no step at all"
                : "no amount of the reward lies within this bound", bound.Place);

        double? Limit(Expression? end) =>
            end is null ? null : scope.BindConstant(end, bound.Reward is null ? Sort.Int : Sort.Real,
                bound.Reward is null ? "a step bound" : "a reward bound").Value.Real;
    }

    private StateFormula Formula(Expression syntax, bool isCondition = false)
    {
        var bound = scope.Bind(syntax);
        bound = Typing.As(bound, isCondition || bound.Sort == Sort.Array ? Sort.Bool : bound.Sort, "a condition", syntax.Place)
            .Substitute(leaf => model.Network?.InState(leaf));
        if (bound.Part is { } query)
        {
            return StateFormula.Of(query);
        }

        var leaves = bound.Nodes().Where(node => node.Part is not null).Distinct().ToList();
        var reader = new FormulaReader(bound, leaves, model.Model.Variables);
        return new StateFormula
        {
            Text = ExpressionPrinter.Print(syntax),
            IsBoolean = bound.Sort == Sort.Bool,
            Parts = [.. leaves.Select(leaf => leaf.Part!)],
            Combine = parts => state => reader.Read(state, parts),
            Test = leaves.Count == 0 && bound.Sort == Sort.Bool ? reader.Compiled.Holds : null,
        };
    }
}
