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
    public static bool Suffice(Explanation result) => result.Chain.Space.Model is not IRecordModel
        || (result.Chain.Space.Model.Variables.All(variable => variable.IsNumber)
            && result.Tree.Preorder().All(node => FeatureOf(node.Test, Vocabulary.Of(result.Chain.Space))?.ReadsChoice != true));

    /// <summary>The host's feature that a test asks about, unless that is a variable.</summary>
    public static Feature? FeatureOf(TreeTest? test, Vocabulary vocabulary) => test switch
    {
        VariableTest threshold when vocabulary.IndexOf(threshold.Variable) is null => vocabulary.Record?.FindNumber(threshold.Variable),
        ExpressionTest expression => vocabulary.Record?.Find(expression.Expression),
        _ => null,
    };

    public static string CodeOf(TreeTest test, StateSpace space, Func<bool, string> truth)
    {
        var feature = FeatureOf(test, Vocabulary.Of(space))!;
        var table = new SampleTable(space.Layout.Variables.Select((_, index) => new Variable($"state[{index}]")));
        foreach (var values in Enumerable.Range(0, space.Count).Select(space.ValuesOf))
        {
            table.Add(values, feature.Level(values, null) <= ((test as VariableTest)?.AtMost ?? 0));
        }

        return Code(Id3.Learn(table));

        string Code(DecisionTree node) => node.Test is VariableTest split
            ? $"({split.Variable} <= {Numbers.Whole(split.AtMost)} ? {Code(node.Yes!)} : {Code(node.No!)})"
            : truth(node.IsGood);
    }
}
