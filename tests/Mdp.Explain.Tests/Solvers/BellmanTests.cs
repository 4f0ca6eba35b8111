using System.Runtime.Intrinsics;
using FsCheck;
using FsCheck.Fluent;
using Mdp.Solvers;
using Interval = Mdp.Core.Interval;

namespace Mdp.Explain.Tests;

/// <summary>One Bellman step with each back end, and the rule for rounding, against exact arithmetic.</summary>
public class BellmanTests
{
    [Test]
    public void A_step_holds_the_exact_value_though_every_input_is_off_by_all_that_is_allowed([Values] bool maximise, [Values(-1, 1)] int side) =>
        ForAll(SmallMdp.SurelyEnding(stiff: true, 7).Zip(Values()), 200, input =>
    {
        var (mdp, numbers) = input;
        var goal = new Goal(maximise ? Direction.Max : Direction.Min, new RewardUntilTarget((_, _) => 0));
        var graph = mdp.ToGraph();
        var values = Array.ConvertAll(numbers[..mdp.States.Length], Interval.Point);
        PushInputs(graph, side, numbers);

        var untilLeft = Exact(mdp, numbers, maximise, self: 0);
        var alone = IntervalStep.OfState(graph, 0, values, goal);
        Assert.That(untilLeft.IsIn(alone) && alone.RelativeWidth < 1e-13, $"{untilLeft} against {alone}");

        var block = new Block(goal);
        block.Build(graph, [0], [0, .. Enumerable.Repeat(Block.Outside, mdp.Target)], values, Ends.Both);
        Span<Vector128<double>> nodes = [Vector128<double>.Zero];
        var swept = maximise
            ? new Bellman(block).BestChoice(0, new BlockStep<MaxBounds>(block, nodes), default)
            : new Bellman(block).BestChoice(0, new BlockStep<MinBounds>(block, nodes), default);
        Assert.That(untilLeft.IsIn(Interval.From(swept * Rounding.Outwards(block.Margin))));

        var once = maximise
            ? new Bellman(graph).BestChoice(0, new RoundStep<MaxBounds>(values, graph.Reward, Rounding.Outwards(block.Margin)), default)
            : new Bellman(graph).BestChoice(0, new RoundStep<MinBounds>(values, graph.Reward, Rounding.Outwards(block.Margin)), default);
        Assert.That(Exact(mdp, numbers, maximise, self: null).IsIn(Interval.From(once)));
    });

    [Test]
    public void A_mean_of_zeros_or_of_ones_is_a_point([Values(0.0, 1.0)] double value) => ForAll(SmallMdp.SurelyEnding(stiff: true, 7), 50, mdp =>
    {
        var graph = mdp.ToGraph().View(withRewards: false);
        var values = Array.ConvertAll(mdp.States, _ => Interval.Point(value));
        Assert.That(IntervalStep.OfState(graph, 0, values, new Goal(Direction.Max, new ReachProbability())), Is.EqualTo(Interval.Point(value)));
    });

    [Test]
    public void A_product_that_underflows_is_not_taken_for_zero()
    {
        var graph = new SmallMdp([[new(0, [(1, 1), (2, 1L << 62)])], [], []]).ToGraph().View(withRewards: false);
        var value = IntervalStep.OfState(graph, 0, [default, Interval.Point(1e-310), default], new Goal(Direction.Max, new ReachProbability()));
        Assert.That(value.Lower == 0 && value.Upper > 0, value.ToString());
    }

    private static Gen<double[]> Values() =>
        Gen.Choose(1, 1_000_000).Zip(Gen.Choose(-12, 3), (digits, power) => digits * Math.Pow(10, power)).ArrayOf(7);

    /// <summary>Moves the rewards and the weights to where they move the first state's value most. One ulp is left for rounding.</summary>
    private static void PushInputs(SparseMdp graph, int side, double[] values)
    {
        for (var choice = graph.First[0]; choice < graph.End[0]; choice++)
        {
            graph.Reward[choice] *= 1 + (side * (Rounding.InputUlps - 1) * Rounding.Ulp);
            var targets = graph.TargetsOf(choice).ToArray();
            var greatest = targets.Max(target => values[target]);
            for (var i = 0; i < targets.Length; i++)
            {
                var sign = values[targets[i]] == greatest ? side : -side;
                graph.Probability[graph.BranchStart[choice] + i] *= 1 + (sign * (Rounding.InputUlps + targets.Length - 1) * Rounding.Ulp);
            }
        }
    }

    /// <summary>The first state's best choice, taken until it leaves <paramref name="self"/>, or else once.</summary>
    private static Rational Exact(SmallMdp mdp, double[] values, bool maximise, int? self)
    {
        var ofChoices = mdp.States[0].Select(choice =>
        {
            var leaving = choice.Branches.Where(branch => branch.Target != self).ToList();
            Rational earned = choice.Reward * choice.Branches.Sum(branch => branch.Weight);
            return leaving.Aggregate(earned, (sum, branch) => sum + (branch.Weight * Rational.Exactly(values[branch.Target])))
                / leaving.Sum(branch => branch.Weight);
        });
        return maximise ? ofChoices.Max() : ofChoices.Min();
    }
}
