namespace Mdp.Core;

/// <summary>
/// What a run must still do, in disjunctive normal form: a set of alternatives, each a set of parts that must all hold.
/// Nothing in it is implied by the rest, so one formula gives rise to only finitely many. Two with the same sets are equal. Immutable.
/// </summary>
internal sealed class Obligation : IEquatable<Obligation>
{
    private const int MostAlternatives = 2000;

    private readonly List<List<PathNode>> alternatives;

    private Obligation(List<List<PathNode>> alternatives) => this.alternatives = alternatives;

    public static Obligation Met => new([[]]);

    public static Obligation Broken => new([]);

    public bool IsMet => alternatives is [[]];

    public bool IsBroken => alternatives is [];

    public static Obligation Of(PathNode formula) => formula.Operator switch
    {
        PathOperator.True => Met,
        PathOperator.False => Broken,
        PathOperator.And => Of(formula.Left!).And(() => Of(formula.Right!)),
        PathOperator.Or => Of(formula.Left!).Or(() => Of(formula.Right!)),
        _ => OfPart(formula),
    };

    /// <summary>The formula as one part, which is open until a state has been read for it, even if it is <c>true</c>.</summary>
    public static Obligation OfPart(PathNode part) => new([[part]]);

    /// <summary>The other is asked for only if it matters, so that atoms are read only then.</summary>
    public Obligation Or(Func<Obligation> other) => IsMet ? this : Minimal([.. alternatives, .. other().alternatives]);

    /// <inheritdoc cref="Or"/>
    public Obligation And(Func<Obligation> other)
    {
        var others = IsBroken ? [] : other().alternatives;
        if (alternatives.Count * others.Count > MostAlternatives)
        {
            throw PhaseAutomaton.TooLarge();
        }

        return Minimal([.. alternatives.SelectMany(_ => others, Both)]);

        static List<PathNode> Both(List<PathNode> a, List<PathNode> b) => WithoutNeedless([.. a, .. b], (part, stronger) => stronger.Implies(part));
    }

    /// <summary>The obligation with another in place of each part.</summary>
    public Obligation Replace(Func<PathNode, Obligation> replace) =>
        alternatives.Aggregate(Broken, (any, parts) => any.Or(() => parts.Aggregate(Met, (all, part) => all.And(() => replace(part)))));

    /// <summary>Only the alternatives all of whose parts pass a test. It is this very object if all do.</summary>
    public Obligation Where(Predicate<PathNode> passes) =>
        alternatives.FindAll(parts => parts.TrueForAll(passes)) is var kept && kept.Count < alternatives.Count ? new(kept) : this;

    public bool Equals(Obligation? other) => alternatives.Count == other?.alternatives.Count
        && alternatives.TrueForAll(parts => other.alternatives.Exists(theirs => parts.Count == theirs.Count && parts.TrueForAll(theirs.Contains)));

    public override bool Equals(object? obj) => Equals(obj as Obligation);

    /// <summary>Sums, so that the order does not count.</summary>
    public override int GetHashCode() =>
        alternatives.Aggregate(0, (sum, parts) => sum + HashCode.Combine(parts.Aggregate(0, (inner, part) => inner + part.GetHashCode())));

    /// <summary>The obligation as PRISM would write it.</summary>
    public override string ToString() => ToString(isNegated: false);

    /// <summary>The obligation, or its negation, as PRISM would write it.</summary>
    public string ToString(bool isNegated)
    {
        var (and, or) = isNegated ? (" | ", " & ") : (" & ", " | ");
        return alternatives.ConvertAll(parts => isNegated ? parts.ConvertAll(part => part.Negation()) : parts) switch
        {
            // A plain "true" or "false" is the name of a phase in which nothing is left to do.
            [[{ Operator: PathOperator.True or PathOperator.False } constant]] => $"({constant})",
            [[var only]] => only.ToString(),
            [var parts] => TextOf(parts),
            var all => string.Join(or, all.Select(parts => parts.Count > 1 ? $"({TextOf(parts)})" : TextOf(parts))),
        };

        string TextOf(List<PathNode> parts) => string.Join(and, parts.Select(part => part.AsOperand()));
    }

    /// <summary>Drops each alternative that implies another.</summary>
    private static Obligation Minimal(List<List<PathNode>> alternatives) =>
        new(WithoutNeedless(alternatives, (parts, weaker) => weaker.TrueForAll(needed => parts.Exists(part => part.Implies(needed)))));

    /// <summary>The items that no other one makes needless. Of two that make each other so, the first stays.</summary>
    private static List<T> WithoutNeedless<T>(List<T> items, Func<T, T, bool> isNeedless)
    {
        var kept = new List<T>();
        foreach (var item in items)
        {
            if (!kept.Exists(other => isNeedless(item, other)))
            {
                kept.RemoveAll(other => isNeedless(other, item));
                kept.Add(item);
            }
        }

        return kept;
    }
}
