namespace Mdp.Core;

/// <summary>
/// Any formula of LTL as a Boolean combination of persistence and recurrence formulas, which have simple deterministic automata.
/// The rules are after Esparza, Rubio and Sickert, "A Simple Rewrite System for the Normalization of Linear Temporal Logic" (2022).
/// Each splits on whether something happens infinitely often, and leaves fewer distinct temporal operators nested the wrong way round.
/// </summary>
internal sealed class NormalForm
{
    /// <summary>The most operators that the rules may handle, over all their steps.</summary>
    private const int MostOperators = 20_000;

    private readonly List<PathNode> parts = [];
    private int operators;

    /// <exception cref="UnsupportedInputException">The normal form is too large.</exception>
    public NormalForm(PathNode formula) => Acceptance = AcceptanceOf(Normalise(formula));

    /// <summary>The formulas that are combined.</summary>
    public IReadOnlyList<PathNode> Parts => parts;

    /// <summary>
    /// The combination. A part has the mark of its place. A persistence formula holds if its mark is met only finitely often,
    /// and any other if it is met infinitely often.
    /// </summary>
    public Acceptance Acceptance { get; }

    private static bool IsCombination(PathNode node) => node is { Operator: PathOperator.And or PathOperator.Or, IsAboutOneState: false };

    private static PathNode Both(PathNode left, PathNode right) => Folded(new PathNode(PathOperator.And, left, right));

    private static PathNode Either(PathNode left, PathNode right) => Folded(new PathNode(PathOperator.Or, left, right));

    private static PathNode Until(PathNode left, PathNode right) => Folded(new PathNode(PathOperator.Until, left, right));

    private static PathNode Eventually(PathNode node) => Until(PathNode.True, node);

    private static PathNode Always(PathNode node) => Folded(new PathNode(PathOperator.Release, PathNode.False, node));

    /// <summary>What holds while an invariant lasts: a, in <c>a W b</c> and in <c>b R a</c>.</summary>
    private static PathNode Meanwhile(PathNode invariant) => invariant.Operator == PathOperator.Release ? invariant.Right! : invariant.Left!;

    /// <summary>What ends an invariant.</summary>
    private static PathNode AtEnd(PathNode invariant) =>
        invariant.Operator == PathOperator.Release ? Both(invariant.Left!, invariant.Right!) : invariant.Right!;

    /// <summary>The outermost operator without the constants among its operands, where that is possible.</summary>
    private static PathNode Folded(PathNode node) => (node.Operator, node.Left?.Operator, node.Right?.Operator) switch
    {
        (PathOperator.And, PathOperator.False, _) or (PathOperator.And, _, PathOperator.True) => node.Left!,
        (PathOperator.Or, PathOperator.True, _) or (PathOperator.Or, _, PathOperator.False) => node.Left!,
        (PathOperator.And or PathOperator.Or, PathOperator.True or PathOperator.False, _) => node.Right!,
        _ when node.Steps.Least > 0 => node,
        (PathOperator.WeakUntil, PathOperator.True, _) => node.Left!,
        (PathOperator.WeakUntil, _, PathOperator.False) =>
            Folded(node with { Operator = PathOperator.Release, Left = node.Right, Right = node.Left }),
        (_, _, PathOperator.True or PathOperator.False) => node.Right!,
        (PathOperator.Until or PathOperator.WeakUntil, PathOperator.False, _) or (PathOperator.Release, PathOperator.True, _) => node.Right!,
        _ => node,
    };

    private static PathNode WithOperands(PathNode node, Func<PathNode, PathNode> change) =>
        node.Right is null ? node : Folded(node with { Left = node.Left is null ? null : change(node.Left), Right = change(node.Right) });

    private static PathNode Replace(PathNode node, PathNode old, PathNode by) =>
        node.Spelled == old ? by : WithOperands(node.Spelled, operand => Replace(operand, old, by));

    /// <summary>An equal formula that is nearer to the normal form.</summary>
    private static PathNode Rewrite(PathNode formula)
    {
        if (formula.Nodes().FirstOrDefault(node => node.Steps is { Least: > 0, Most: null }) is { } late)
        {
            return Replace(formula, late, WithoutLowerBound(late));
        }

        return formula switch
        {
            { IsAlways: true, Right.IsEventually: true } => InfinitelyOften(formula.Right.Right!),
            { IsEventually: true, Right.IsAlways: true } => FromSomeTimeOn(formula.Right.Right!),
            _ => AnyOther(formula),
        };
    }

    /// <summary><c>a U&gt;=k b</c> is <c>(G&lt;=k-1 a) &amp; (F[k,k] (a U b))</c>, and R is its dual.</summary>
    private static PathNode WithoutLowerBound(PathNode late)
    {
        var before = new CounterWindow(0, late.Steps.Least - 1);
        var then = new PathNode(PathOperator.Until, PathNode.True, late with { Steps = default })
        {
            Steps = new CounterWindow(late.Steps.Least, late.Steps.Least),
        };
        return late.Operator == PathOperator.Until
            ? Both(Folded(new PathNode(PathOperator.Release, PathNode.False, late.Left) { Steps = before }), then)
            : Either(Folded(new PathNode(PathOperator.Until, PathNode.True, late.Left) { Steps = before }), then);
    }

    /// <summary><c>G F</c> of a formula with an invariant in it. That either always ends, or holds from some time on.</summary>
    private static PathNode InfinitelyOften(PathNode formula)
    {
        var invariant = formula.Nodes().First(node => node.IsInvariant);
        var ending = Replace(formula, invariant, Until(Meanwhile(invariant), AtEnd(invariant)));
        var lasting = Replace(formula, invariant, PathNode.True);
        return Either(Always(Eventually(ending)), Both(Eventually(Always(Meanwhile(invariant))), Always(Eventually(lasting))));
    }

    /// <summary><c>F G</c> of a formula with an eventuality in it. That is either always fulfilled, or false from some time on.</summary>
    private static PathNode FromSomeTimeOn(PathNode formula)
    {
        var eventuality = formula.Nodes().First(node => node.IsEventuality);
        return Either(AlwaysFulfilled(Eventually(Always(formula)), eventuality), Eventually(Always(Replace(formula, eventuality, PathNode.False))));
    }

    /// <summary>The same split, on an eventuality inside any invariant.</summary>
    private static PathNode AnyOther(PathNode formula)
    {
        var eventuality = formula.Nodes().Where(node => node.IsInvariant).SelectMany(node => node.Nodes()).First(node => node.IsEventuality);
        return Either(AlwaysFulfilled(formula, eventuality), FalseInTheEnd(formula));

        // An invariant that never ends must then do without the eventuality from some time on.
        PathNode FalseInTheEnd(PathNode node) => node.Spelled switch
        {
            var own when own == eventuality || !own.Nodes().Contains(eventuality) => own,
            { IsInvariant: true } own => Until(
                FalseInTheEnd(Meanwhile(own)), Either(FalseInTheEnd(AtEnd(own)), Always(Replace(Meanwhile(own), eventuality, PathNode.False)))),
            var own => WithOperands(own, FalseInTheEnd),
        };
    }

    /// <summary>Where b holds infinitely often, <c>a U b</c> is <c>a W b</c>.</summary>
    private static PathNode AlwaysFulfilled(PathNode formula, PathNode eventuality) =>
        Both(Always(Eventually(eventuality.Right!)), Replace(formula, eventuality, Folded(eventuality with { Operator = PathOperator.WeakUntil })));

    private PathNode Normalise(PathNode formula)
    {
        operators += IsCombination(formula) ? 1 : formula.Nodes().Take(MostOperators).Count();
        if (operators >= MostOperators)
        {
            throw new UnsupportedInputException(
                $"a path formula whose normal form takes more than {Numbers.Count(MostOperators)} operators is not supported");
        }

        // Several small automata take less room than their product, of which runs reach only a part.
        return formula switch
        {
            _ when IsCombination(formula) => WithOperands(formula, Normalise),
            { IsAlways: true, IsSafety: false, Right.Operator: PathOperator.And } =>
                WithOperands(formula.Right, operand => Normalise(Always(operand))),
            { IsEventually: true, IsCoSafe: false, Right.Operator: PathOperator.Or } =>
                WithOperands(formula.Right, operand => Normalise(Eventually(operand))),
            { IsPersistence: true } or { IsRecurrence: true } => formula,
            _ => Normalise(Rewrite(formula)),
        };
    }

    private Acceptance AcceptanceOf(PathNode formula) => formula.Operator switch
    {
        PathOperator.True => Acceptance.True,
        PathOperator.False => Acceptance.False,
        PathOperator.And when IsCombination(formula) => AcceptanceOf(formula.Left!) & AcceptanceOf(formula.Right!),
        PathOperator.Or when IsCombination(formula) => AcceptanceOf(formula.Left!) | AcceptanceOf(formula.Right!),
        _ => formula.IsPersistence ? Acceptance.Fin(MarkOf(formula)) : Acceptance.Inf(MarkOf(formula)),
    };

    private int MarkOf(PathNode part)
    {
        if (!parts.Contains(part))
        {
            parts.Add(part);
        }

        return parts.Count <= Acceptance.MostMarks
            ? parts.IndexOf(part)
            : throw new UnsupportedInputException($"a path formula that needs more than {Acceptance.MostMarks} automata is not supported");
    }
}
