using Mdp.Core;

namespace Mdp.Formats;

/// <summary>Turns the syntax of one path formula into a <see cref="PathFormula"/>.</summary>
/// <param name="scope">The names that bounds may use.</param>
/// <param name="bindCondition">Binds a part that has no temporal operator.</param>
internal sealed class PathBinder(Scope scope, Func<Expression, StateFormula> bindCondition)
{
    public const int MostOperators = 200;

    /// <summary>A formula's nodes, with its atoms and with each <c>&lt;=&gt;</c> written out.</summary>
    private const int MostNodes = 5 * MostOperators;

    private readonly List<Atom> atoms = [];

    public static UnsupportedInputException TooLong(SourcePlace? place) =>
        new($"this path formula passes the limit of {MostOperators} operators", place);

    public PathFormula Bind(Expression syntax)
    {
        if (DeepStack.IsLow)
        {
            return DeepStack.Continue(Bind, syntax);
        }

        var operators = syntax.Nodes().Count(node => node.Operator == Operator.Temporal);
        if (operators == 0)
        {
            return BindAtom(syntax);
        }

        var formula = operators <= MostOperators ? Join(syntax, Array.ConvertAll(syntax.Operands, Bind)) : throw TooLong(syntax.Place);
        return formula.Node.Nodes().Skip(MostNodes).Any() ? throw TooLong(syntax.Place) : WithBounds(formula, syntax.Bounds);
    }

    private static PathFormula Join(Expression syntax, PathFormula[] parts) => (syntax.Operator, syntax.Name) switch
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
        (Operator.Temporal, "R") => parts[0].Releases(parts[1]),
        _ => throw new InputException("type error: only !, &, |, => and <=> can join path formulas", syntax.Place),
    };

    private PathFormula BindAtom(Expression syntax)
    {
        if (syntax is { IsLiteral: true, Sort: Sort.Bool })
        {
            return new PathFormula(syntax.Value.IsTrue ? PathNode.True : PathNode.False);
        }

        return syntax.Operator == Operator.Not ? !Shared(syntax.Operands[0]) : Shared(syntax);
    }

    /// <summary>A condition that is written twice is one atom, which keeps the automaton small.</summary>
    private PathFormula Shared(Expression syntax)
    {
        var atom = atoms.Find(other => other.Syntax.HasSameStructureAs(syntax));
        if (atom is null)
        {
            atom = new Atom(syntax, bindCondition(syntax));
            atoms.Add(atom);
        }

        return PathFormula.Of(atom.Formula);
    }

    private PathFormula WithBounds(PathFormula formula, IReadOnlyList<PathBound> bounds)
    {
        foreach (var bound in bounds.Where(bound => bound.Reward is not null))
        {
            var window = bound.Window(scope);
            formula = formula.Gathering(new Reward(bound.Reward!), window.Least, window.Most);
        }

        return PathBound.StepWindow(bounds, scope) is { IsEverything: false } steps ? formula.AtSteps(steps.Least, steps.Most) : formula;
    }

    private sealed record Atom(Expression Syntax, StateFormula Formula);
}
