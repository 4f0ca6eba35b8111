using System.Text;

namespace Mdp.Formats;

/// <summary>
/// JANI has no renaming, so converters write each copy of a module out in full. An automaton counts as renamed from the first one
/// whose edges have, in order, the same guards, probabilities and numbers of assignments, but for the names of variables and actions.
/// </summary>
internal static class JaniCopies
{
    public static List<List<Rule>> Mark(List<List<Rule>> automata)
    {
        var originals = new Dictionary<string, string>();
        return automata.ConvertAll(rules =>
        {
            var shape = ShapeOf(rules);
            return rules.Count == 0 || originals.TryAdd(shape, rules[0].Command.Module)
                ? rules
                : rules.ConvertAll(rule => rule with { Command = rule.Command with { CopyOf = originals[shape] } });
        });
    }

    private static string ShapeOf(List<Rule> rules)
    {
        var (shape, names) = (new StringBuilder(), new Dictionary<string, int>());
        foreach (var rule in rules)
        {
            shape.Append('[').Append(rule.Command.Label is { } label ? NumberOf("[" + label) : -1);
            Write(rule.Guard);
            foreach (var outcome in rule.Outcomes)
            {
                Write(outcome.Weight);

                // A converter may list the assignments of a copy in another order.
                shape.Append(':').Append(outcome.Assignments.Count(assignment => assignment.Target.Operator == Operator.Variable));
            }
        }

        return shape.ToString();

        int NumberOf(string name) => names.TryAdd(name, names.Count) ? names.Count - 1 : names[name];

        void Write(Expression expression)
        {
            foreach (var node in expression.Nodes())
            {
                shape.Append(' ').Append((int)node.Operator).Append('.')
                    .Append(node.Operator == Operator.Variable ? NumberOf(node.Name) : node.Value.Real);
            }
        }
    }
}
