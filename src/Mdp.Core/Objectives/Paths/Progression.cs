namespace Mdp.Core;

/// <summary>
/// What is left of a path formula once a state has been read (Bacchus and Kabanza, 2000). A formula that is left is a set of alternatives,
/// each a set of parts that must all hold. Nothing in it is implied by the rest, so there are only finitely many.
/// </summary>
/// <param name="holds">Whether an atom, or its negation, holds in the state.</param>
internal sealed class Progression(Func<PathNode, bool> holds)
{
    private static List<List<PathNode>> Always => [[]];

    private static List<List<PathNode>> Never => [];

    public static List<List<PathNode>> Alternatives(PathNode formula) => formula.Operator switch
    {
        PathOperator.True => Always,
        PathOperator.False => Never,
        PathOperator.And => Both(Alternatives(formula.Left!), () => Alternatives(formula.Right!)),
        PathOperator.Or => Either(Alternatives(formula.Left!), () => Alternatives(formula.Right!)),
        _ => [[formula]],
    };

    public List<List<PathNode>> After(List<List<PathNode>> formula) =>
        formula.Aggregate(Never, (any, parts) => Either(any, () => parts.Aggregate(Always, (all, part) => Both(all, () => After(part)))));

    private static List<List<PathNode>> Either(List<List<PathNode>> first, Func<List<List<PathNode>>> second) =>
        first is [[]]
            ? first
            : Without([.. first, .. second()], (parts, other) => other.TrueForAll(needed => parts.Exists(part => part.Implies(needed))));

    private static List<List<PathNode>> Both(List<List<PathNode>> first, Func<List<List<PathNode>>> second)
    {
        var others = first is [] ? Never : second();
        if (first.Count * others.Count > PhaseAutomaton.MostAlternatives)
        {
            throw PhaseAutomaton.TooLarge();
        }

        return Either(Never, () => [.. first.SelectMany(_ => others, (a, b) => Without([.. a, .. b], (part, other) => other.Implies(part)))]);
    }

    /// <summary>The items that no other one makes needless. Of two that make each other so, the first stays.</summary>
    private static List<T> Without<T>(List<T> items, Func<T, T, bool> isNeedless)
    {
        var kept = new List<T>();
        foreach (var item in items.Where(item => !kept.Exists(other => isNeedless(item, other))))
        {
            kept.RemoveAll(other => isNeedless(other, item));
            kept.Add(item);
        }

        return kept;
    }

    private List<List<PathNode>> After(PathNode node)
    {
        var (left, right, isEarly) = (node.Left!, node.Right!, node.Steps.Least > 0);
        return node.Operator switch
        {
            PathOperator.Atom => holds(node) ? Always : Never,
            PathOperator.Next => Alternatives(right),
            PathOperator.Until => Either(isEarly ? Never : After(right), () => Both(Later(Never), () => After(left))),
            PathOperator.Release => Both(isEarly ? Always : After(right), () => Either(Later(Always), () => After(left))),
            PathOperator.WeakUntil when isEarly => After(node.Negation().Negation()),
            PathOperator.WeakUntil => Either(After(right), () => Both(After(left), () => Later(Always))),
            _ => After(Alternatives(node)),
        };

        List<List<PathNode>> Later(List<List<PathNode>> atEnd) => node.Steps.Most == 0 ? atEnd : [[node with { Steps = node.Steps.Later() }]];
    }
}
