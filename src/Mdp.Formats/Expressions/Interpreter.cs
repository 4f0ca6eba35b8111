using Mdp.Core;

namespace Mdp.Formats;

/// <summary>Evaluates a bound expression slowly, and names the place of a fault. It folds constants and explains what compiled code threw.</summary>
internal static class Interpreter
{
    public static Value Evaluate(Expression node, ReadOnlySpan<int> state)
    {
        if (node.Size > 16 && DeepStack.IsLow)
        {
            return EvaluateOnFreshStack(node, state.ToArray());
        }

        var operands = node.Operands;
        switch (node.Operator)
        {
            case Operator.Literal:
                return node.Value;
            case Operator.Variable:
                return Value.Of(state[node.Index]);
            case Operator.InSet:
                return Value.Of(node.Set![state[0]]);
        }

        var a = Evaluate(operands[0], state);
        switch (node.Operator)
        {
            case Operator.And:
                return a.IsTrue ? Evaluate(operands[1], state) : a;
            case Operator.Or:
                return a.IsTrue ? a : Evaluate(operands[1], state);
            case Operator.Implies:
                return a.IsTrue ? Evaluate(operands[1], state) : Value.Of(true);
            case Operator.Conditional:
                return Evaluate(operands[a.IsTrue ? 1 : 2], state);
            case Operator.Fail:
                throw new InputException(operands[1].Name.Replace(Typing.OffendingValue, Numbers.Exact(a.Real), StringComparison.Ordinal),
                    node.Place);
        }

        var b = operands.Length > 1 ? Evaluate(operands[1], state) : default;
        try
        {
            return operands[0].Sort == Sort.Real || operands[^1].Sort == Sort.Real || node.Sort == Sort.Real
                ? RealArithmetic.Apply(node.Operator, a, b)
                : OnIntegers(node.Operator, a.Whole, b.Whole);
        }
        catch (ArithmeticException error)
        {
            throw new InputException(error is OverflowException
                ? $"the result of '{ExpressionPrinter.SymbolOf(node.Operator)}' is not an integer of at most 64 bits"
                : error.Message, node.Place);
        }
    }

    /// <summary>Evaluates in a state, and names the state in a fault.</summary>
    public static Value Evaluate(Expression node, ReadOnlySpan<int> state, IReadOnlyList<Variable> variables)
    {
        try
        {
            return Evaluate(node, state);
        }
        catch (InputException error)
        {
            throw new InputException($"{error.Cause}, in the state {Variable.Describe(variables, state)}", error.Place);
        }
    }

    private static Value OnIntegers(Operator op, long a, long b) => op switch
    {
        Operator.Not => Value.Of(a == 0),
        Operator.Equal or Operator.Iff => Value.Of(a == b),
        Operator.NotEqual => Value.Of(a != b),
        Operator.Less => Value.Of(a < b),
        Operator.AtMost => Value.Of(a <= b),
        Operator.Greater => Value.Of(a > b),
        Operator.AtLeast => Value.Of(a >= b),
        Operator.Negate => Value.Of(checked(-a)),
        Operator.Add => Value.Of(checked(a + b)),
        Operator.Subtract => Value.Of(checked(a - b)),
        Operator.Multiply => Value.Of(checked(a * b)),
        Operator.Power => Value.Of(Arithmetic.Power(a, b)),
        Operator.Modulo => Value.Of(Arithmetic.Modulo(a, b)),
        Operator.Remainder => Value.Of(Arithmetic.Remainder(a, b)),
        Operator.Min => Value.Of(Math.Min(a, b)),
        Operator.Max => Value.Of(Math.Max(a, b)),
        _ => Value.Of(a),
    };

    private static Value EvaluateOnFreshStack(Expression node, int[] state) => DeepStack.Continue(values => Evaluate(node, values), state);
}
