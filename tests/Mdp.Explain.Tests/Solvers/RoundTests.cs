using FsCheck.Fluent;
using Mdp.Solvers;

namespace Mdp.Explain.Tests;

/// <summary>Bounds on steps and rewards that a solver counts, against the product that stores the counter.</summary>
public class RoundTests
{
    /// <summary>Working fast uses less fuel for each success. The seat only makes the states many.</summary>
    private const string Workshop = """
        mdp
        module m
          seat : [0..1999]; done : bool;
          [fast] !done -> 0.003:(done'=true) + 0.4985:(seat'=mod(2*seat, 2000)) + 0.4985:(seat'=mod(2*seat+1, 2000));
          [slow] !done -> 0.001:(done'=true) + 0.999:(seat'=mod(seat+1, 2000));
        endmodule
        rewards "fuel" [fast] true : 3; [slow] true : 2; endrewards
        """;

    private const string WithinFuel = """Pmax=? [ F^{rew{"fuel"}<=3001} done ]""";

    [Test]
    public void The_optimum_and_a_strategy_have_the_same_values_as_in_the_product([Values("F", "G")] string path, [Values] bool maximise,
        [Values("^{rew{\"r\"}<=#}", "<=#")] string bound) => ForAll(SmallMdp.Any(stiff: false, 6).Zip(Gen.Choose(0, 30)), 40, input =>
    {
        var model = PrismModel.Parse(ShortcutTests.Text(input.Item1, "[] false -> true;"));
        var formula = $"{path}{bound.Replace("#", $"{input.Item2}", StringComparison.Ordinal)} s{(path == "F" ? "" : "!")}=1";
        var objective = model.Property($"P{(maximise ? "max" : "min")}=? [ {formula} ]");
        var counted = InRounds(objective);
        var labels = ((ISourceModel)model).Commands.Select(command => command.Label).OfType<string>().Where((_, i) => (input.Item2 + i) % 3 == 0);
        var tree = labels.Aggregate(DecisionTree.Leaf(true),
            (rest, label) => DecisionTree.Split(new ActionTest(label), DecisionTree.Leaf(false), rest));
        AssertSame(Solver.ValueIteration(model, counted).Value, Solver.ValueIteration(model, objective).Value);
        AssertSame(Solver.Evaluate(model, counted, tree.ToStrategy()).Value, Solver.Evaluate(model, objective, tree.ToStrategy()).Value);
    });

    [Test]
    public void A_large_reward_bound_is_checked_without_the_product()
    {
        var result = Ask(Workshop, WithinFuel).Check();
        Assert.That(result.Optimum, Near(1 - Math.Pow(0.997, 1000)));
        Assert.That(result.States, Is.EqualTo(4000));
    }

    [Test]
    public void A_large_reward_bound_is_explained_and_evaluated_without_the_product()
    {
        var explainer = Ask(Workshop, WithinFuel);
        var result = explainer.Explain();
        var evaluation = explainer.Evaluate(result.Tree);
        using (Assert.EnterMultipleScope())
        {
            Assert.That((result.Passes, result.Tree.Size, result.States, evaluation.States), Is.EqualTo((true, 3, 4000, 4000)));
            Assert.That(new[] { result.Optimum, result.Achieved, evaluation.Achieved }, Is.All.Matches(Near(1 - Math.Pow(0.997, 1000))));
            Assert.That(result.ToString(), Does.Contain("the tree does not test the reward gathered"));
        }
    }

    [TestCase(WithinFuel, "the reward gathered")]
    [TestCase("Pmax=? [ F<=1000 done ]", "the step")]
    public void A_proof_without_the_counter_says_what_it_covers(string property, string counter)
    {
        var result = Ask(Workshop, property).WithProof().Explain();
        Assert.That((result.Tree.Size, result.FewestNodes), Is.EqualTo((3, 3)));
        Assert.That(result.ToString(), Does.Contain($"No tree of fewer than 3 nodes that does not test {counter}"));
    }

    [Test]
    public void Simulated_runs_keep_to_a_reward_bound()
    {
        var model = PrismModel.Parse(Workshop);
        var objective = model.Property("""Pmax=? [ F^{rew{"fuel"}<=300} done ]""");
        var unexplored = Solver.Evaluate(model, InRounds(objective), DecisionTree.Leaf(true).ToStrategy(),
            new SolverOptions { MaxNewStates = 1 });
        var sampled = Solver.Simulate(unexplored, new SimulationOptions { IsEnough = chain => chain.Runs >= 5000 });
        var exact = Solver.Evaluate(model, objective, Strategy.Uniform).Value;
        Assert.That(sampled.Value.Lower < exact.Lower && exact.Upper < sampled.Value.Upper && sampled.Value.Width < 0.06,
            $"{sampled.Value}, {exact}");
    }

    [Test]
    public void A_huge_bound_that_no_run_uses_up_takes_few_rounds()
    {
        var model = PrismModel.Parse("""
            mdp module m x : [0..10]; [] x<9 -> 0.5:(x'=x+1) + 0.5:(x'=10); endmodule
            rewards "r" true : 7000; endrewards
            """);
        var objective = model.Property("""Pmax=? [ F^{rew{"r"}<=2000000000} x=9 ]""");
        var optimum = Solver.ValueIteration(model, InRounds(objective));
        Assert.That(optimum.Value, Near(1.0 / 512));
        Assert.That(optimum.Work, Is.LessThan(1000));
    }

    private static Objective InRounds(Objective objective) => objective.Omitting((Counter)objective.Memories.Single());

    private static void AssertSame(Interval counted, Interval stored) =>
        Assert.That(counted.Lower <= stored.Upper && stored.Lower <= counted.Upper && counted.RelativeWidth <= 1e-6, $"{counted} against {stored}");
}
