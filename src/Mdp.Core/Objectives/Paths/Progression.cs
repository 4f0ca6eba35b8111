namespace Mdp.Core;

/// <summary>What is left of a path formula once a state has been read (Bacchus and Kabanza, 2000).</summary>
/// <param name="holds">Whether an atom, or its negation, holds in the state; null if that is not known.</param>
internal sealed class Progression(Func<PathNode, bool?> holds)
{
    /// <summary>The first atom that was needed and is not known, if any. The work then ends, and its results mean nothing.</summary>
    public PathNode? Missing { get; private set; }

    public Obligation After(Obligation obligation) => obligation.Replace(After);

    /// <summary>The same operator from the next step on, or <paramref name="atEnd"/> if this was the last step of its window.</summary>
    private static Obligation Later(PathNode node, Obligation atEnd) =>
        node.Steps.Most == 0 ? atEnd : Obligation.OfPart(node with { Steps = node.Steps.Later() });

    /// <summary>An X takes a step even if nothing is asked of the next state. A reward until the formula holds counts that step.</summary>
    private static Obligation InNextState(PathNode formula)
    {
        var obligation = Obligation.Of(formula);
        return obligation.IsMet ? Obligation.OfPart(PathNode.True) : obligation;
    }

    private Obligation Read(PathNode atom)
    {
        var truth = holds(atom);
        Missing = truth is null ? atom : null;
        return truth == true ? Obligation.Met : Obligation.Broken;
    }

    private Obligation After(PathNode node)
    {
        var (left, right) = (node.Left!, node.Right!);
        var isBeforeWindow = node.Steps.Least > 0;
        return node.Operator switch
        {
            _ when Missing is not null => Obligation.Broken,
            PathOperator.Atom => Read(node),
            PathOperator.Next => InNextState(right),
            PathOperator.Until => (isBeforeWindow ? Obligation.Broken : After(right)).Or(() => Later(node, Obligation.Broken).And(() => After(left))),
            PathOperator.Release => (isBeforeWindow ? Obligation.Met : After(right)).And(() => Later(node, Obligation.Met).Or(() => After(left))),
            PathOperator.WeakUntil when isBeforeWindow => After(node.Spelled),
            PathOperator.WeakUntil => After(right).Or(() => After(left).And(() => Later(node, Obligation.Met))),
            _ => After(Obligation.Of(node)),
        };
    }
}
