using System.Runtime.Intrinsics;
using Mdp.Core;

namespace Mdp.Solvers;

/// <summary>
/// Solves a block on which sweeps crawl. A policy's own value is one end of the interval. The other end needs a proof that no policy
/// does better: a slightly shifted solution that one Bellman step cannot improve, or, where even that is too stiff, exact fractions.
/// </summary>
internal sealed class PolicyIteration(Block block, Goal goal, Predecessors predecessors, Meter meter)
{
    private const int MostRounds = 500;

    /// <summary>A few seconds. Fractions grow with every state that is eliminated, so what does not end by then seldom ends at all.</summary>
    private const long MostExactWork = 200_000_000;

    private readonly int[] policy = new int[block.StateCount];
    private readonly int sureLane = goal.Maximise ? 0 : 1;

    /// <summary>The block's probabilities are rounded, which moves a value by at most this share.</summary>
    private double DataError => 2 * block.StateCount * block.Margin;

    /// <summary>No solve of a block gives a smaller relative width than this, even in fractions.</summary>
    public static double FinestWidthOn(Block block) => 4 * block.StateCount * block.Margin;

    /// <summary>Null if the meter runs out.</summary>
    public Vector128<double>[]? Solve(double share) => Attempt(share) is { } values && !meter.HasRunOut ? values : null;

    private Vector128<double>[]? Attempt(double share)
    {
        StartLeaving();
        if (Optimise<WideDouble>(tolerance: 1e-13) is not { } system)
        {
            return null;
        }

        var error = system.RelativeError + DataError;
        var sure = Values(system, sureLane);
        if (block.ChoiceCount == block.StateCount)
        {
            return Join(sure, error, Values(system, 1 - sureLane), error);
        }

        if (Prove(system, Math.Max(share, 4 * FinestWidthOn(block))) is { } hoped)
        {
            return Join(sure, error, hoped, 0);
        }

        StartLeaving(keep: true);
        meter.AllowAtMost(MostExactWork);
        return Optimise<Fraction>(tolerance: 0) is { } exact
            ? Join(Values(exact, sureLane), DataError, Values(exact, 1 - sureLane), DataError)
            : null;
    }

    /// <summary>Makes the policy one that surely leaves the block. Strict improvements keep it so.</summary>
    private void StartLeaving(bool keep = false)
    {
        predecessors.Build(block);
        var allowed = new bool[block.ChoiceCount];
        var leaving = new int[block.StateCount];
        Array.Fill(leaving, -1);
        foreach (var own in keep ? new[] { true, false } : [false])
        {
            for (var choice = 0; choice < allowed.Length; choice++)
            {
                var node = predecessors.OwnerOf(choice);
                allowed[choice] = !own || policy[node] == choice;
                leaving[node] = leaving[node] < 0 && allowed[choice] && block.Exit[choice] > 0 ? choice : leaving[node];
            }

            predecessors.Attract(allowed, leaving);
        }

        leaving.CopyTo(policy, 0);
    }

    private StateElimination<T>? Optimise<T>(double tolerance)
        where T : struct, IPositiveNumber<T>
    {
        var (higher, lower) = (T.From(1 + tolerance), T.From(1 - tolerance));
        for (var round = 0; round < MostRounds && StateElimination<T>.Factor(block, policy, meter) is { } system; round++)
        {
            var values = system.Solve(Earned<T>(1 - sureLane));
            var improved = false;
            for (var node = 0; node < policy.Length; node++)
            {
                var (best, current) = (values[node] * (goal.Maximise ? higher : lower), policy[node]);
                for (var choice = block.First[node]; choice < block.End[node]; choice++)
                {
                    if (choice != current && Worth(choice, values) is var worth && worth.CompareTo(best) * (goal.Maximise ? 1 : -1) > 0)
                    {
                        (best, policy[node], improved) = (worth, choice, true);
                    }
                }

                if (!meter.Spend(best.Cost * (block.BranchStart[block.End[node]] - block.BranchStart[block.First[node]])))
                {
                    return null;
                }
            }

            if (!improved)
            {
                return system;
            }
        }

        return null;
    }

    private T Worth<T>(int choice, T[] values)
        where T : struct, IPositiveNumber<T>
    {
        var (sum, mass) = (T.From(block.Constant[choice][1 - sureLane]), T.From(block.Exit[choice]));
        for (var branch = block.BranchStart[choice]; branch < block.BranchStart[choice + 1]; branch++)
        {
            var probability = T.From(block.Probability[branch]);
            (sum, mass) = (sum + (probability * values[block.Target[branch]]), mass + probability);
        }

        return sum / mass;
    }

    /// <summary>
    /// Lets every step earn a little more, or cost a little less, than rounding can hide, and checks that no choice improves on that.
    /// </summary>
    private double[]? Prove(StateElimination<WideDouble>? system, double share)
    {
        var sign = goal.Maximise ? 1 : -1;
        for (var (round, shift) = (0, 4 * block.Margin); round < 40 && system is not null; round++)
        {
            var values = system.Solve(Earned<WideDouble>(1 - sureLane));
            var visits = system.Solve([.. values]);
            var bound = new double[values.Length];
            for (var node = 0; node < bound.Length; node++)
            {
                var (value, extra) = (values[node].ToDouble(), shift * visits[node].ToDouble());
                if (!(extra <= share * value && value > Bellman.Tiny && double.IsFinite(value)))
                {
                    return null;
                }

                bound[node] = value + (sign * extra);
            }

            var (holds, switched) = Check(bound, sign);
            if (holds)
            {
                return bound;
            }

            (system, shift) = switched ? (StateElimination<WideDouble>.Factor(block, policy, meter), shift * 1.2) : (system, shift * 8);
        }

        return null;
    }

    private (bool Holds, bool Switched) Check(double[] bound, int sign)
    {
        var (holds, switched) = (true, false);
        for (var node = 0; node < bound.Length; node++)
        {
            var best = bound[node];
            for (var choice = block.First[node]; choice < block.End[node]; choice++)
            {
                var worth = block.Constant[choice][1 - sureLane];
                for (var branch = block.BranchStart[choice]; branch < block.BranchStart[choice + 1]; branch++)
                {
                    worth += block.Probability[branch] * bound[block.Target[branch]];
                }

                worth *= 1 + (sign * block.Margin);
                if (goal.IsBetter(worth, best))
                {
                    (holds, switched, best, policy[node]) = (false, switched || choice != policy[node], worth, choice);
                }
            }
        }

        return (holds, switched);
    }

    private T[] Earned<T>(int lane)
        where T : struct, IPositiveNumber<T> => [.. policy.Select(choice => T.From(block.Constant[choice][lane]))];

    private double[] Values<T>(StateElimination<T> system, int lane)
        where T : struct, IPositiveNumber<T> => [.. system.Solve(Earned<T>(lane)).Select(value => value.ToDouble())];

    private Vector128<double>[] Join(double[] sure, double sureError, double[] hoped, double hopedError) =>
        [.. sure.Zip(hoped, (a, b) => goal.Maximise
            ? Vector128.Create(a * (1 - sureError), b * (1 + hopedError))
            : Vector128.Create(b * (1 - hopedError), a * (1 + sureError)))];
}
