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

    /// <summary>The first assignment that writes what another of the rules writes at the same moment, if any.</summary>
    public static Assignment? Conflict(IReadOnlyList<Rule> rules)
    {
        var written = new HashSet<(Operator, int, int)>();
        return rules.SelectMany(rule => rule.Outcomes.SelectMany(outcome => outcome.Assignments).DistinctBy(Key))
            .FirstOrDefault(assignment => !written.Add(Key(assignment)));

        static (Operator, int, int) Key(Assignment assignment) => (assignment.Target.Operator, assignment.Target.Index, assignment.Order);
    }

    private static List<Assignment> Flatten(IEnumerable<Assignment> assignments, Network network)
    {
        var latest = new Dictionary<(Operator, int), Assignment>();
        foreach (var level in assignments.GroupBy(assignment => assignment.Order).OrderBy(level => level.Key))
        {
            foreach (var assignment in level.Select(assignment => assignment with { Value = assignment.Value.Substitute(Latest), Order = 0 })
                .ToList())
            {
                latest[(assignment.Target.Operator, assignment.Target.Index)] = assignment;
            }
        }

        return [.. latest.Values];

        Expression? Latest(Expression leaf) => latest.GetValueOrDefault((leaf.Operator, leaf.Index))?.Value ?? network.InState(leaf);
    }
}
