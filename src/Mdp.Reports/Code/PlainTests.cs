using Mdp.Core;
using Mdp.Explain;
using Mdp.Learning;

namespace Mdp.Reports;

/// <summary>
/// Code that takes a vector of integers cannot call a computed property. Where the state is plain integers, such a test is written out
/// over them instead, as a tree that agrees with it in every explored state.
/// </summary>
internal static class PlainTests
{
    /// <summary>Whether a vector of integers and a label are all that the tree needs, and mean the same in every process.</summary>
    public static bool Suffice(Explanation result)
    {
        var vocabulary = Vocabulary.Of(result.Chain.Space);
        return vocabulary.Variables.All(variable => variable.IsNumber)
            && result.Tree.Preorder().All(node => AsComputed(node.Test, vocabulary)?.Feature.ReadsChoice != true);
    }

    /// <summary>What a test means, if it asks about a feature of the host's that is no variable.</summary>
    public static FeatureTest? AsComputed(TreeTest? test, Vocabulary vocabulary) => test switch
    {
        VariableTest threshold when vocabulary.IndexOf(threshold.Variable) is null => vocabulary.Resolve(test),
        ExpressionTest condition when vocabulary.Host?.Find(condition.Expression) is not null => vocabulary.Resolve(test),
        _ => null,
    };

    public static string CodeOf(FeatureTest test, StateSpace space, Func<bool, string> truth)
    {
        var table = new SampleTable(space.Layout.Variables.Select((_, index) => new Variable($"state[{index}]")));
        foreach (var values in Enumerable.Range(0, space.Count).Select(space.ValuesOf))
        {
            table.Add(values, test.Holds(values, null));
        }

        return Code(Id3.Learn(table));

        string Code(DecisionTree node) => node.Test is VariableTest split
            ? $"({split.Variable} <= {Numbers.Whole(split.AtMost)} ? {Code(node.Yes!)} : {Code(node.No!)})"
            : truth(node.IsGood);
    }
}
