using System.Runtime.CompilerServices;
using Mdp.Core;

namespace Mdp.Search;

/// <summary>
/// A solver's values turned so that more is better: as they are for a maximum, and negated for a minimum. The proof needs only upper bounds on these.
/// All utilities have one sign, so one relative margin covers their <see cref="Rounding"/>.
/// </summary>
internal readonly struct Utility(Goal goal, double margin = 0)
{
    /// <summary>A utility is kept at 0 or above this in size, so that its product with two probabilities cannot underflow.</summary>
    private const double Least = ReducedMdp.LeastProbability;

    private readonly double sign = goal.Maximise ? 1 : -1;
    private readonly double upwards = goal.Maximise ? 1 + margin : 1 - margin;
    private readonly double aboveLeast = goal.Maximise ? Least : 0;

    /// <summary>The utility of a run that never ends and earns nothing.</summary>
    public double OfStaying { get; } = goal.Maximise ? goal.StayValue : -goal.StayValue;

    public double Of(double value) => sign * value;

    /// <summary>No strategy has more in a state with these bounds on the optimum.</summary>
    public double UpperBound(Interval optimum) => RoundUp(sign > 0 ? optimum.Upper : -optimum.Lower);

    /// <summary>A utility that is at least the true one, given a computed one.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double RoundUp(double utility) =>
        Math.Abs(utility) < Least && utility != 0 ? aboveLeast : double.MaxNative(utility * upwards, -Rounding.Huge);

    /// <summary>The utility of playing something until it leaves, given what one try gains and its chance of leaving.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double UntilLeaving(double gain, double leaves) => leaves > 0 || gain != 0 ? gain / leaves : OfStaying;
}
