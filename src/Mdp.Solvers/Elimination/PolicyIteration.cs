using System.Runtime.Intrinsics;
using Mdp.Core;

namespace Mdp.Solvers;

/// <summary>
/// Solves a block on which sweeps are too slow. A policy's own value is the pessimistic end of the interval. The optimistic end needs a proof
/// that no policy does better: a slightly shifted solution that a Bellman step cannot improve or, where even that is too stiff, exact fractions.
/// </summary>
internal sealed class PolicyIteration(Block block, Goal goal, Predecessors predecessors, Meter meter)
{
    private const int MaxRounds = 500;
    private const int MaxShifts = 40;

    /// <summary>In doubles, a smaller relative improvement may be rounding, and could make the policies go round in a circle.</summary>
    private const double LeastImprovement = 1e-13;

    /// <summary>A few seconds. Fractions grow with every state that is eliminated, so what does not end by then seldom ends at all.</summary>
    private const long MaxExactWork = 200_000_000;

    private readonly int[] policy = new int[block.StateCount];
    private readonly int pessimisticLane = goal.Maximise ? 0 : 1;
    private readonly int optimisticLane = goal.Maximise ? 1 : 0;

    /// <summary>The direction in which values get better.</summary>
    private readonly int sign = goal.Maximise ? 1 : -1;

    private enum Check
    {
        NothingImproves,
        OwnChoicesImprove,
        OtherChoicesImprove,
    }

    /// <summary>The block's probabilities are rounded, which moves a value by at most this share. See <see cref="StateElimination{T}"/>.</summary>
    private double DataError => 2 * block.StateCount * block.Margin;

    /// <summary>No solve of a block gives a smaller relative width than this, even in fractions.</summary>
    public static double FinestWidthOn(Block block) => 4 * block.StateCount * block.Margin;

    /// <summary>Each node's interval; null if the meter runs out.</summary>
    /// <param name="share">The relative width that is good enough.</param>
    public Vector128<double>[]? Solve(double share) => Bounds(share) is { } values && !meter.HasRunOut ? values : null;

    private Vector128<double>[]? Bounds(double share)
    {
        MakeProper(keepsChoices: false);
        if (Optimise<WideDouble>(LeastImprovement) is not { } system)
        {
            return null;
        }

        var error = system.RelativeError + DataError;
        var pessimistic = Values(system, pessimisticLane, error);
        if (block.IsChain)
        {
            return Join(pessimistic, Values(system, optimisticLane, error));
        }

        if (ProveOptimal(system, Math.Max(share, 4 * FinestWidthOn(block))) is { } optimistic)
        {
            return Join(pessimistic, optimistic);
        }

        MakeProper(keepsChoices: true);
        meter.AllowAtMost(MaxExactWork);
        return Optimise<Fraction>(leastImprovement: 0) is { } exact
            ? Join(Values(exact, pessimisticLane, DataError), Values(exact, optimisticLane, DataError))
            : null;
    }

    /// <summary>Makes the policy one that surely leaves the block. Strict improvements keep it so.</summary>
    /// <param name="keepsChoices">Whether the nodes from which the present policy leaves keep their choices.</param>
    private void MakeProper(bool keepsChoices)
    {
        var proper = LargePages.Filled(block.StateCount, Predecessors.NoChoice);
        if (keepsChoices)
        {
            LeadOut(proper, choice => policy[predecessors.OwnerOf(choice)] == choice);
        }

        LeadOut(proper, _ => true);
        proper.CopyTo(policy, 0);
    }

    /// <summary>Gives the nodes that have no choice yet an allowed one that leads towards an exit, where there is one.</summary>
    private void LeadOut(int[] proper, Func<int, bool> isAllowed)
    {
        bool[] allowed = [.. Enumerable.Range(0, block.ChoiceCount).Select(isAllowed)];
        for (var choice = 0; choice < allowed.Length; choice++)
        {
            var node = predecessors.OwnerOf(choice);
            if (proper[node] == Predecessors.NoChoice && allowed[choice] && block.Exit[choice] > 0)
            {
                proper[node] = choice;
            }
        }

        predecessors.Attract(allowed, proper);
    }

    /// <summary>Improves the policy until no choice is better, and returns its linear system. Null if the meter runs out.</summary>
    private StateElimination<T>? Optimise<T>(double leastImprovement)
        where T : struct, IPositiveNumber<T>
    {
        var toBeat = T.From(1 + (sign * leastImprovement));
        for (var round = 0; round < MaxRounds && StateElimination<T>.Factor(block, policy, meter) is { } system; round++)
        {
            var values = system.Solve(Earned<T>(optimisticLane));
            var hasImproved = false;
            for (var node = 0; node < policy.Length && !meter.HasRunOut; node++)
            {
                hasImproved |= Improve(node, values[node] * toBeat, values);
            }

            if (!hasImproved || meter.HasRunOut)
            {
                return meter.HasRunOut ? null : system;
            }
        }

        return null;
    }

    /// <summary>Gives a node the best of its other choices, if that beats <paramref name="best"/>.</summary>
    private bool Improve<T>(int node, T best, T[] values)
        where T : struct, IPositiveNumber<T>
    {
        var current = policy[node];
        for (var choice = block.First[node]; choice < block.End[node]; choice++)
        {
            if (choice == current)
            {
                continue;
            }

            var step = new PreciseStep<T>(values, block.Constant[choice][optimisticLane], block.Exit[choice]);
            var value = new Bellman(block).OverBranches(choice, step).Value;
            if (sign * value.CompareTo(best) > 0)
            {
                best = value;
                policy[node] = choice;
            }
        }

        meter.Spend(best.Cost * block.SuccessorsOf(node).Length);
        return policy[node] != current;
    }

    /// <summary>
    /// Lets every step earn a little more, or cost a little less, than rounding can hide, and checks that no choice improves on that.
    /// The values are then optimistic bounds. Null if they would have to move by more than <paramref name="share"/>.
    /// </summary>
    private double[]? ProveOptimal(StateElimination<WideDouble>? system, double share)
    {
        var shift = 4 * block.Margin;
        for (var round = 0; round < MaxShifts && system is not null && Shifted(system, shift, share) is { } bounds; round++)
        {
            switch (TryToImprove(bounds))
            {
                case Check.NothingImproves:
                    return bounds;
                case Check.OwnChoicesImprove:
                    shift *= 8;
                    break;
                default:
                    system = StateElimination<WideDouble>.Factor(block, policy, meter);
                    shift *= 1.2;
                    break;
            }
        }

        return null;
    }

    /// <summary>The policy's values when each visit to a node gains <paramref name="shift"/> times that node's value.</summary>
    private double[]? Shifted(StateElimination<WideDouble> system, double shift, double share)
    {
        var values = system.Solve(Earned<WideDouble>(optimisticLane));
        var visited = system.Solve([.. values]);
        var bounds = new double[values.Length];
        for (var node = 0; node < bounds.Length; node++)
        {
            var value = values[node].ToDouble();
            var gain = shift * visited[node].ToDouble();
            if (!(gain <= share * value && value > Rounding.Tiny && double.IsFinite(value)))
            {
                return null;
            }

            bounds[node] = value + (sign * gain);
        }

        return bounds;
    }

    /// <summary>One Bellman step, rounded towards the better. The policy takes the choices that improve on the bounds.</summary>
    private Check TryToImprove(double[] bounds)
    {
        var result = Check.NothingImproves;
        var bellman = new Bellman(block);
        for (var node = 0; node < bounds.Length; node++)
        {
            var best = bounds[node];
            for (var choice = block.First[node]; choice < block.End[node]; choice++)
            {
                var value = bellman.OverBranches(choice, new Expectation(bounds, block.Constant[choice][optimisticLane])).Sum;
                value *= 1 + (sign * block.Margin);
                if (goal.IsBetter(value, best))
                {
                    result = result == Check.OtherChoicesImprove || choice != policy[node] ? Check.OtherChoicesImprove : Check.OwnChoicesImprove;
                    best = value;
                    policy[node] = choice;
                }
            }
        }

        return result;
    }

    private T[] Earned<T>(int lane)
        where T : struct, IPositiveNumber<T> => [.. policy.Select(choice => T.From(block.Constant[choice][lane]))];

    /// <summary>One end of the policy's values, rounded outwards by a relative error.</summary>
    private double[] Values<T>(StateElimination<T> system, int lane, double error)
        where T : struct, IPositiveNumber<T> => [.. system.Solve(Earned<T>(lane)).Select(value => value.ToDouble() * Rounding.Outwards(error)[lane])];

    private Vector128<double>[] Join(double[] pessimistic, double[] optimistic) =>
        [.. goal.Maximise ? pessimistic.Zip(optimistic, Vector128.Create) : optimistic.Zip(pessimistic, Vector128.Create)];
}
