using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Mdp.Core;

namespace Mdp.Solvers;

/// <summary>
/// One step of the Bellman equation on intervals, rounded outwards. No term is negative, so a relative margin covers all rounding.
/// A result is a point at 0 or 1 exactly where all that it averages is, which decides those values on the graph alone.
/// </summary>
internal static class Bellman
{
    /// <summary>Results below this may have underflowed, and are only known to lie between 0 and it.</summary>
    public const double Tiny = 1e-280;

    /// <summary>
    /// A finite result above this may overflow, and is only known to lie between it and infinity. So a lower end is infinite only
    /// where the graph says so.
    /// </summary>
    public const double Huge = 1e290;

    private const double Ulp = 2.220446049250313e-16;

    /// <summary>The relative error of averaging over this many branches, the rounding of their probabilities included.</summary>
    public static double Margin(int branches) => (branches + 8) * Ulp;

    public static Vector128<double> Outwards(double margin) => Vector128.Create(1 - margin, 1 + margin);

    /// <summary>The value of taking a choice for ever.</summary>
    public static double OfStaying(double reward, double stay) => reward > 0 ? double.PositiveInfinity : stay;

    /// <summary>The value of taking a choice until it leaves <paramref name="self"/>; pass -1 to take it just once.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector128<double> OfChoice(SparseMdp graph, int choice, int self, Interval[] values, double stay)
    {
        var (from, to) = (graph.BranchStart[choice], graph.BranchStart[choice + 1]);
        var reward = graph.RewardOf(choice);
        var (sum, mass) = (Vector128.Create(reward), 0.0);
        var (least, most) = (Vector128.Create(double.PositiveInfinity), Vector128<double>.Zero);
        for (var branch = from; branch < to; branch++)
        {
            var target = graph.Target[branch];
            if (target != self)
            {
                var value = values[target].Lanes;
                sum += value * graph.Probability[branch];
                mass += graph.Probability[branch];
                (least, most) = (Vector128.MinNative(least, value), Vector128.MaxNative(most, value));
            }
        }

        if (mass == 0)
        {
            return Vector128.Create(OfStaying(reward, stay));
        }

        var mean = Vector128.MaxNative(sum + Vector128.Create(-1e-305, 1e-305), Vector128<double>.Zero) / mass * Outwards(Margin(to - from));
        if (mean[1] > Huge && !double.IsInfinity(most[0]))
        {
            mean = Vector128.Create(Math.Min(mean[0], Huge), double.PositiveInfinity);
        }

        return reward > 0 ? mean : Vector128.MinNative(Vector128.MaxNative(mean, least), most);
    }

    /// <summary>The best choice of an open state, taken until it leaves <paramref name="self"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Interval OfState(SparseMdp graph, int state, int self, Interval[] values, Goal goal)
    {
        var (first, end) = (graph.First[state], graph.End[state]);
        var best = Vector128.Create(first == end ? goal.Stay : goal.Worst);
        for (var choice = first; choice < end; choice++)
        {
            var value = OfChoice(graph, choice, self, values, goal.Stay);
            best = goal.Maximise ? Vector128.MaxNative(best, value) : Vector128.MinNative(best, value);
        }

        return Interval.From(best);
    }
}
