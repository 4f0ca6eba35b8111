using Mdp.Core;

namespace Mdp.Formats;

/// <summary>Works out what synchronised rules do together, as assignments that all read the state before the step.</summary>
internal static class Composition
{
    private const int MostOutcomes = 100_000;

    /// <summary>Every combination of the rules' outcomes. Assignments to transients are kept, for rewards to read.</summary>
    public static List<Outcome> Of(IReadOnlyList<Rule> rules, Network network)
    {
        List<Outcome> outcomes = [new(Expression.Of(1.0), [])];
        foreach (var rule in rules)
        {
            outcomes = (long)outcomes.Count * rule.Outcomes.Count <= MostOutcomes
                ? [.. outcomes.SelectMany(a => rule.Outcomes.Select(
                    b => new Outcome(Typing.Make(Operator.Multiply, rule.Place, a.Weight, b.Weight), [.. a.Assignments, .. b.Assignments])))]
                : throw new UnsupportedInputException(
                    $"a choice with ordered or transient assignments passes the limit of {Numbers.Count(MostOutcomes)} branches", rule.Place);
        }

        return [.. outcomes.Select(outcome => outcome with { Assignments = Flatten(outcome.Assignments, network) })];
    }

    /// <summary>Whether the rules' assignments all read the state alone and are sure to happen, so that each can be compiled on its own.</summary>
    public static bool IsPlain(IEnumerable<Rule> rules) => rules.SelectMany(rule => rule.Outcomes).SelectMany(outcome => outcome.Assignments).All(
        assignment => assignment is { Order: 0, When: null }
            && (assignment.Value.IsLiteral || assignment.Value.Nodes().All(node => node.Operator != Operator.Transient)));

    /// <summary>The first assignment that writes what another of the rules writes at the same moment, if any.</summary>
    public static Assignment? Conflict(IReadOnlyList<Rule> rules)
    {
        var written = new HashSet<(Operator, int, int)>();
        return rules.SelectMany(rule =>
            rule.Outcomes.SelectMany(outcome => outcome.Assignments).Where(assignment => assignment.When is null).DistinctBy(Key))
            .FirstOrDefault(assignment => !written.Add(Key(assignment)));

        static (Operator, int, int) Key(Assignment assignment) => (assignment.Target.Operator, assignment.Target.Index, assignment.Order);
    }

    private static List<Assignment> Flatten(IEnumerable<Assignment> assignments, Network network)
    {
        var latest = new Dictionary<(Operator, int), Assignment>();
        foreach (var level in assignments.GroupBy(assignment => assignment.Order).OrderBy(level => level.Key))
        {
            var merged = level.GroupBy(assignment => (assignment.Target.Operator, assignment.Target.Index)).Select(same => Merge([.. same]));
            foreach (var assignment in merged.Select(assignment => assignment with { Value = assignment.Value.Substitute(Latest) }).ToList())
            {
                latest[(assignment.Target.Operator, assignment.Target.Index)] = assignment;
            }
        }

        return [.. latest.Values];

        Expression? Latest(Expression leaf) => latest.GetValueOrDefault((leaf.Operator, leaf.Index))?.Value ?? network.InStep(leaf);
    }

    /// <summary>The assignments of one moment to one target as a single one that always happens. It is a fault if two of them do.</summary>
    private static Assignment Merge(Assignment[] same)
    {
        var target = same[0].Target;
        var (value, isAssigned) = (target, Expression.Of(false));
        foreach (var assignment in same)
        {
            var (when, place) = (assignment.When ?? Expression.Of(true), assignment.Place);
            var twice = Typing.Fail(target.Sort, $"one step assigns to '{target.Name}' twice", Expression.Of(0), place);
            value = Typing.Make(Operator.Conditional, place, when,
                Typing.Make(Operator.Conditional, place, isAssigned, twice, assignment.Value), value);
            isAssigned = Typing.Make(Operator.Or, place, isAssigned, when);
        }

        return new Assignment(target, value, same[0].Place);
    }
}
