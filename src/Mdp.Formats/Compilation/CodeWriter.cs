using System.Reflection;
using System.Reflection.Emit;
using Mdp.Core;

namespace Mdp.Formats;

/// <summary>Writes one method in IL. Its first argument is its <see cref="CloseCalls"/>, and the second points to the state.</summary>
internal sealed class CodeWriter
{
    public CodeWriter(Type result, params Type[] further)
    {
        Method = new DynamicMethod("model", result, [typeof(CloseCalls), typeof(int).MakeByRefType(), .. further],
            typeof(CodeWriter).Module, skipVisibility: true);
        IL = Method.GetILGenerator();
    }

    public DynamicMethod Method { get; }

    public ILGenerator IL { get; }

    /// <summary>A method that another one calls must share these with it.</summary>
    public CloseCalls CloseCalls { get; init; } = new();

    public TDelegate Finish<TDelegate>()
        where TDelegate : Delegate => Method.CreateDelegate<TDelegate>(CloseCalls);

    /// <summary>Pushes the address of an item of the array that an argument points to.</summary>
    public void Address(OpCode argument, int index)
    {
        IL.Emit(argument);
        IL.Emit(OpCodes.Ldc_I4, index * sizeof(int));
        IL.Emit(OpCodes.Add);
    }

    public void Call(Delegate function) => IL.Emit(OpCodes.Call, function.GetMethodInfo());

    /// <summary>Pushes a value: a double for a real, and a 64-bit integer otherwise.</summary>
    public bool Push(Expression node, bool asReal = false)
    {
        if (DeepStack.IsLow)
        {
            return DeepStack.Continue(real => Push(node, real), asReal);
        }

        if (node.IsLiteral && (asReal || node.Sort == Sort.Real))
        {
            IL.Emit(OpCodes.Ldc_R8, node.Value.Real);
            return true;
        }

        if (node.IsLiteral)
        {
            IL.Emit(OpCodes.Ldc_I8, node.Value.Whole);
        }
        else if (node.Operator == Operator.Variable)
        {
            Address(OpCodes.Ldarg_1, node.Index);
            IL.Emit(OpCodes.Ldind_I4);
            IL.Emit(OpCodes.Conv_I8);
        }
        else if (node.Operator == Operator.Fail)
        {
            Call(Arithmetic.Fail);
            IL.Emit(node.Sort == Sort.Real ? OpCodes.Conv_R8 : OpCodes.Nop);
        }
        else if (node.Operator == Operator.Conditional)
        {
            Choose(node.Operands[0], node.Operands[1], node.Operands[2], node.Sort == Sort.Real);
        }
        else if (node.Sort == Sort.Bool)
        {
            Choose(node, Expression.Of(true), Expression.Of(false), asReal: false);
        }
        else
        {
            Compute(node);
        }

        if (asReal && node.Sort != Sort.Real)
        {
            IL.Emit(OpCodes.Conv_R8);
        }

        return true;
    }

    /// <summary>Jumps to <paramref name="target"/> if a Boolean has the value <paramref name="when"/>.</summary>
    public bool Jump(Expression node, bool when, Label target)
    {
        if (DeepStack.IsLow)
        {
            return DeepStack.Continue(label => Jump(node, when, label), target);
        }

        var operands = node.Operands;
        switch (node.Operator)
        {
            case Operator.Not:
                return Jump(operands[0], !when, target);
            case Operator.And or Operator.Or or Operator.Implies:
                var (deciding, result, after) = (node.Operator == Operator.Or, node.Operator != Operator.And, IL.DefineLabel());
                Jump(operands[0], deciding, result == when ? target : after);
                Jump(operands[1], when, target);
                IL.MarkLabel(after);
                return true;
            case Operator.Iff or (>= Operator.Equal and <= Operator.AtLeast):
                var real = operands.Any(operand => operand.Sort == Sort.Real);
                Push(operands[0], real);
                Push(operands[1], real);
                if (real && !Array.TrueForAll(operands, CloseCalls.IsRoundedOnce))
                {
                    CallClose(nameof(CloseCalls.Compare), new Expression(Operator.Subtract, node.Place, operands) { Sort = Sort.Real });
                    IL.Emit(OpCodes.Ldc_R8, 0.0);
                }
                IL.Emit(Comparison(node.Operator, when, real), target);
                return true;
            default:
                Push(node);
                IL.Emit(when ? OpCodes.Brtrue : OpCodes.Brfalse, target);
                return true;
        }
    }

    /// <summary>A comparison with NaN is false, so the jump on false must be the unordered one.</summary>
    private static OpCode Comparison(Operator op, bool when, bool real) => op switch
    {
        Operator.Less => when ? OpCodes.Blt : real ? OpCodes.Bge_Un : OpCodes.Bge,
        Operator.AtMost => when ? OpCodes.Ble : real ? OpCodes.Bgt_Un : OpCodes.Bgt,
        Operator.Greater => when ? OpCodes.Bgt : real ? OpCodes.Ble_Un : OpCodes.Ble,
        Operator.AtLeast => when ? OpCodes.Bge : real ? OpCodes.Blt_Un : OpCodes.Blt,
        _ => when == (op != Operator.NotEqual) ? OpCodes.Beq : OpCodes.Bne_Un,
    };

    private void Choose(Expression condition, Expression yes, Expression no, bool asReal)
    {
        var (otherwise, after) = (IL.DefineLabel(), IL.DefineLabel());
        Jump(condition, when: false, otherwise);
        Push(yes, asReal);
        IL.Emit(OpCodes.Br, after);
        IL.MarkLabel(otherwise);
        Push(no, asReal);
        IL.MarkLabel(after);
    }

    private void Compute(Expression node)
    {
        var real = node.Sort == Sort.Real || node.Operands[0].Sort == Sort.Real;
        if (node.Operator == Operator.Negate && !real)
        {
            IL.Emit(OpCodes.Ldc_I8, 0L);
        }

        foreach (var operand in node.Operands)
        {
            Push(operand, real);
        }

        // Variables and small literals have 32 bits, so one operation on two of them cannot overflow.
        var safe = real || node.Operands.All(operand => operand.Operator == Operator.Variable
            || (operand.IsLiteral && operand.Value.Whole == (int)operand.Value.Whole));
        switch (node.Operator)
        {
            case Operator.Negate when real: IL.Emit(OpCodes.Neg); break;
            case Operator.Add when real: CallClose(nameof(CloseCalls.Sum), node); break;
            case Operator.Subtract when real: IL.Emit(OpCodes.Neg); CallClose(nameof(CloseCalls.Sum), node); break;
            case Operator.Negate or Operator.Subtract: IL.Emit(safe ? OpCodes.Sub : OpCodes.Sub_Ovf); break;
            case Operator.Add: IL.Emit(safe ? OpCodes.Add : OpCodes.Add_Ovf); break;
            case Operator.Multiply: IL.Emit(safe ? OpCodes.Mul : OpCodes.Mul_Ovf); break;
            case Operator.Divide: IL.Emit(OpCodes.Div); break;
            case Operator.Power or Operator.RealPower: Call(real ? Arithmetic.RealPower : Arithmetic.Power); break;
            case Operator.Modulo: Call(Arithmetic.Modulo); break;
            case Operator.Remainder: Call(Arithmetic.Remainder); break;
            case Operator.Logarithm: Call(Arithmetic.Logarithm); break;
            case Operator.Min: Call(real ? new Func<double, double, double>(Math.Min) : new Func<long, long, long>(Math.Min)); break;
            case Operator.Max: Call(real ? new Func<double, double, double>(Math.Max) : new Func<long, long, long>(Math.Max)); break;
            case Operator.Floor or Operator.Ceiling or Operator.Round or Operator.ToWhole when real: MakeWhole(node); break;
        }
    }

    private void MakeWhole(Expression node)
    {
        if (node.Operator is Operator.Floor or Operator.Ceiling && CloseCalls.IsRoundedOnce(node.Operands[0]))
        {
            Call(node.Operator == Operator.Floor ? new Func<double, double>(Math.Floor) : Math.Ceiling);
            IL.Emit(OpCodes.Conv_Ovf_I8);
            return;
        }

        if (node.Operator == Operator.Round)
        {
            IL.Emit(OpCodes.Ldc_R8, 0.5);
            IL.Emit(OpCodes.Add);
        }

        IL.Emit(OpCodes.Ldc_I4, node.Operator switch { Operator.Ceiling => 1, Operator.ToWhole => CloseCalls.MustBeWhole, _ => 0 });
        CallClose(nameof(CloseCalls.Whole), node);
    }

    /// <summary>Calls a method of <see cref="Formats.CloseCalls"/>, which falls back on the exact value of <paramref name="exact"/>.</summary>
    private void CallClose(string method, Expression exact)
    {
        IL.Emit(OpCodes.Ldarg_0);
        IL.Emit(OpCodes.Ldc_I4, CloseCalls.Add(exact));
        IL.Emit(OpCodes.Ldarg_1);
        IL.Emit(OpCodes.Call, typeof(CloseCalls).GetMethod(method)!);
    }
}
