using System.Reflection.Emit;
using System.Runtime.InteropServices;
using Mdp.Core;

namespace Mdp.Formats;

/// <summary>One expression as machine code. Thread-safe.</summary>
internal sealed class CompiledExpression
{
    private readonly Expression expression;
    private readonly IReadOnlyList<Variable> variables;
    private readonly int width;
    private readonly Code? code;

    public CompiledExpression(Expression expression, IReadOnlyList<Variable> variables)
    {
        (this.expression, this.variables, width) = (expression, variables, variables.Count);
        if (!expression.IsLiteral && expression.Nodes().All(node => node.Operator != Operator.InSet))
        {
            var writer = new CodeWriter(typeof(double));
            writer.Push(expression, asReal: true);
            writer.IL.Emit(OpCodes.Ret);
            code = writer.Finish<Code>();
        }
    }

    private delegate double Code(ref int state);

    public bool Holds(ReadOnlySpan<int> state) => Evaluate(state) != 0;

    public double Evaluate(ReadOnlySpan<int> state)
    {
        try
        {
            // The slice checks the length, which the compiled code does not.
            return code is not null ? code(ref MemoryMarshal.GetReference(state[..width]))
                : expression.IsLiteral ? expression.Value.Real : Interpret(state);
        }
        catch (ArithmeticException)
        {
            return Interpret(state);
        }
    }

    private double Interpret(ReadOnlySpan<int> state) => Interpreter.Evaluate(expression, state.ToArray(), variables).Real;
}
