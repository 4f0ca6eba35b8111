using System.Reflection.Emit;
using System.Runtime.InteropServices;
using Mdp.Core;

namespace Mdp.Formats;

/// <summary>One expression as machine code. Thread-safe.</summary>
/// <param name="expression">The expression.</param>
/// <param name="variables">The model's variables.</param>
/// <param name="isOneOfMany">Whether to interpret it until it has been used <see cref="UsesBeforeCompiling"/> times.</param>
internal sealed class CompiledExpression(Expression expression, IReadOnlyList<Variable> variables, bool isOneOfMany = false)
{
    /// <summary>Compiling costs about as much as interpreting this many times. In a generated model most expressions are used once.</summary>
    public const int UsesBeforeCompiling = 200;

    /// <summary>From this many rules or terms on, each is one of many.</summary>
    public const int Many = 512;

    private readonly int width = variables.Count;
    private Code? code;
    private bool isNeverCompiled = expression.IsLiteral;
    private int usesLeft = isOneOfMany ? UsesBeforeCompiling : 0;

    private delegate double Code(ref int state);

    public bool Holds(ReadOnlySpan<int> state) => Evaluate(state) != 0;

    public double Evaluate(ReadOnlySpan<int> state)
    {
        if (code is null && !TryCompile())
        {
            return expression.IsLiteral ? expression.Value.Real : Interpreter.Evaluate(expression, state, variables).Real;
        }

        try
        {
            // The slice checks the length, which the compiled code does not.
            return code!(ref MemoryMarshal.GetReference(state[..width]));
        }
        catch (ArithmeticException)
        {
            return Interpreter.Evaluate(expression, state, variables).Real;
        }
    }

    private bool TryCompile()
    {
        if (isNeverCompiled || usesLeft-- > 0)
        {
            return false;
        }

        // A label of an explicit model is a table, which compiled code cannot reach.
        if (expression.Contains(Operator.InSet))
        {
            isNeverCompiled = true;
            return false;
        }

        var writer = new CodeWriter(typeof(double));
        writer.PushReal(expression);
        writer.IL.Emit(OpCodes.Ret);
        code = writer.Finish<Code>();
        return true;
    }
}
