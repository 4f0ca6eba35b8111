using Mdp.Core;
using Mdp.Learning;

namespace Mdp.Explain;

/// <summary>
/// Turns a tree into rules that play as it does. The states are split into regions by the tree's tests, and each region lists either its good leaves,
/// to take, or its bad ones, to put off, whichever reads better.
/// </summary>
internal sealed class RuleFinder(Vocabulary vocabulary, RuleSimplifier simplifier)
{
    /// <summary>In a subtree up to this size, any test of the state may be moved to the top.</summary>
    private const int MostNodesRearranged = 11;

    private readonly Dictionary<TreeTest, bool> readsChoice = [];

    public List<Rule> Of(DecisionTree tree) => simplifier.Simplify(Best(tree, []));

    private static int EffortOf(List<Rule> rules) => rules.Sum(rule => rule.Effort);

    /// <summary>The tree where a test is known to come out one way.</summary>
    private static DecisionTree Given(DecisionTree node, Literal known)
    {
        if (node.IsLeaf)
        {
            return node;
        }

        var isImplied = node.Test == known.Test
            || (node.Test is VariableTest own && known.Test is VariableTest other && own.Variable == other.Variable
            && (known.Holds ? other.AtMost <= own.AtMost : other.AtMost >= own.AtMost));
        if (isImplied)
        {
            return Given(known.Holds ? node.Yes : node.No, known);
        }

        var (yes, no) = (Given(node.Yes, known), Given(node.No, known));
        return yes.IsLeaf && no.IsLeaf && yes.IsGood == no.IsGood ? yes : DecisionTree.Split(node.Test, yes, no);
    }

    private static IEnumerable<Rule> Leaves(DecisionTree node, bool good, List<Literal> path)
    {
        if (node.IsLeaf)
        {
            return node.IsGood == good ? [new Rule(Takes: good, path)] : [];
        }

        // A rule need not exclude what another rule of the same kind covers anyway.
        var (holds, fails) = (new Literal(node.Test, true), new Literal(node.Test, false));
        var (yes, no) = (Given(node.Yes, holds), Given(node.No, fails));
        var (coversYes, coversNo) = (yes.IsLeaf && yes.IsGood == good, no.IsLeaf && no.IsGood == good);
        return Leaves(yes, good, coversNo && !coversYes ? path : [.. path, holds])
            .Concat(Leaves(no, good, coversYes && !coversNo ? path : [.. path, fails]));
    }

    private bool IsOfStateAlone(TreeTest? test)
    {
        if (test is not null && !readsChoice.ContainsKey(test))
        {
            readsChoice[test] = vocabulary.Resolve(test).Feature.ReadsChoice;
        }

        return test is not null && !readsChoice[test];
    }

    private List<Rule> Best(DecisionTree node, List<Literal> region)
    {
        var nodes = node.Size <= MostNodesRearranged ? node.Preorder() : [node];
        if (node.Size <= MostNodesRearranged && nodes.All(own => own.IsLeaf || IsOfStateAlone(own.Test)))
        {
            // All choices of a state get one verdict.
            return [];
        }

        var splits = nodes.Select(own => own.Test).Where(IsOfStateAlone).Distinct().Select(test => Split(node, test!, region));
        List<Rule>[] lists = [simplifier.Tidy(Leaves(node, good: false, region)), simplifier.Tidy(Leaves(node, good: true, region))];
        return lists.Concat(splits).MinBy(EffortOf)!;
    }

    private List<Rule> Split(DecisionTree node, TreeTest test, List<Literal> region) =>
        [.. new Literal[] { new(test, true), new(test, false) }.SelectMany(side => Best(Given(node, side), [.. region, side]))];
}
