namespace Mdp.Core.Hosts;

/// <summary>
/// Tells identifiers from counters, by what steps do with them. Both are small integers, so a node and a number of crashes often agree,
/// but a test that compares them means nothing.
/// </summary>
/// <param name="seen">The steps.</param>
/// <param name="indices">The parameters of actions that pick an element of a collection.</param>
internal sealed class IntegerRoles(Observations seen, IReadOnlyCollection<Term> indices)
{
    private readonly Dictionary<string, List<Change>> changes = [];

    public bool AreComparable(Term a, Term b) => a.Shape is not IntegerShape || b.Shape is not IntegerShape || a.IsNamedLike(b)
        || !(IsIdentifierAgainstCounter(a, b) || IsIdentifierAgainstCounter(b, a));

    private static Int128? ValueOf(Term term, int[] state, ChoiceKind kind) =>
        term.TryRead(state, kind, out var cells) ? ((ScalarShape)term.Shape).NumberOf(cells[0]) : null;

    /// <summary>A counter that keeps in step with a parameter, as the next expected number does with a message's, is of its kind after all.</summary>
    private bool IsIdentifierAgainstCounter(Term identifier, Term counter) =>
        IsIdentifier(identifier) && IsCounter(counter) && !Follows(counter, indices.Where(identifier.IsNamedLike));

    /// <summary>An index, or a member that takes its values from one.</summary>
    private bool IsIdentifier(Term term) => indices.Contains(term) || (term.ReadsState && !IsCounter(term) && Follows(term, indices));

    /// <summary>Whether a term moves one way only. One that is set once, to any of several values, does not count.</summary>
    private bool IsCounter(Term term)
    {
        var moves = ChangesOf(term).FindAll(change => change.Before is not null);
        var isMonotone = moves.TrueForAll(move => move.After > move.Before) || moves.TrueForAll(move => move.After < move.Before);
        var isSetOnce = moves.DistinctBy(move => move.Before).Count() == 1 && moves.DistinctBy(move => move.After).Count() > 1;
        return moves.Count > 0 && isMonotone && !isSetOnce;
    }

    /// <summary>Whether, for one of some parameters, a term changes from or to its value whenever it changes under an action that has it.</summary>
    private bool Follows(Term term, IEnumerable<Term> parameters) => parameters.Any(parameter =>
    {
        var under = ChangesOf(term).FindAll(change => ValueOf(parameter, [], change.Kind) is not null);
        return under.Count > 0 && (under.TrueForAll(change => change.After == ValueOf(parameter, [], change.Kind))
            || under.TrueForAll(change => change.Before == ValueOf(parameter, [], change.Kind)));
    });

    private List<Change> ChangesOf(Term term)
    {
        if (!changes.TryGetValue(term.Text, out var own))
        {
            own = [.. (term.ReadsState ? seen.Steps : [])
                .Select(step => new Change(ValueOf(term, step.Before, step.Kind), step.Kind, ValueOf(term, step.After, step.Kind)))
                .Where(change => change.After is not null && change.After != change.Before)];
            changes[term.Text] = own;
        }

        return own;
    }

    /// <summary>A term's values before and after a choice; null where it has none.</summary>
    private sealed record Change(Int128? Before, ChoiceKind Kind, Int128? After);
}
