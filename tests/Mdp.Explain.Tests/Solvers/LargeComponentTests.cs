using FsCheck.Fluent;
using MathNet.Numerics.LinearAlgebra;
using Mdp.Solvers;

namespace Mdp.Explain.Tests;

/// <summary>Random models with several strong components of over a thousand states, against solvers that share no code with ours.</summary>
public class LargeComponentTests
{
    private const int Success = 0;
    private const int Failure = 1;

    [Test]
    public void Components_that_are_solved_side_by_side_have_the_values_of_plain_iteration([Values] bool maximise, [Values] bool reward) =>
        ForAll(Gen.Choose(0, int.MaxValue), 2, seed =>
        {
            var states = RandomStates(new Random(seed), components: 4, size: 1200, leak: 0.05);
            AssertSolves(states, maximise, reward, Iterate(states, maximise, reward));
        });

    /// <summary>Runs leave once in a million steps, so sweeps crawl and elimination takes over.</summary>
    [Test]
    public void A_stiff_component_has_the_values_of_dense_policy_iteration([Values] bool maximise, [Values] bool reward) =>
        ForAll(Gen.Choose(0, int.MaxValue), 2, seed =>
        {
            var states = RandomStates(new Random(seed), components: 1, size: 120, leak: 1e-6);
            AssertSolves(states, maximise, reward, ImprovePolicies(states, maximise, reward));
        });

    private static void AssertSolves(Move[][] states, bool maximise, bool reward, double[] expected)
    {
        var moves = states.SelectMany(own => own).ToList();
        var model = new SparseModel(
            Starts(states.Select(own => own.Length)), Starts(moves.Select(move => move.Targets.Length)), [.. moves.SelectMany(move => move.Targets)],
            [.. moves.SelectMany(move => move.Chances)], [], [], initialState: states.Length - 1);
        var objective = reward
            ? model.RewardUntil(state => state <= Failure, (_, row) => moves[row].Reward)
            : model.Eventually(state => state == Success);
        var solution = Solver.ValueIteration(model, maximise ? objective.Max() : objective.Min(), context: new() { Parallelism = 2 });
        foreach (var state in Enumerable.Range(0, states.Length))
        {
            var (lower, upper) = solution.BoundsOf(model.Encode(state));
            Assert.That(lower <= expected[state] * (1 + 1e-8) && upper >= expected[state] * (1 - 1e-8) && upper <= lower * (1 + 1e-6),
                $"State {state}: {expected[state]} against [{lower}, {upper}]");
        }

        static int[] Starts(IEnumerable<int> lengths)
        {
            var sum = 0;
            return [0, .. lengths.Select(length => sum += length)];
        }
    }

    /// <summary>Rings with chords, and a last state that leads into each. Every move may end the run, or fall into the first ring.</summary>
    private static Move[][] RandomStates(Random random, int components, int size, double leak)
    {
        var rings = Enumerable.Range(0, components * size)
            .Select(i => Enumerable.Range(0, random.Next(1, 4)).Select(_ => MoveOf(i / size, i % size)).ToArray());
        var entry = new Move(0, [.. Enumerable.Range(0, components).Select(ring => 2 + (ring * size))],
            [.. Enumerable.Repeat(1.0 / components, components)]);
        return [[], [], .. rings, [entry]];

        Move MoveOf(int ring, int place)
        {
            var (onwards, wins) = (0.1 + (0.8 * random.NextDouble()), random.NextDouble());
            int[] targets = [2 + (ring * size) + ((place + 1) % size), 2 + (ring * size) + random.Next(size), Success, Failure,
                2 + random.Next(size)];
            return new Move(random.Next(5), targets,
                [(1 - leak) * onwards, (1 - leak) * (1 - onwards), leak * wins / 2, leak * (1 - wins) / 2, leak / 2]);
        }
    }

    private static double Worth(Move move, double[] values, bool reward)
    {
        var sum = reward ? move.Reward : 0.0;
        for (var i = 0; i < move.Targets.Length; i++)
        {
            sum += move.Chances[i] * values[move.Targets[i]];
        }

        return sum;
    }

    private static double[] Iterate(Move[][] states, bool maximise, bool reward)
    {
        var values = new double[states.Length];
        values[Success] = reward ? 0 : 1;
        for (var round = 0; round < 900; round++)
        {
            for (var state = 2; state < states.Length; state++)
            {
                var worths = Array.ConvertAll(states[state], move => Worth(move, values, reward));
                values[state] = maximise ? worths.Max() : worths.Min();
            }
        }

        return values;
    }

    private static double[] ImprovePolicies(Move[][] states, bool maximise, bool reward)
    {
        var (values, sign) = (new double[states.Length], maximise ? 1 : -1);
        for (var round = 0; round < 15; round++)
        {
            var (matrix, constants) = (Matrix<double>.Build.DenseIdentity(states.Length), Vector<double>.Build.Dense(states.Length));
            constants[Success] = reward ? 0 : 1;
            for (var state = 2; state < states.Length; state++)
            {
                var best = states[state].MaxBy(move => sign * Worth(move, values, reward))!;
                constants[state] = reward ? best.Reward : 0;
                foreach (var (target, chance) in best.Targets.Zip(best.Chances))
                {
                    matrix[state, target] -= chance;
                }
            }

            values = [.. matrix.Solve(constants)];
            (values[Success], values[Failure]) = (constants[Success], 0);
        }

        return values;
    }

    private sealed record Move(int Reward, int[] Targets, double[] Chances);
}
