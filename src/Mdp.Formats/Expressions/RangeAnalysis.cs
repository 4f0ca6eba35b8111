using Mdp.Core;

namespace Mdp.Formats;

/// <summary>Bounds the values of an expression while each variable ranges over an interval.</summary>
internal static class RangeAnalysis
{
    public static ValueRange[] RangesOf(IEnumerable<Variable> variables) =>
        [.. variables.Select(variable => new ValueRange(variable.Min, variable.Max))];

    public static ValueRange Of(Expression node, ValueRange[] variables)
    {
        if (node.MayBeDeep && DeepStack.IsLow)
        {
            return DeepStack.Continue(ranges => Of(node, ranges), variables);
        }

        var operands = node.Operands;
        switch (node.Operator)
        {
            case Operator.Literal:
                return ValueRange.Of(node.Value);
            case Operator.Variable:
                return variables[node.Index];
            case Operator.InSet when variables[0].IsPoint:
                return ValueRange.Of(Value.Of(node.Set![(int)variables[0].Lower]));
            case Operator.InSet or Operator.Transient or Operator.Fail:
                return node.Sort == Sort.Bool ? new(0, 1) : ValueRange.Any;
            case Operator.Conditional when node.Sort == Sort.Real && operands[2].Operator == Operator.Fail:
                // A check of the bounds of a type gives its operand, or no value at all.
                return Of(operands[1], variables);
            case Operator.Conditional:
                var condition = Of(operands[0], variables);
                return condition.IsPoint
                    ? Of(operands[condition.Lower == 1 ? 1 : 2], variables)
                    : Of(operands[1], variables).Join(Of(operands[2], variables));
            default:
                return ValueRange.Apply(node.Operator, Of(operands[0], variables), operands.Length > 1 ? Of(operands[1], variables) : default);
        }
    }
}
