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
    public Obligation Or(Func<Obligation> other) =>
        !IsMet && other() is { IsBroken: false } more ? new(WithoutNeedless(alternatives, more.alternatives, IsStronger)) : this;

    /// <inheritdoc cref="Or"/>
    public Obligation And(Func<Obligation> other)
    {
        if (IsMet || IsBroken)
        {
            return IsMet ? other() : this;
        }

        var others = other().alternatives;
        if (alternatives.Count * others.Count > MostAlternatives)
        {
            throw PhaseAutomaton.TooLarge();
        }

        var pairs = alternatives.SelectMany(_ => others, (a, b) => WithoutNeedless(a, b, (part, stronger) => stronger.Implies(part)));
        return new(WithoutNeedless([], pairs, IsStronger));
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

    /// <summary>Whether one alternative implies another.</summary>
    private static bool IsStronger(List<PathNode> parts, List<PathNode> weaker)
    {
        foreach (var needed in weaker)
        {
            var isImplied = false;
            for (var i = 0; i < parts.Count && !isImplied; i++)
            {
                isImplied = parts[i].Implies(needed);
            }

            if (!isImplied)
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>The items that no other one makes needless. Of two that make each other so, the first stays.</summary>
    /// <param name="first">Items of which none makes another needless.</param>
    /// <param name="more">Any more.</param>
    /// <param name="isNeedless">Whether an item is needless beside another.</param>
    private static List<T> WithoutNeedless<T>(List<T> first, IEnumerable<T> more, Func<T, T, bool> isNeedless)
    {
        List<T> kept = [.. first];
        foreach (var item in more)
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
