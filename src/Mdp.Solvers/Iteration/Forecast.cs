using System.Runtime.Intrinsics;
using Mdp.Core;

namespace Mdp.Solvers;

/// <summary>
/// Tells from the rate at which a block's intervals narrow how many sweeps are still to come, and what to do about it.
/// It steers only: no bound depends on it.
/// </summary>
/// <param name="block">The block.</param>
/// <param name="workPerSweep">The branches and choices that a sweep visits.</param>
/// <param name="allowedWidth">The relative width at which the sweeps end.</param>
internal struct Forecast(Block block, long workPerSweep, double allowedWidth)
{
    private const int FirstForecast = 32;

    /// <summary>About what one elimination costs. A chain needs one, and a block with choices one for each round of policy iteration.</summary>
    private const int SweepsPerElimination = 2000;
    private const int RoundsOfPolicyIteration = 4;
    private const int StatesPerExtraSweep = 20;

    /// <summary>An elimination may do this many operations for each branch swept so far, and one for each 64 still to be swept.</summary>
    private const double OperationsPerSweptBranch = 16;
    private const double BranchesPerOperation = 64;
    private const double LeastOperations = 300_000;
    private const double MaxOperations = 1e10;

    /// <summary>An elimination that ran out is tried again after this many times the sweeps.</summary>
    private const int Backoff = 8;

    /// <summary>No block is given up before it has had this much work.</summary>
    private const long LeastWorkToGiveUp = 20_000_000_000;

    private long sweeps;
    private long nextElimination = 2 * FirstForecast;
    private double totalWidth = double.PositiveInfinity;
    private bool isBounded;

    /// <summary>Whether the intervals are already as narrow as an elimination would make them.</summary>
    private bool isFinest;

    public double SweepsLeft { get; private set; }

    /// <summary>Whether rounding has stalled the sweeps, at a width that nothing else improves on.</summary>
    public readonly bool IsStalledByRounding => isFinest && sweeps >= 256 && SweepsLeft > 100.0 * sweeps;

    public readonly bool IsHopeless => sweeps * workPerSweep > LeastWorkToGiveUp && (SweepsLeft > 1e4 * sweeps || (!isBounded && block.Overflows));

    public static bool IsDue(long sweeps) => sweeps >= FirstForecast && long.IsPow2(sweeps);

    /// <param name="sweepsSoFar">The sweeps made.</param>
    /// <param name="values">The intervals after them.</param>
    /// <param name="hasBounds">False while a reward has no upper bound, and the values are no intervals.</param>
    public void Update(long sweepsSoFar, ReadOnlySpan<Vector128<double>> values, bool hasBounds)
    {
        var sweepsSince = sweepsSoFar - sweeps;
        var widthBefore = totalWidth;
        sweeps = sweepsSoFar;
        isBounded = hasBounds;
        if (!isBounded)
        {
            SweepsLeft = Backoff * sweeps;
            return;
        }

        var worstExcess = Measure(values);
        isFinest = allowedWidth * worstExcess <= PolicyIteration.FinestWidthOn(block);
        var rate = Math.Log(widthBefore / totalWidth) / sweepsSince;
        SweepsLeft = rate > 0 ? Math.Log(worstExcess) / rate : double.PositiveInfinity;
    }

    /// <summary>The operations that an elimination may take now; null if sweeps are expected to be quicker, or it is too soon to try again.</summary>
    public long? TryAllowElimination()
    {
        var eliminations = block.IsChain ? 1 : RoundsOfPolicyIteration;
        var costInSweeps = (eliminations * SweepsPerElimination) + (block.StateCount / StatesPerExtraSweep);
        if (isFinest || sweeps < nextElimination || SweepsLeft <= costInSweeps)
        {
            return null;
        }

        nextElimination = Backoff * sweeps;
        var byPast = (OperationsPerSweptBranch * sweeps * workPerSweep) + LeastOperations;
        var byFuture = isBounded ? SweepsLeft * workPerSweep / BranchesPerOperation : MaxOperations;
        return (long)Math.Min(Math.Min(byPast, byFuture), MaxOperations);
    }

    /// <summary>Sums the widths, and returns the factor by which the worst node must still narrow.</summary>
    private double Measure(ReadOnlySpan<Vector128<double>> values)
    {
        // A lower bound that is still 0 counts as this share of the upper one.
        const double LeastLower = 1e-30;
        var worstExcess = 1.0;
        totalWidth = 0;
        foreach (var value in values)
        {
            var width = value[1] - value[0];
            totalWidth += width;
            worstExcess = Math.Max(worstExcess, width / Math.Max(value[0] * allowedWidth, (LeastLower * value[1]) + Rounding.Tiny));
        }

        return worstExcess;
    }
}
