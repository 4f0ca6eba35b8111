using System.Runtime.CompilerServices;
using Mdp.Core;

namespace Mdp.Search;

/// <summary>
/// Values turned so that more is better: as they are for a maximum, and negated for a minimum. All scores have one sign, so a relative margin
/// covers the rounding of their sums.
/// </summary>
internal readonly struct Scores(Goal goal, double margin = 0)
{
    /// <summary>Scores and probabilities are kept at 0 or above this in size, so that a product of three cannot underflow.</summary>
    public const double Tiny = 1e-100;

    private const double Huge = 1e290;

    private readonly double sign = goal.Maximise ? 1 : -1;
    private readonly double upwards = goal.Maximise ? 1 + margin : 1 - margin;
    private readonly double ofTiny = goal.Maximise ? Tiny : 0;

    /// <summary>The score of a run that never ends and earns nothing.</summary>
    public double Stay { get; } = goal.Maximise ? goal.Stay : -goal.Stay;

    public double Of(double value) => sign * value;

    /// <summary>No strategy scores more in a state with these bounds on the optimum.</summary>
    public double AtBest(Interval optimum) => Raise(sign > 0 ? optimum.Upper : -optimum.Lower);

    /// <summary>A score that is at least the true one, given a computed one.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Raise(double score) => Math.Abs(score) < Tiny && score != 0 ? ofTiny : double.MaxNative(score * upwards, -Huge);

    /// <summary>The score of playing something until it leaves, given what one try gains and its chance of leaving.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double UntilLeft(double gain, double leaves) => leaves > 0 || gain != 0 ? gain / leaves : Stay;
}
