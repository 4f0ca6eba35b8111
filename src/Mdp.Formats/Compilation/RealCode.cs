using System.Reflection.Emit;
using Mdp.Core;

namespace Mdp.Formats;

/// <summary>
/// Writes the code for real numbers that plain doubles would get wrong. It computes in <see cref="DoubleDouble"/>, and ends with a call
/// to <see cref="ExactFallback"/>. So every real result is within <see cref="Rounding.InputUlps"/> of what is written.
/// </summary>
internal sealed class RealCode(CodeWriter writer)
{
    /// <summary>Plain doubles will do for up to this many roundings, of half an ulp each, if nothing is added or subtracted.</summary>
    private const int MostPlainRoundings = 4;

    /// <summary>A product of a few numbers between this and its inverse neither overflows nor underflows.</summary>
    private const double GreatestPlain = 1e50;

    /// <summary>Two different fractions of which one has at most this many bits, and the other 32, round to different doubles.</summary>
    private const int ShortBits = 20;

    /// <summary>What needs more intermediate results at once is left to the interpreter, so that a frame stays small.</summary>
    private const int MostLocals = 256;

    private readonly List<LocalBuilder> locals = [];
    private int localsInUse;

    private ILGenerator IL => writer.IL;

    /// <summary>Whether plain doubles compute this accurately.</summary>
    public static bool IsPlain(Expression node) => !node.MayBeDeep && RoundingsIn(node) <= MostPlainRoundings;

    /// <summary>
    /// Whether this is a short fraction that a double gives with one rounding, which keeps its order among others and the integers.
    /// </summary>
    public static bool KeepsOrder(Expression node) => node.Operator switch
    {
        _ when IsInteger(node) => true,
        Operator.Literal => !node.Value.IsApproximate && node.Value.Fraction is null or { Bits: <= ShortBits },
        Operator.Divide => IsInteger(node.Operands[0]) && IsInteger(node.Operands[1]),
        _ => false,
    };

    /// <summary>Pushes the value as a double.</summary>
    public void PushValue(Expression node) => Push(node, nameof(ExactFallback.Real), node);

    /// <summary>Pushes a double with the sign of <c>a - b</c>, or NaN if they have no order.</summary>
    public void PushSignOfDifference(Expression a, Expression b)
    {
        // Infinity equals itself, though the difference is NaN.
        var difference = Real(Operator.Subtract, a, b);
        var isEqual = new Expression(Operator.Equal, a.Place, a, b) { Sort = Sort.Bool };
        Push(difference, nameof(ExactFallback.Sign), Real(Operator.Conditional, isEqual, Expression.Of(0.0), difference));
    }

    /// <summary>Pushes the integer that a real number is rounded to.</summary>
    public void PushRounded(Expression rounding)
    {
        var operand = rounding.Operands[0];
        var method = rounding.Operator switch
        {
            Operator.Ceiling => nameof(ExactFallback.Ceiling),
            Operator.ToWhole => nameof(ExactFallback.Whole),
            _ => nameof(ExactFallback.Floor),
        };
        Push(rounding.Operator == Operator.Round ? Real(Operator.Add, operand, Expression.Of(0.5)) : operand, method, rounding);
    }

    private static Expression Real(Operator op, params Expression[] operands) => new(op, operands[0].Place, operands) { Sort = Sort.Real };

    private static bool IsInteger(Expression node) => node.Sort == Sort.Int || node.Operator == Operator.ToReal
        || (node.IsLiteral && node.Value.IsDouble && double.IsInteger(node.Value.Real));

    /// <summary>Infinite where the count of roundings does not bound the relative error.</summary>
    private static double RoundingsIn(Expression node) => node.Operator switch
    {
        _ when node.Sort != Sort.Real => 0,
        Operator.ToReal or Operator.Fail => 0,
        Operator.Literal when Math.Abs(node.Value.Real) is 0 or (> 1 / GreatestPlain and < GreatestPlain) => node.Value.IsDouble ? 0 : 1,
        Operator.Negate or Operator.Min or Operator.Max or Operator.Conditional => node.Operands.Max(RoundingsIn),
        Operator.Multiply or Operator.Divide => 1 + node.Operands.Sum(RoundingsIn),
        _ => double.PositiveInfinity,
    };

    private void Push(Expression computed, string method, Expression exact)
    {
        var result = TakeLocal();
        Store(computed, result);
        localsInUse--;
        IL.Emit(OpCodes.Ldloca, result);
        IL.Emit(OpCodes.Ldarg_0);
        IL.Emit(OpCodes.Ldc_I4, writer.Fallback.Add(exact));
        IL.Emit(OpCodes.Ldarg_1);
        IL.Emit(OpCodes.Call, typeof(ExactFallback).GetMethod(method)!);
    }

    private void Store(Expression node, LocalBuilder result)
    {
        if (DeepStack.IsLow)
        {
            CodeWriter.OnFreshStack(() => Store(node, result));
        }
        else if (node.Sort != Sort.Real)
        {
            IL.Emit(OpCodes.Ldloca, result);
            writer.Push(node);
            Call(nameof(DoubleDouble.SetWhole));
        }
        else if (node.IsLiteral || node.Operator == Operator.Fail || localsInUse > MostLocals)
        {
            // With NaN, nothing is known of the value, and the interpreter takes over.
            StoreConstant(DoubleDouble.Of(node.IsLiteral ? node.Value : Value.Of(double.NaN)), result);
        }
        else if (node.Operator == Operator.Conditional)
        {
            writer.Choose(node.Operands[0], () => Store(node.Operands[1], result), () => Store(node.Operands[2], result));
        }
        else
        {
            StoreOperation(node, result);
        }
    }

    private void StoreConstant(DoubleDouble value, LocalBuilder result)
    {
        IL.Emit(OpCodes.Ldloca, result);
        IL.Emit(OpCodes.Ldc_R8, value.High);
        IL.Emit(OpCodes.Ldc_R8, value.Low);
        IL.Emit(OpCodes.Ldc_R8, value.Error);
        Call(nameof(DoubleDouble.Set));
    }

    private void StoreOperation(Expression node, LocalBuilder result)
    {
        Store(node.Operands[0], result);
        if (node.Operator == Operator.Negate)
        {
            Negate(result);
        }

        if (node.Operands.Length == 1)
        {
            return;
        }

        var second = TakeLocal();
        Store(node.Operands[1], second);
        localsInUse--;
        if (node.Operator == Operator.Subtract)
        {
            Negate(second);
        }

        IL.Emit(OpCodes.Ldloca, result);
        IL.Emit(OpCodes.Ldloca, second);
        Call(node.Operator switch
        {
            Operator.Add or Operator.Subtract => nameof(DoubleDouble.Add),
            Operator.Multiply => nameof(DoubleDouble.Multiply),
            Operator.Divide => nameof(DoubleDouble.Divide),
            Operator.Min => nameof(DoubleDouble.Min),
            Operator.Max => nameof(DoubleDouble.Max),
            Operator.Logarithm => nameof(DoubleDouble.Logarithm),
            _ => nameof(DoubleDouble.Power),
        });
    }

    private void Negate(LocalBuilder local)
    {
        IL.Emit(OpCodes.Ldloca, local);
        Call(nameof(DoubleDouble.Negate));
    }

    private void Call(string method) => IL.Emit(OpCodes.Call, typeof(DoubleDouble).GetMethod(method)!);

    private LocalBuilder TakeLocal()
    {
        if (localsInUse == locals.Count)
        {
            locals.Add(IL.DeclareLocal(typeof(DoubleDouble)));
        }

        return locals[localsInUse++];
    }
}
