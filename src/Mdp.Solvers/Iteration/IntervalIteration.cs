using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using Mdp.Core;

namespace Mdp.Solvers;

/// <summary>
/// Interval iteration (Haddad and Monmege, 2014) on a block without end components to stay in for free: Gauss-Seidel sweeps
/// from below and from above at once. The bounds hold after every sweep. Where it crawls, it hands over to <see cref="PolicyIteration"/>,
/// unless <c>handsOver</c>, which is told how many sweeps are still to come, has found a shorter way.
/// </summary>
internal sealed class IntervalIteration(Block block, Goal goal, Budget budget, long mostSweeps, Predicate<double>? handsOver)
{
    /// <summary>About what one elimination costs. A chain needs one, and a block with choices one for each round of policy iteration.</summary>
    private const int SweepsPerElimination = 2000;
    private const int RoundsOfPolicyIteration = 4;
    private const int BranchesPerOperation = 64;
    private const long LeastGivingUpWork = 20_000_000_000;
    private const int LeastHandedStates = 100;

    private readonly Extrapolation extrapolation = new();
    private Vector128<double>[] values = [];

    private interface IRule
    {
        static abstract Vector128<double> Constant(Vector128<double> constant);

        static abstract Vector128<double> Choose(Vector128<double> a, Vector128<double> b);
    }

    /// <summary>Branches visited so far.</summary>
    public long Work { get; private set; }

    /// <summary>Narrows each node's interval until it adds at most <paramref name="share"/> to the relative width that the block inherits.</summary>
    public ReadOnlySpan<Vector128<double>> Solve(double share, double precision, Predecessors predecessors)
    {
        var start = goal.IsReward ? goal.Unknown : goal.Unknown.Meet(block.Surroundings);
        var current = Arrays.Reset(ref values, block.StateCount, goal.IsReward ? Vector128.Create(0.0, 1) : start.Lanes);
        block.Target.AsSpan(block.BranchCount, Block.Padding).Clear();
        var (bounded, slack) = (!goal.IsReward, (1 + block.InheritedWidth) * (1 + share));
        var (size, nextAttempt) = (block.BranchCount + block.ChoiceCount + 1L, 64L);
        var (lastWidth, lastSweeps) = (double.PositiveInfinity, 0L);
        extrapolation.Reset();
        for (long sweeps = 1; sweeps <= mostSweeps; sweeps++)
        {
            Work += size;
            if (!bounded)
            {
                bounded = TryCeiling(current, sweeps);
            }
            else if (Narrow(slack))
            {
                break;
            }
            else if (extrapolation.TryLeap(current))
            {
                Narrow(slack);
                extrapolation.Land(current);
                Work += size;
            }

            if ((size > 1000 || (sweeps & 63) == 0) && budget.IsSpent)
            {
                break;
            }

            if (sweeps < 32 || !long.IsPow2(sweeps))
            {
                continue;
            }

            var (width, excess) = bounded ? Measure(current, slack - 1) : (double.PositiveInfinity, 0);
            var rate = Math.Log(lastWidth / width) / (sweeps - lastSweeps);
            var remaining = double.IsFinite(lastWidth) ? (rate > 0 ? excess / rate : double.PositiveInfinity) : bounded ? 0 : sweeps * 8;
            (lastWidth, lastSweeps) = (width, sweeps);
            if (block.StateCount >= LeastHandedStates && handsOver?.Invoke(remaining) == true)
            {
                break;
            }

            var eliminations = block.ChoiceCount == block.StateCount ? 1 : RoundsOfPolicyIteration;
            var isFinest = bounded && (slack - 1) * Math.Exp(excess) <= PolicyIteration.FinestWidthOn(block);
            if (isFinest && sweeps >= 256 && remaining > sweeps * 100.0)
            {
                // Rounding has stalled the sweeps, and no other way gives more.
                break;
            }

            if (!isFinest && sweeps >= nextAttempt && remaining > (eliminations * SweepsPerElimination) + (block.StateCount / 20))
            {
                nextAttempt = sweeps * 8;
                var allowance = Math.Min((sweeps * 16.0 * size) + 300_000, bounded ? remaining * size / BranchesPerOperation : double.MaxValue);
                var meter = new Meter((long)Math.Min(allowance, 1e10), budget);
                var solved = new PolicyIteration(block, goal, predecessors, meter).Solve(Math.Max(share, precision / 100));
                Work += meter.Work * 16;
                if (solved is not null)
                {
                    return solved;
                }
            }

            if ((remaining > sweeps * 1e4 || (!bounded && block.Overflows)) && sweeps * size > LeastGivingUpWork)
            {
                break;
            }
        }

        if (!bounded)
        {
            current.Fill(goal.Unknown.Lanes);
        }

        return current;
    }

    /// <summary>The total width, and the logarithm of the factor by which the worst node must still narrow.</summary>
    private static (double Width, double Excess) Measure(ReadOnlySpan<Vector128<double>> current, double allowed)
    {
        var (width, worst) = (0.0, 1.0);
        foreach (var value in current)
        {
            width += value[1] - value[0];
            worst = Math.Max(worst, (value[1] - value[0]) / Math.Max(value[0] * allowed, 1e-30 * value[1] + Bellman.Tiny));
        }

        return (width, Math.Log(worst));
    }

    /// <summary>
    /// A reward has no bound to start from. These sweeps keep pairs (x, y) with v(s) &lt;= x + y * max v, as in sound value
    /// iteration (Quatmann and Katoen, 2018), so once every y is below 1, no value exceeds the greatest x / (1 - y).
    /// </summary>
    private bool TryCeiling(Span<Vector128<double>> current, long sweeps)
    {
        var up = Vector128.Create(1 + block.Margin);
        _ = goal.Maximise ? Sweep<Longest>(0, up) : Sweep<SoonestOut>(0, up);
        if (sweeps % 4 != 0)
        {
            return false;
        }

        var ceiling = 0.0;
        foreach (var pair in current)
        {
            if (pair[1] > 1 - (sweeps < 16 ? 1e-2 : 1e-6))
            {
                return false;
            }

            ceiling = Math.Max(ceiling, pair[0] / (1 - pair[1]) * (1 + 1e-9));
        }

        if (!(ceiling < 1e300))
        {
            return false;
        }

        foreach (ref var pair in current)
        {
            pair = Vector128.Create(0, (pair[0] + (pair[1] * ceiling)) * (1 + 1e-9));
        }

        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector128<double> IfNegative(long sign, double weight) => Vector128.Create(weight) & Vector128.Create(sign >> 63).AsDouble();

    private bool Narrow(double slack) => goal.Maximise ? Sweep<Greatest>(slack) : Sweep<Least>(slack);

    private bool Sweep<TRule>(double slack)
        where TRule : struct, IRule => Sweep<TRule>(slack, Bellman.Outwards(block.Margin));

    /// <summary>One sweep. True if every upper end is now within <paramref name="slack"/> times the lower.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool Sweep<TRule>(double slack, Vector128<double> rounding)
        where TRule : struct, IRule
    {
        // The block made these indices itself, and lists its nodes, choices and branches in order, so none needs a check.
        ref var value = ref MemoryMarshal.GetArrayDataReference(values);
        ref var target = ref MemoryMarshal.GetArrayDataReference(block.Target);
        ref var probability = ref MemoryMarshal.GetArrayDataReference(block.Probability);
        ref var constant = ref MemoryMarshal.GetArrayDataReference(block.Constant);
        ref var branchStart = ref MemoryMarshal.GetArrayDataReference(block.BranchStart);
        var ends = block.End.AsSpan(0, block.StateCount);
        nint choice = 0, branch = 0;
        var excess = 0.0;
        for (var node = 0; node < ends.Length; node++)
        {
            var best = Vector128<double>.Zero;
            for (nint first = choice, end = ends[node]; choice < end; choice++)
            {
                // Most choices have at most two branches, in no order that a processor could predict. So two are always read, and masked.
                nint last = Unsafe.Add(ref branchStart, choice + 1);
                var sum = TRule.Constant(Unsafe.Add(ref constant, choice))
                    + (Unsafe.Add(ref value, Unsafe.Add(ref target, branch)) * IfNegative(branch - last, Unsafe.Add(ref probability, branch)))
                    + (Unsafe.Add(ref value, Unsafe.Add(ref target, branch + 1)) * IfNegative(
                        branch + 1 - last, Unsafe.Add(ref probability, branch + 1)));
                for (branch += 2; branch < last; branch++)
                {
                    sum += Unsafe.Add(ref value, Unsafe.Add(ref target, branch)) * Unsafe.Add(ref probability, branch);
                }

                branch = last;
                best = choice == first ? sum : TRule.Choose(best, sum);
            }

            best *= rounding;
            Unsafe.Add(ref value, node) = best;
            excess = double.MaxNative(excess, best[1] - (best[0] * slack));
        }

        return excess <= Bellman.Tiny;
    }

    private readonly struct Greatest : IRule
    {
        public static Vector128<double> Constant(Vector128<double> constant) => constant;

        public static Vector128<double> Choose(Vector128<double> a, Vector128<double> b) => Vector128.MaxNative(a, b);
    }

    private readonly struct Least : IRule
    {
        public static Vector128<double> Constant(Vector128<double> constant) => constant;

        public static Vector128<double> Choose(Vector128<double> a, Vector128<double> b) => Vector128.MinNative(a, b);
    }

    private readonly struct Longest : IRule
    {
        public static Vector128<double> Constant(Vector128<double> constant) => Vector128.Create(constant[1], 0);

        public static Vector128<double> Choose(Vector128<double> a, Vector128<double> b) => Vector128.MaxNative(a, b);
    }

    private readonly struct SoonestOut : IRule
    {
        public static Vector128<double> Constant(Vector128<double> constant) => Longest.Constant(constant);

        public static Vector128<double> Choose(Vector128<double> a, Vector128<double> b) => b[1] < a[1] ? b : a;
    }
}
