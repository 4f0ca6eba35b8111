using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Mdp.Core;

namespace Mdp.Solvers;

/// <summary>When the sweeps of a block stop before they have its precision.</summary>
/// <param name="MaxSweeps">The most sweeps, if there is a limit.</param>
/// <param name="FindsShortcut">Told how many sweeps are still to come. True if it has found a shorter way to solve the whole graph.</param>
internal readonly record struct SweepLimits(long? MaxSweeps = null, Predicate<double>? FindsShortcut = null);

/// <summary>
/// Interval iteration (Haddad and Monmege, 2014) on a block without end components to stay in for free: Gauss-Seidel sweeps from below
/// and from above at once. The bounds hold after every sweep. Where they narrow too slowly, <see cref="PolicyIteration"/> takes over.
/// </summary>
internal sealed class IntervalIteration(Block block, BlockAnalysis analysis, Goal goal, Budget budget, SweepLimits limits)
{
    /// <summary>A sweep of fewer branches is too quick to be worth a look at the clock each time.</summary>
    private const int LeastPolledBranches = 1000;
    private const int SweepsPerPoll = 64;

    /// <summary>A smaller block says too little about the whole graph to look for a shortcut.</summary>
    private const int LeastStatesForShortcut = 100;

    /// <summary>An operation of an elimination counts as this many branches of a sweep.</summary>
    private const int WorkPerOperation = 16;

    private readonly Extrapolation extrapolation = new();
    private Vector128<double>[] buffer = [];

    /// <summary>False while a reward has no upper bound yet. The lanes then hold what <see cref="TryFindUpperBound"/> needs.</summary>
    private bool isBounded;

    /// <summary>Branches visited so far.</summary>
    public long Work { get; private set; }

    private Span<Vector128<double>> Values => buffer.AsSpan(0, block.StateCount);

    private long WorkPerSweep => block.BranchCount + block.ChoiceCount + 1L;

    /// <summary>Narrows each node's interval until it adds at most <paramref name="share"/> to the relative width that the block inherits.</summary>
    public ReadOnlySpan<Vector128<double>> Solve(double share, double precision)
    {
        isBounded = !goal.IsReward;
        Arrays.Reset(ref buffer, block.StateCount, isBounded ? goal.Unknown.Meet(block.Surroundings).Lanes : Vector128.Create(0.0, 1));
        extrapolation.Reset();
        var allowedRatio = (1 + block.InheritedWidth) * (1 + share);
        var forecast = new Forecast(block, WorkPerSweep, allowedRatio - 1);
        for (var sweeps = 1L; !(sweeps > limits.MaxSweeps); sweeps++)
        {
            if (Advance(allowedRatio, sweeps) || ((WorkPerSweep > LeastPolledBranches || sweeps % SweepsPerPoll == 0) && budget.IsSpent))
            {
                break;
            }

            if (!Forecast.IsDue(sweeps))
            {
                continue;
            }

            forecast.Update(sweeps, Values, isBounded);
            var hasShortcut = block.StateCount >= LeastStatesForShortcut && limits.FindsShortcut?.Invoke(forecast.SweepsLeft) == true;
            if (hasShortcut || forecast.IsStalledByRounding)
            {
                break;
            }

            if (forecast.TryAllowElimination() is { } allowance && Eliminate(allowance, Math.Max(share, precision / 100)) is { } solved)
            {
                return solved;
            }

            if (forecast.IsHopeless)
            {
                break;
            }
        }

        if (!isBounded)
        {
            Values.Fill(goal.Unknown.Lanes);
        }

        return Values;
    }

    /// <summary>One sweep, and a leap where one is due. True once the intervals are narrow enough.</summary>
    private bool Advance(double allowedRatio, long sweeps)
    {
        Work += WorkPerSweep;
        if (!isBounded)
        {
            isBounded = TryFindUpperBound(sweeps);
            return false;
        }

        if (Narrow(allowedRatio))
        {
            return true;
        }

        if (extrapolation.TryLeap(Values))
        {
            Narrow(allowedRatio);
            extrapolation.Verify(Values);
            Work += WorkPerSweep;
        }

        return false;
    }

    private Vector128<double>[]? Eliminate(long allowance, double share)
    {
        var meter = new Meter(allowance, budget);
        var solved = new PolicyIteration(block, goal, analysis.Predecessors, meter).Solve(share);
        Work += meter.Work * WorkPerOperation;
        return solved;
    }

    /// <summary>
    /// A reward has no upper bound to start from. These sweeps keep pairs (x, y) with v(s) &lt;= x + y * max v, as in sound value
    /// iteration (Quatmann and Katoen, 2018), so once every y is below 1, no value exceeds the greatest x / (1 - y).
    /// </summary>
    private bool TryFindUpperBound(long sweeps)
    {
        // 1 - y cancels, but y is at least 1e-6 from 1, so this margin covers it.
        const double Upwards = 1 + 1e-9;
        const double NearOverflow = 1e300;
        const int SweepsPerTry = 4;
        var upwards = Vector128.Create(1 + block.Margin);
        _ = goal.Maximise ? Sweep<MaxRewardAndStay>(0, upwards) : Sweep<SoonestExit>(0, upwards);
        if (sweeps % SweepsPerTry != 0)
        {
            return false;
        }

        // At first it waits for a y that gives a tight bound.
        var greatestStay = 1 - (sweeps < 4 * SweepsPerTry ? 1e-2 : 1e-6);
        var greatest = 0.0;
        foreach (var pair in Values)
        {
            if (pair[1] > greatestStay)
            {
                return false;
            }

            greatest = Math.Max(greatest, pair[0] / (1 - pair[1]) * Upwards);
        }

        if (!(greatest < NearOverflow))
        {
            return false;
        }

        foreach (ref var pair in Values)
        {
            pair = Vector128.Create(0, (pair[0] + (pair[1] * greatest)) * Upwards);
        }

        return true;
    }

    private bool Narrow(double allowedRatio)
    {
        var outwards = Rounding.Outwards(block.Margin);
        return goal.Maximise ? Sweep<MaxBounds>(allowedRatio, outwards) : Sweep<MinBounds>(allowedRatio, outwards);
    }

    /// <summary>One sweep. True if every upper end is now within <paramref name="allowedRatio"/> times the lower.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool Sweep<TRule>(double allowedRatio, Vector128<double> rounding)
        where TRule : struct, IChoiceRule
    {
        var values = Values;
        var bellman = new Bellman(block);
        var step = new BlockStep<TRule>(block, values);
        var excess = 0.0;
        for (var node = 0; node < values.Length; node++)
        {
            var value = values[node] = bellman.BestChoice(node, step, withoutChoice: Vector128<double>.Zero) * rounding;
            excess = double.MaxNative(excess, value[1] - (value[0] * allowedRatio));
        }

        return excess <= Rounding.Tiny;
    }
}
