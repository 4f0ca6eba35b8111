namespace Mdp.Formats;

/// <summary>
/// JANI has no renaming, so converters write each copy of a module out in full. An automaton counts as renamed from the first one
/// whose edges have, in order, the same guards, probabilities and numbers of assignments, but for the names of variables and actions.
/// </summary>
internal static class JaniCopies
{
    /// <summary>Gives the commands of each copy the name of its original.</summary>
    public static List<List<Rule>> Mark(List<List<Rule>> automata)
    {
        var originals = new List<Original>();
        return automata.ConvertAll(rules =>
        {
            var shape = ShapeOf(rules);
            if (originals.Find(other => other.Shape.SequenceEqual(shape)) is { } original)
            {
                return rules.ConvertAll(rule => rule with { Command = rule.Command with { CopyOf = original.Name } });
            }

            if (rules.Count > 0)
            {
                originals.Add(new Original(rules[0].Command.Module, shape));
            }

            return rules;
        });
    }

    /// <summary>The edges as a flat list, in which variables and actions are numbered as they first occur.</summary>
    private static List<Item> ShapeOf(List<Rule> rules)
    {
        var shape = new List<Item>();
        var actions = new Dictionary<string, int>();
        var variables = new Dictionary<int, int>();
        foreach (var rule in rules)
        {
            shape.Add(new Item(Operator.Label, rule.Command.Label is { } label ? NumberOf(label, actions) : null));
            Add(rule.Guard);
            foreach (var outcome in rule.Outcomes)
            {
                Add(outcome.Weight);

                // A converter may list the assignments of a copy in another order.
                shape.Add(new Item(null, outcome.Assignments.Count(assignment => assignment.Target.Operator == Operator.Variable)));
            }
        }

        return shape;

        void Add(Expression expression) => shape.AddRange(expression.Nodes().Select(node =>
            new Item(node.Operator, node.Operator == Operator.Variable ? NumberOf(node.Index, variables) : node.Value.Real)));
    }

    private static int NumberOf<T>(T key, Dictionary<T, int> numbers)
        where T : notnull
    {
        numbers.TryAdd(key, numbers.Count);
        return numbers[key];
    }

    /// <summary>An action, a node of an expression or, without an operator, a count of assignments.</summary>
    private readonly record struct Item(Operator? Operator, double? Number);

    private sealed record Original(string Name, List<Item> Shape);
}
