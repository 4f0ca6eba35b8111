using Mdp.Core;

namespace Mdp.Formats;

/// <summary>The Boolean expressions that a model is written in, which make tests that its author knows already.</summary>
internal static class ModelConditions
{
    private const int LargestAtom = 24;

    /// <summary>Labels and formulas by name, then guard atoms. Each is text that the model's scope reads back.</summary>
    public static IEnumerable<string> Of(ModelContents model)
    {
        model.Scope.RestartCount();
        var atoms = model.Rules
            .SelectMany(rule => rule.Guard.Nodes(node => node.Operator.IsConnective()))
            .Where(node => node.Operator.IsComparison() && node.Size <= LargestAtom)
            .Select(ExpressionPrinter.Print);
        return model.Scope.Names.Concat(atoms).Distinct().ToList().Where(text => SortOfTest(text, model) == Sort.Bool);
    }

    /// <summary>Whether a formula is a truth or an integer that depends on the state, and has a value in every state.</summary>
    public static bool IsSafeToRead(string formula, ModelContents model) => SortOfTest(formula, model) is Sort.Bool or Sort.Int;

    /// <summary>Null if the text makes no test.</summary>
    private static Sort? SortOfTest(string text, ModelContents model)
    {
        try
        {
            var bound = model.InState(model.Scope.Bind(ExpressionParser.ParseWhole(text, "expression")));
            var isTestable = bound.Operator is not (Operator.Literal or Operator.Variable) && bound.Nodes().All(node => IsTestable(node.Operator));
            return isTestable ? bound.Sort : null;
        }
        catch (InputException)
        {
            return null;
        }
    }

    private static bool IsTestable(Operator op) => op switch
    {
        // Out of its guard, a partial function could fail in a state that the guard shields it from.
        Operator.Power or Operator.RealPower or Operator.Modulo or Operator.Remainder or Operator.Logarithm or Operator.Fail => false,
        _ when op.IsRounding() => false,

        // A label of an explicit model is a list of states, not a condition on the variables.
        Operator.InSet => false,
        _ => true,
    };
}
