using Mdp.Core;

namespace Mdp.Formats;

/// <summary>Evaluates a bound expression exactly, and names the place of a fault. It folds constants and explains what compiled code threw.</summary>
internal static class Interpreter
{
    public static Value Evaluate(Expression node, ReadOnlySpan<int> state)
    {
        if (node.MayBeDeep && DeepStack.IsLow)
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
                : IntegerArithmetic.Apply(node.Operator, a.Whole, b.Whole);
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
            throw InState(error, variables, state);
        }
    }

    public static InputException InState(InputException error, IReadOnlyList<Variable> variables, ReadOnlySpan<int> state) =>
        new($"{error.Cause}, in the state {Variable.Describe(variables, state)}", error.Place);

    private static Value EvaluateOnFreshStack(Expression node, int[] state) => DeepStack.Continue(values => Evaluate(node, values), state);
}
