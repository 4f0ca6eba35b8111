using System.Globalization;
using Mdp.Core;

namespace Mdp.Formats;

/// <summary>Writes a bound expression in C or C#, over an array <c>state</c>. It knows the operators that the tests of a tree can have.</summary>
internal sealed class ExpressionCode(bool isC)
{
    public string Of(Expression node)
    {
        if (DeepStack.IsLow)
        {
            return DeepStack.Continue(Of, node);
        }

        var parts = Array.ConvertAll(node.Operands, Of);
        return node.Operator switch
        {
            Operator.Literal when node.Sort == Sort.Bool => Truth(node.Value.IsTrue),
            Operator.Literal when node.Sort == Sort.Int => $"({Numbers.Whole(node.Value.Whole)}{(isC ? "LL" : "L")})",
            Operator.Literal => Real(node.Value.Real),
            Operator.Variable when node.Sort == Sort.Bool => $"(state[{node.Index}] != 0)",
            Operator.Variable => $"({(isC ? "long long" : "long")})state[{node.Index}]",
            Operator.Not or Operator.Negate => $"({ExpressionPrinter.SymbolOf(node.Operator)}{parts[0]})",
            Operator.ToReal => $"(double){parts[0]}",
            Operator.Conditional => $"({parts[0]} ? {parts[1]} : {parts[2]})",
            Operator.Implies => $"(!{parts[0]} || {parts[1]})",
            Operator.Divide => $"((double){parts[0]} / {parts[1]})",
            Operator.Min or Operator.Max => $"({parts[0]} {(node.Operator == Operator.Min ? "<" : ">")} {parts[1]} ? {parts[0]} : {parts[1]})",
            Operator.And => $"({parts[0]} && {parts[1]})",
            Operator.Or => $"({parts[0]} || {parts[1]})",
            Operator.Equal or Operator.Iff => $"({parts[0]} == {parts[1]})",
            _ => $"({parts[0]} {ExpressionPrinter.SymbolOf(node.Operator)} {parts[1]})",
        };
    }

    /// <summary>Infinity and NaN are written as divisions by 0, which both languages take.</summary>
    private static string Real(double value) => value switch
    {
        double.NaN => "(0.0 / 0.0)",
        double.PositiveInfinity => "(1.0 / 0.0)",
        double.NegativeInfinity => "(-1.0 / 0.0)",
        _ => $"({value.ToString("E16", CultureInfo.InvariantCulture)})",
    };

    private string Truth(bool value) => (isC, value) switch { (true, true) => "1", (true, false) => "0", (_, true) => "true", _ => "false" };
}
