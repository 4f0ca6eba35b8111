using Mdp.Core;

namespace Mdp.Formats;

/// <summary>The Boolean expressions that a model is written in, which make tests that its author knows already.</summary>
internal static class ModelConditions
{
    private const int LargestAtom = 24;

    /// <summary>Labels and formulas by name, then guard atoms. Each is text that the model's scope reads back.</summary>
    public static IEnumerable<string> Of(ModelContents model)
    {
        var atoms = model.Rules
            .SelectMany(rule => rule.Guard.Nodes(IsConnective))
            .Where(node => node.Operator is >= Operator.Equal and <= Operator.AtLeast && node.Size <= LargestAtom)
            .Select(ExpressionPrinter.Print);
        return model.Scope.Names.Concat(atoms).Distinct().ToList().Where(text => IsSafeCondition(text, model));
    }

    private static bool IsConnective(Expression node) => node.Operator is >= Operator.Not and <= Operator.Iff;

    /// <summary>
    /// Out of its guard, a partial function could fail in a state that the guard shields it from.
    /// And a label of an explicit model is a list of states, not a condition on the variables.
    /// </summary>
    private static bool IsSafeCondition(string text, ModelContents model)
    {
        try
        {
            return model.Scope.Bind(ExpressionParser.ParseWhole(text, "expression"))
                .Substitute(leaf => model.Network?.InState(leaf)) is { Sort: Sort.Bool, Operator: not (Operator.Literal or Operator.Variable) } bound
                && bound.Nodes().All(node => node.Operator is not (Operator.Power or Operator.Modulo or Operator.Remainder
                    or Operator.Floor or Operator.Ceiling or Operator.Round or Operator.Logarithm or Operator.InSet
                    or Operator.RealPower or Operator.ToWhole or Operator.Fail));
        }
        catch (InputException)
        {
            return false;
        }
    }
}
