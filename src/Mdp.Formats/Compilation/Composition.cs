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
            if ((long)outcomes.Count * rule.Outcomes.Count > MostOutcomes)
            {
                throw new UnsupportedInputException(
                    $"a choice with ordered or transient assignments passes the limit of {Numbers.Count(MostOutcomes)} branches", rule.Place);
            }

            outcomes = [.. outcomes.SelectMany(_ => rule.Outcomes, (a, b) => Both(a, b, rule.Place))];
        }

        return outcomes.ConvertAll(outcome => outcome with { Assignments = Flatten(outcome.Assignments, network) });
    }

    /// <summary>Whether the rules' assignments all read the state alone and are sure to happen, so that each can be compiled on its own.</summary>
    public static bool AreIndependent(IEnumerable<Rule> rules) => rules
        .SelectMany(rule => rule.Assignments)
        .All(assignment => assignment is { Order: 0, When: null } && (assignment.Value.IsLiteral || !assignment.Value.Contains(Operator.Transient)));

    /// <summary>The first assignment that writes what another of the rules writes at the same moment, if any.</summary>
    public static Assignment? Conflict(IReadOnlyList<Rule> rules)
    {
        var written = new HashSet<Write>();
        return rules
            .SelectMany(rule => rule.Assignments.Where(assignment => assignment.When is null).DistinctBy(WriteOf))
            .FirstOrDefault(assignment => !written.Add(WriteOf(assignment)));

        static Write WriteOf(Assignment assignment) => new(Target.Of(assignment.Target), assignment.Order);
    }

    private static Outcome Both(Outcome a, Outcome b, SourcePlace place) =>
        new(Typing.Make(Operator.Multiply, place, a.Weight, b.Weight), [.. a.Assignments, .. b.Assignments]);

    /// <summary>Substitutes the values of earlier assignments into later ones, and keeps the last one to each target.</summary>
    private static List<Assignment> Flatten(IEnumerable<Assignment> assignments, Network network)
    {
        var latest = new Dictionary<Target, Assignment>();
        foreach (var simultaneous in assignments.GroupBy(assignment => assignment.Order).OrderBy(group => group.Key))
        {
            var merged = simultaneous.GroupBy(assignment => Target.Of(assignment.Target)).Select(same => Merge([.. same]));
            var substituted = merged.Select(assignment => assignment with { Value = assignment.Value.Substitute(Latest) }).ToList();
            substituted.ForEach(assignment => latest[Target.Of(assignment.Target)] = assignment);
        }

        return [.. latest.Values];

        Expression? Latest(Expression leaf) => latest.GetValueOrDefault(Target.Of(leaf))?.Value ?? network.InStep(leaf);
    }

    /// <summary>The assignments of one moment to one target as a single one that always happens. It is a fault if two of them do.</summary>
    private static Assignment Merge(Assignment[] same)
    {
        var target = same[0].Target;
        var value = target;
        var isAssigned = Expression.Of(false);
        foreach (var assignment in same)
        {
            var when = assignment.When ?? Expression.Of(true);
            var place = assignment.Place;
            var twice = Typing.Fail(target.Sort, $"one step assigns to '{target.Name}' twice", Expression.Of(0), place);
            value = Typing.Make(Operator.Conditional, place, when,
                Typing.Make(Operator.Conditional, place, isAssigned, twice, assignment.Value), value);
            isAssigned = Typing.Make(Operator.Or, place, isAssigned, when);
        }

        return new Assignment(target, value, same[0].Place);
    }

    /// <summary>A variable or a transient, by its number.</summary>
    private readonly record struct Target(Operator Kind, int Index)
    {
        public static Target Of(Expression leaf) => new(leaf.Operator, leaf.Index);
    }

    private readonly record struct Write(Target Target, int Order);
}
