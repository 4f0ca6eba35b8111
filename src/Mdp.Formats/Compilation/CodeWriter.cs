using System.Reflection;
using System.Reflection.Emit;
using Mdp.Core;

namespace Mdp.Formats;

/// <summary>Writes one method in IL. Its first argument is its <see cref="ExactFallback"/>, and the second points to the state.</summary>
internal sealed class CodeWriter
{
    private readonly RealCode reals;

    public CodeWriter(Type result, params Type[] further)
    {
        Method = new DynamicMethod("model", result, [typeof(ExactFallback), typeof(int).MakeByRefType(), .. further],
            typeof(CodeWriter).Module, skipVisibility: true);
        IL = Method.GetILGenerator();
        reals = new RealCode(this);
    }

    public DynamicMethod Method { get; }

    public ILGenerator IL { get; }

    /// <summary>A method that another one calls must share this with it.</summary>
    public ExactFallback Fallback { get; init; } = new();

    public static void OnFreshStack(Action write) => DeepStack.Continue(
        action =>
        {
            action();
            return true;
        },
        write);

    public TDelegate Finish<TDelegate>()
        where TDelegate : Delegate => Method.CreateDelegate<TDelegate>(Fallback);

    /// <summary>Pushes the address of an item of the array that an argument points to.</summary>
    public void Address(OpCode argument, int index)
    {
        IL.Emit(argument);
        IL.Emit(OpCodes.Ldc_I4, index * sizeof(int));
        IL.Emit(OpCodes.Add);
    }

    public void Call(Delegate function) => IL.Emit(OpCodes.Call, function.GetMethodInfo());

    /// <summary>Pushes a Boolean or an integer, in 64 bits.</summary>
    public void Push(Expression node)
    {
        if (DeepStack.IsLow)
        {
            PushOnFreshStack(node, Push);
        }
        else if (node.IsLiteral)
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
            Call(IntegerArithmetic.Fail);
        }
        else if (node.Operator == Operator.Conditional)
        {
            Choose(node.Operands[0], node.Operands[1], node.Operands[2], Push);
        }
        else if (node.Sort == Sort.Bool)
        {
            Choose(node, Expression.Of(true), Expression.Of(false), Push);
        }
        else if (node.Operands[0].Sort == Sort.Real)
        {
            PushRounded(node);
        }
        else
        {
            PushIntegerOperation(node);
        }
    }

    /// <summary>Pushes a value of any sort as a double.</summary>
    public void PushReal(Expression node)
    {
        if (DeepStack.IsLow)
        {
            PushOnFreshStack(node, PushReal);
        }
        else if (node.IsLiteral)
        {
            IL.Emit(OpCodes.Ldc_R8, node.Value.Real);
        }
        else if (node.Sort != Sort.Real || node.Operator == Operator.Fail)
        {
            Push(node);
            IL.Emit(OpCodes.Conv_R8);
        }
        else if (node.Operator == Operator.Conditional)
        {
            Choose(node.Operands[0], node.Operands[1], node.Operands[2], PushReal);
        }
        else if (node.Operator == Operator.ToReal || RealCode.IsPlain(node))
        {
            PushPlainOperation(node);
        }
        else
        {
            reals.PushValue(node);
        }
    }

    /// <summary>Jumps to <paramref name="target"/> if a Boolean has the value <paramref name="when"/>.</summary>
    public void Jump(Expression node, bool when, Label target)
    {
        var operands = node.Operands;
        if (DeepStack.IsLow)
        {
            OnFreshStack(() => Jump(node, when, target));
        }
        else if (node.Operator == Operator.Not)
        {
            Jump(operands[0], !when, target);
        }
        else if (node.Operator is Operator.And or Operator.Or or Operator.Implies)
        {
            // One value of the first operand decides the result without the second.
            var deciding = node.Operator == Operator.Or;
            var result = node.Operator != Operator.And;
            var after = IL.DefineLabel();
            Jump(operands[0], deciding, result == when ? target : after);
            Jump(operands[1], when, target);
            IL.MarkLabel(after);
        }
        else if (node.Operator == Operator.Iff || node.Operator.IsComparison())
        {
            var isReal = operands[0].Sort == Sort.Real || operands[1].Sort == Sort.Real;
            PushCompared(operands[0], operands[1], isReal);
            IL.Emit(when ? BranchIf(node.Operator) : BranchUnless(node.Operator, isReal), target);
        }
        else
        {
            Push(node);
            IL.Emit(when ? OpCodes.Brtrue : OpCodes.Brfalse, target);
        }
    }

    /// <summary>Writes an if with an else.</summary>
    public void Choose(Expression condition, Action writeYes, Action writeNo)
    {
        var otherwise = IL.DefineLabel();
        var after = IL.DefineLabel();
        Jump(condition, when: false, otherwise);
        writeYes();
        IL.Emit(OpCodes.Br, after);
        IL.MarkLabel(otherwise);
        writeNo();
        IL.MarkLabel(after);
    }

    private static void PushOnFreshStack(Expression node, Action<Expression> push) => OnFreshStack(() => push(node));

    private static OpCode BranchIf(Operator op) => op switch
    {
        Operator.Less => OpCodes.Blt,
        Operator.AtMost => OpCodes.Ble,
        Operator.Greater => OpCodes.Bgt,
        Operator.AtLeast => OpCodes.Bge,
        Operator.NotEqual => OpCodes.Bne_Un,
        _ => OpCodes.Beq,
    };

    /// <summary>A comparison with NaN is false, so on reals this must be the unordered branch.</summary>
    private static OpCode BranchUnless(Operator op, bool isReal) => op switch
    {
        Operator.Less => isReal ? OpCodes.Bge_Un : OpCodes.Bge,
        Operator.AtMost => isReal ? OpCodes.Bgt_Un : OpCodes.Bgt,
        Operator.Greater => isReal ? OpCodes.Ble_Un : OpCodes.Ble,
        Operator.AtLeast => isReal ? OpCodes.Blt_Un : OpCodes.Blt,
        Operator.NotEqual => OpCodes.Beq,
        _ => OpCodes.Bne_Un,
    };

    private void Choose(Expression condition, Expression yes, Expression no, Action<Expression> push) =>
        Choose(condition, () => push(yes), () => push(no));

    /// <summary>Pushes two numbers that compare as the operands do.</summary>
    private void PushCompared(Expression left, Expression right, bool isReal)
    {
        if (!isReal)
        {
            Push(left);
            Push(right);
        }
        else if (RealCode.KeepsOrder(left) && RealCode.KeepsOrder(right))
        {
            PushReal(left);
            PushReal(right);
        }
        else
        {
            reals.PushSignOfDifference(left, right);
            IL.Emit(OpCodes.Ldc_R8, 0.0);
        }
    }

    private void PushRounded(Expression node)
    {
        if (node.Operator is Operator.Floor or Operator.Ceiling && RealCode.KeepsOrder(node.Operands[0]))
        {
            PushReal(node.Operands[0]);
            Call(node.Operator == Operator.Floor ? new Func<double, double>(Math.Floor) : Math.Ceiling);
            IL.Emit(OpCodes.Conv_Ovf_I8);
        }
        else
        {
            reals.PushRounded(node);
        }
    }

    private void PushIntegerOperation(Expression node)
    {
        if (node.Operator == Operator.Negate)
        {
            IL.Emit(OpCodes.Ldc_I8, 0L);
        }

        Array.ForEach(node.Operands, Push);

        // Variables and small literals have 32 bits, so one operation on two of them cannot overflow.
        var isSafe = node.Operands.All(operand => operand.Operator == Operator.Variable
            || (operand.IsLiteral && operand.Value.Whole == (int)operand.Value.Whole));
        switch (node.Operator)
        {
            case Operator.Negate or Operator.Subtract: IL.Emit(isSafe ? OpCodes.Sub : OpCodes.Sub_Ovf); break;
            case Operator.Add: IL.Emit(isSafe ? OpCodes.Add : OpCodes.Add_Ovf); break;
            case Operator.Multiply: IL.Emit(isSafe ? OpCodes.Mul : OpCodes.Mul_Ovf); break;
            case Operator.Power: Call(IntegerArithmetic.Power); break;
            case Operator.Modulo: Call(IntegerArithmetic.Modulo); break;
            case Operator.Remainder: Call(IntegerArithmetic.Remainder); break;
            case Operator.Min: Call(new Func<long, long, long>(Math.Min)); break;
            case Operator.Max: Call(new Func<long, long, long>(Math.Max)); break;
        }
    }

    private void PushPlainOperation(Expression node)
    {
        Array.ForEach(node.Operands, PushReal);
        switch (node.Operator)
        {
            case Operator.Negate: IL.Emit(OpCodes.Neg); break;
            case Operator.Multiply: IL.Emit(OpCodes.Mul); break;
            case Operator.Divide: IL.Emit(OpCodes.Div); break;
            case Operator.Min: Call(new Func<double, double, double>(Math.Min)); break;
            case Operator.Max: Call(new Func<double, double, double>(Math.Max)); break;
        }
    }
}
