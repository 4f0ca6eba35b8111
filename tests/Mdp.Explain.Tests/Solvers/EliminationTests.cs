using FsCheck;
using FsCheck.Fluent;
using Mdp.Solvers;
using Interval = Mdp.Core.Interval;

namespace Mdp.Explain.Tests;

/// <summary>State elimination, its numbers and policy iteration, each alone, against exact arithmetic.</summary>
public class EliminationTests
{
    private static Meter Unlimited => new(long.MaxValue, new Budget());

    [Test]
    public void An_elimination_is_within_its_stated_error_of_the_exact_value([Values] bool stiff) => ForAll(Chains(stiff), 150, mdp =>
    {
        var exact = new Oracle(mdp, new Question('R', Maximise: true)).Optimum();
        var block = BlockOf(mdp, Direction.Max);
        int[] policy = [.. Enumerable.Range(0, block.StateCount)];
        var rounded = StateElimination<WideDouble>.Factor(block, policy, Unlimited)!;
        var inDoubles = rounded.Solve([.. policy.Select(choice => WideDouble.From(block.Constant[choice][0]))])[0].ToDouble();
        var inFractions = StateElimination<Fraction>.Factor(block, policy, Unlimited)!
            .Solve([.. policy.Select(choice => Fraction.From(block.Constant[choice][0]))])[0].ToDouble();
        Assert.That(inDoubles, Is.EqualTo(inFractions).Within(rounded.RelativeError * inFractions));
        Assert.That(inFractions, Is.EqualTo(exact.ToDouble()).Within(PolicyIteration.FinestWidthOn(block) / 2 * inFractions));
    });

    [Test]
    public void Policy_iteration_encloses_the_exact_optimum([Values] bool maximise, [Values] bool stiff) =>
        ForAll(SmallMdp.SurelyEnding(stiff, 6), 80, mdp =>
    {
        var exact = new Oracle(mdp, new Question('R', maximise)).Optimum();
        var direction = maximise ? Direction.Max : Direction.Min;
        var block = BlockOf(mdp, direction);
        var value = Interval.From(new PolicyIteration(block, GoalOf(direction), Predecessors.In(block), Unlimited).Solve(share: 1e-9)![0]);
        Assert.That(exact.IsIn(value) && value.RelativeWidth <= 2e-9, $"{exact} against {value}");
    });

    [Test]
    public void A_policy_that_never_leaves_has_no_system()
    {
        var block = BlockOf(new SmallMdp([[new(1, [(1, 1)])], [new(1, [(0, 1)]), new(1, [(2, 1)])], []]), Direction.Min);
        Assert.That(StateElimination<WideDouble>.Factor(block, [0, 1], Unlimited), Is.Null);
        Assert.That(StateElimination<WideDouble>.Factor(block, [0, 2], Unlimited)!.Solve([WideDouble.From(1), WideDouble.From(1)])[0].ToDouble(),
            Is.EqualTo(2));
    }

    [Test]
    public void An_elimination_ends_when_its_allowance_does()
    {
        const int States = 100;
        SmallChoice[] toAll = [new(1, [.. Enumerable.Range(0, States + 1).Select(target => (target, 1L))])];
        var block = BlockOf(new SmallMdp([.. Enumerable.Repeat(toAll, States), []]), Direction.Max);
        var meter = new Meter(allowance: 50_000, new Budget());
        Assert.That(new PolicyIteration(block, GoalOf(Direction.Max), Predecessors.In(block), meter).Solve(share: 1e-9), Is.Null);
        Assert.That(meter.Work, Is.InRange(50_000, 70_000));
    }

    [Test]
    public void Wide_doubles_round_as_doubles_do_and_fractions_not_at_all() => ForAll(Positive().Three(), 300, numbers =>
    {
        var (a, b, c) = numbers;
        Assert.That(((WideDouble.From(a) + WideDouble.From(b)) * WideDouble.From(c) / WideDouble.From(b)).ToDouble(), Is.EqualTo((a + b) * c / b));
        Assert.That(WideDouble.From(a).CompareTo(WideDouble.From(b)), Is.EqualTo(a.CompareTo(b)));
        var (x, y, z) = (Fraction.From(a), Fraction.From(b), Fraction.From(c));
        Assert.That((((x * z) + (y * z)) / (x + y)).CompareTo(z), Is.Zero);
        Assert.That(x.ToDouble(), Is.EqualTo(a));
    });

    [Test]
    public void A_wide_double_does_not_underflow()
    {
        var tiny = Enumerable.Repeat(WideDouble.From(1e-300), 50).Aggregate((a, b) => a * b);
        Assert.That((tiny / (tiny + tiny + tiny + tiny)).ToDouble(), Is.EqualTo(0.25));
    }

    private static Gen<double> Positive() => Gen.Choose(1, 1_000_000).Zip(Gen.Choose(-60, 60), (digits, power) => digits * Math.Pow(10, power));

    private static Gen<SmallMdp> Chains(bool stiff) =>
        SmallMdp.SurelyEnding(stiff, 7).Select(mdp => new SmallMdp([.. mdp.States.Select(choices => choices.Take(1).ToArray())]));

    private static Goal GoalOf(Direction direction) => new(direction, new RewardUntilTarget((_, _) => 0));

    /// <summary>All states but the target, each as the node of its own number.</summary>
    private static Block BlockOf(SmallMdp mdp, Direction direction)
    {
        int[] members = [.. Enumerable.Range(0, mdp.Target)];
        var block = new Block(GoalOf(direction));
        block.Build(mdp.ToGraph(), members, [.. members, Block.Outside], new Interval[mdp.States.Length], Ends.Both);
        return block;
    }
}
