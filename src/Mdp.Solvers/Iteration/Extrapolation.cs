using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Mdp.Core;

namespace Mdp.Solvers;

/// <summary>
/// Lets slow sweeps leap. Once every node's step shrinks at about one rate, most of the way that is left can be foretold. A leap is only a guess:
/// an end of the intervals keeps it if the next sweep moves no node back. With one fixed point, that proves the guess to be a bound.
/// </summary>
internal sealed class Extrapolation
{
    /// <summary>The sweeps between two looks at the steps. The period grows with each leap that fails.</summary>
    private const int ShortestPeriod = 12;
    private const int LongestPeriod = 1000;

    /// <summary>The share of the foretold way that is leapt.</summary>
    private const double Caution = 0.97;

    /// <summary>The length of a leap, in ways made during one period.</summary>
    private const double LeastLeap = 0.5;
    private const double LongestLeap = 1e6;

    /// <summary>A smaller relative step is mostly rounding.</summary>
    private const double Noise = 1e-13;

    /// <summary>Smaller values are left where they are, so that underflow plays no part in the proof.</summary>
    private const double LeastValue = 1e-200;

    /// <summary>The values one period ago, and the step that their last sweep made.</summary>
    private Vector128<double>[] older = [];
    private Vector128<double>[] olderSteps = [];

    /// <summary>The values before the last sweep.</summary>
    private Vector128<double>[] before = [];

    /// <summary>The values before the leap, to fall back on.</summary>
    private Vector128<double>[] proved = [];
    private int period;
    private int age;
    private bool hasOlder;

    /// <summary>Turns a difference into one that is positive where the interval narrows.</summary>
    private static Vector128<double> Inwards => Vector128.Create(1.0, -1);

    public void Reset()
    {
        period = ShortestPeriod;
        age = 0;
        hasOlder = false;
    }

    /// <summary>Call after each sweep. True if the values are now a guess: one more sweep and <see cref="Verify"/> must follow.</summary>
    public bool TryLeap(Span<Vector128<double>> values)
    {
        if (++age == period)
        {
            Arrays.Reserve(ref before, values.Length);
            values.CopyTo(before);
        }

        if (age <= period)
        {
            return false;
        }

        var leaps = hasOlder && Leap(values);
        age = leaps ? period / 2 : 0;
        hasOlder = !leaps;
        Remember(leaps ? [] : values);
        return leaps;
    }

    /// <summary>Makes the values bounds again. A node that did not leap is bounded already, wherever the sweep took it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Verify(Span<Vector128<double>> values)
    {
        var holds = Vector128<double>.AllBitsSet;
        for (var node = 0; node < values.Length; node++)
        {
            holds &= Vector128.GreaterThanOrEqual(values[node] * Inwards, before[node] * Inwards) | Vector128.Equals(before[node], proved[node]);
        }

        if (!Vector128.AllWhereAllBitsSet(holds))
        {
            period = Math.Min(period + (period / 2), LongestPeriod);
            for (var node = 0; node < values.Length; node++)
            {
                values[node] = Vector128.ConditionalSelect(holds, values[node], proved[node]);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector128<double> IsMoving(Vector128<double> value, Vector128<double> step) =>
        Vector128.GreaterThan(step, value * Noise) & Vector128.GreaterThan(value, Vector128.Create(LeastValue));

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Remember(ReadOnlySpan<Vector128<double>> values)
    {
        Arrays.Reserve(ref older, values.Length);
        Arrays.Reserve(ref olderSteps, values.Length);
        for (var node = 0; node < values.Length; node++)
        {
            older[node] = values[node];
            olderSteps[node] = (values[node] - before[node]) * Inwards;
        }
    }

    /// <summary>Repeats the way made in the last period, as many times as leaves every node's step pointing inwards.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool Leap(Span<Vector128<double>> values)
    {
        var times = Vector128.Create(LongestLeap);
        for (var node = 0; node < values.Length; node++)
        {
            var step = (values[node] - before[node]) * Inwards;
            var counts = IsMoving(values[node], step) & Vector128.GreaterThan(olderSteps[node], step);
            times = Vector128.ConditionalSelect(counts, Vector128.MinNative(times, step / (olderSteps[node] - step)), times);
        }

        var isUseful = Vector128.GreaterThan(times, Vector128.Create(LeastLeap)) & Vector128.LessThan(times, Vector128.Create(LongestLeap));
        times = (times * Caution) & isUseful;
        if (times == Vector128<double>.Zero)
        {
            return false;
        }

        Arrays.Reserve(ref proved, values.Length);
        for (var node = 0; node < values.Length; node++)
        {
            var value = proved[node] = values[node];
            var guess = value + (((value - older[node]) * times) & IsMoving(value, (value - before[node]) * Inwards));
            values[node] = before[node] = Vector128.MinNative(Vector128.MaxNative(guess, Vector128.Create(value[0])), Vector128.Create(value[1]));
        }

        return true;
    }
}
