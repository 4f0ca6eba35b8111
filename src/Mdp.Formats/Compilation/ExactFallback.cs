using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Mdp.Core;

namespace Mdp.Formats;

/// <summary>
/// Compiled code hands a <see cref="DoubleDouble"/> to one of the methods here to get a double, a sign or an integer. Where its error
/// leaves that open, as it does when a difference is exactly 0, the expression is interpreted in fractions. Thread-safe once the code is written.
/// </summary>
internal sealed class ExactFallback
{
    private readonly List<Lazy<ExactMemo<Value>>> expressions = [];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Real(in DoubleDouble value, ExactFallback fallback, int expression, ref int state) =>
        value.IsAccurate ? value.High : fallback.Evaluate(expression, ref state).Real;

    /// <summary>A number with the sign of the value.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Sign(in DoubleDouble value, ExactFallback fallback, int expression, ref int state) =>
        value.HasKnownSign ? value.High : fallback.Evaluate(expression, ref state).Real;

    public static long Floor(in DoubleDouble value, ExactFallback fallback, int expression, ref int state) =>
        value.Floor() ?? fallback.Evaluate(expression, ref state).Whole;

    public static long Ceiling(in DoubleDouble value, ExactFallback fallback, int expression, ref int state)
    {
        var negated = value;
        negated.Negate();
        return -negated.Floor() ?? fallback.Evaluate(expression, ref state).Whole;
    }

    /// <summary>For a value that must be an integer.</summary>
    public static long Whole(in DoubleDouble value, ExactFallback fallback, int expression, ref int state) =>
        value is { Low: 0, Error: 0 } && value.Floor() is { } whole && whole == value.High ? whole : fallback.Evaluate(expression, ref state).Whole;

    /// <summary>Registers what to fall back on, and gives its number.</summary>
    public int Add(Expression expression)
    {
        expressions.Add(new(() => new ExactMemo<Value>(expression, value => value with { Fraction = null })));
        return expressions.Count - 1;
    }

    private Value Evaluate(int expression, ref int state)
    {
        var memo = expressions[expression].Value;
        try
        {
            return memo.Evaluate(MemoryMarshal.CreateReadOnlySpan(ref state, memo.Width));
        }
        catch (InputException)
        {
            // The caller of the compiled code knows the whole state, and words the fault.
            return Value.Of(IntegerArithmetic.Fail());
        }
    }
}
