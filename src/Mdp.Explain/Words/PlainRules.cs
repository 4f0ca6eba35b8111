using Mdp.Core;
using Mdp.Learning;

namespace Mdp.Explain;

/// <summary>A tree as rules: one for each leaf of one verdict, and one for everything else.</summary>
internal static class PlainRules
{
    public static List<string> Of(DecisionTree tree, TreeWording wording)
    {
        if (tree.IsLeaf)
        {
            return ["Pick any choice at random."];
        }

        // What to avoid is usually the plainer list, so what to take has to be clearly shorter.
        var (avoid, take) = (RulesFor(tree, good: false, wording), RulesFor(tree, good: true, wording));
        return Effort(take) * 1.25 < Effort(avoid)
            ? [.. take, "Take another choice only where none of these is possible."]
            : [.. avoid, "Pick at random among the other choices, or among all where no other is left."];

        static int Effort(List<string> rules) => rules.Sum(rule => rule.Length + (rule.Contains(" except ", StringComparison.Ordinal) ? 40 : 0));
    }

    private static List<string> RulesFor(DecisionTree tree, bool good, TreeWording wording)
    {
        var rules = new List<string>();
        Walk(tree, [], null);
        return rules;

        void Walk(DecisionTree node, List<(TreeTest Test, bool Holds)> path, DecisionTree? sibling)
        {
            if (!node.IsLeaf)
            {
                // A rule need not exclude what another rule of the same verdict covers anyway.
                var (coversYes, coversNo) = (node.Yes.IsLeaf && node.Yes.IsGood == good, node.No.IsLeaf && node.No.IsGood == good);
                Walk(node.Yes, coversNo && !coversYes ? path : [.. path, (node.Test, true)], node.No);
                Walk(node.No, coversYes && !coversNo ? path : [.. path, (node.Test, false)], node.Yes);
            }
            else if (node.IsGood == good)
            {
                var exception = sibling is { IsLeaf: true } && path[^1].Test is VariableTest or ExpressionTest && !good;
                var when = States(exception ? path[..^1] : path, wording) is { Length: > 0 } states ? $" when {states}" : "";
                var unless = exception ? $"{(when.Length > 0 ? "," : "")} unless {States([(path[^1].Test, !path[^1].Holds)], wording)}" : "";
                rules.Add(PlainText.Of($"{(good ? "Take" : "Avoid")} {Choices(path, wording)}{when}{unless}."));
            }
        }
    }

    private static string States(List<(TreeTest Test, bool Holds)> path, TreeWording wording) => string.Join(" and ", path
        .Where(step => step.Test is VariableTest).Select(step => (Test: (VariableTest)step.Test, step.Holds)).GroupBy(step => step.Test.Variable)
        .Select(own => wording.Range(own.Key, own.Max(step => step.Holds ? long.MinValue : step.Test.AtMost),
            own.Min(step => step.Holds ? step.Test.AtMost : long.MaxValue)))
        .Concat(path.Select(step => step.Test is not ExpressionTest test ? null
            : step.Holds ? test.Expression : $"!({test.Expression})").OfType<string>()));

    private static string Choices(List<(TreeTest Test, bool Holds)> path, TreeWording wording)
    {
        var wanted = path.Where(step => step.Holds && step.Test is not (VariableTest or ExpressionTest)).Select(step => step.Test).ToList();
        var excluded = path.Where(step => !step.Holds && step.Test is not (VariableTest or ExpressionTest)
            && !wanted.Exists(test => Excludes(test, step.Test, wording))).Select(step => Name(step.Test)).ToList();
        return (wanted.Count > 0 ? string.Join(" together with ", wanted.Select(Name)) : excluded.Count > 0 ? "all"
            : "every choice") + (excluded.Count > 0 ? " except " + string.Join(" and ", excluded) : "");

        string Name(TreeTest test) => test switch
        {
            ActionTest action => $"`{action.Action}`",
            ModuleTest module => $"the moves of {module.Module}",
            _ => wording.Name((CommandTest)test, "`"),
        };
    }

    /// <summary>Whether no choice can pass both tests, so that a rule about the one need not mention the other.</summary>
    private static bool Excludes(TreeTest a, TreeTest b, TreeWording wording)
    {
        var (first, second) = (a is CommandTest one ? wording.CommandOf(one) : null, b is CommandTest other ? wording.CommandOf(other) : null);
        return (a, b) switch
        {
            (ActionTest, ActionTest) => true,
            (CommandTest, _) when first is { Label: null, Line: > 0 } =>
                b is ActionTest || (a is CommandTest { Copies: false } && b is ModuleTest module && module.Module != first.Module)
                || (second is not null
                    && (second.Number != first.Number || (a is CommandTest { Copies: false } && b is CommandTest { Copies: false }))),
            (ActionTest, CommandTest) => second is { Label: null, Line: > 0 },
            (CommandTest { Copies: false } x, CommandTest { Copies: false } y) => x.Module == y.Module,
            _ => false,
        };
    }
}
