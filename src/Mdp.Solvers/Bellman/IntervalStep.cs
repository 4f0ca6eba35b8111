using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Mdp.Core;

namespace Mdp.Solvers;

/// <summary>
/// The back end for any graph: bounds on the value of taking a choice until it leaves its state. That solves a state which is a strong
/// component by itself.
/// </summary>
internal struct IntervalStep(SparseMdp graph, int self, Interval[] values, double stayValue, bool maximise) : IStateBackend
{
    /// <summary>As the state that is left, this makes a choice be taken just once.</summary>
    public const int NoState = -1;

    private Mean mean;
    private double leaving;

    /// <summary>The value of taking a choice for ever.</summary>
    public static double OfStaying(double reward, double stayValue) => reward > 0 ? double.PositiveInfinity : stayValue;

    /// <summary>The value of taking a choice until it leaves <paramref name="self"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Interval OfChoice(SparseMdp graph, int choice, int self, Interval[] values, in Goal goal)
    {
        var step = new IntervalStep(graph, self, values, goal.StayValue, goal.Maximise);
        step.Begin(choice);
        return Interval.From(new Bellman(graph).OverBranches(choice, step).End(choice, graph.TargetsOf(choice).Length));
    }

    /// <summary>The value of an open state, from those of the others.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Interval OfState(SparseMdp graph, int state, Interval[] values, in Goal goal)
    {
        var step = new IntervalStep(graph, state, values, goal.StayValue, goal.Maximise);
        return Interval.From(new Bellman(graph).BestChoice(state, step, withoutChoice: Vector128.Create(goal.StayValue)));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Begin(nint choice)
    {
        mean.Start(graph.RewardOf((int)choice));
        leaving = 0;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(int target, Vector128<double> probability)
    {
        if (target != self)
        {
            mean.Add(values[target].Lanes, probability);
            leaving += probability[0];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly Vector128<double> End(nint choice, int branches)
    {
        var reward = graph.RewardOf((int)choice);
        if (leaving == 0)
        {
            return Vector128.Create(OfStaying(reward, stayValue));
        }

        var sum = Vector128.MaxNative(mean.Sum + Vector128.Create(-Rounding.Underflow, Rounding.Underflow), Vector128<double>.Zero);
        var value = sum / leaving * Rounding.Outwards(Rounding.OfStep(branches));
        if (value[1] > Rounding.Huge && !double.IsInfinity(mean.Greatest[0]))
        {
            value = Vector128.Create(Math.Min(value[0], Rounding.Huge), double.PositiveInfinity);
        }

        return reward > 0 ? value : mean.Clamp(value);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly Vector128<double> Better(Vector128<double> a, Vector128<double> b) =>
        maximise ? Vector128.MaxNative(a, b) : Vector128.MinNative(a, b);
}
