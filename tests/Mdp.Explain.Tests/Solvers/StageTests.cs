using Mdp.Importance;
using Mdp.Solvers;

namespace Mdp.Explain.Tests;

/// <summary>Each stage alone, as a host calls it.</summary>
public class StageTests
{
    private const string Walk = """
        mdp module m s : [0..5001];
        [jump] s=0 -> (s'=5000); [walk] s<5000 -> 0.999:(s'=s+1) + 0.001:(s'=5001);
        endmodule
        """;

    [Test]
    public void A_solution_has_bounds_for_any_state_and_a_strategy_its_choices()
    {
        var model = PrismModel.Parse(Walk);
        var solution = Solver.ValueIteration(model, model.Property("Pmax=? [ F s=4999 ]"));
        using (Assert.EnterMultipleScope())
        {
            Assert.That(solution.BoundsOf(4997), Near(0.999 * 0.999));
            Assert.That(solution.BoundsOf(5000), Near(0));
            Assert.That(LiberalStrategy.From(solution).GoodChoices(0).Single().Label, Is.EqualTo("walk"));
            Assert.That(() => solution.BoundsOf(1, 2), Throws.InstanceOf<ArgumentOutOfRangeException>());
        }
    }

    [Test]
    public void A_solution_does_not_change_when_a_strategy_explores_beyond_it()
    {
        var model = PrismModel.Parse(Walk);
        var solution = Solver.Brtdp(model, model.Property("Pmax=? [ F s=5000 ]"));
        var (states, graph) = (solution.Space.Count, solution.Space.Graph.Copy());
        var chain = Solver.Evaluate(solution, Strategy.From((_, choice) => choice.Label == "walk"));
        using (Assert.EnterMultipleScope())
        {
            Assert.That(chain.Value, Near(Math.Pow(0.999, 5000)));
            Assert.That((solution.Space.Count, chain.Space.Count), Is.EqualTo((states, 5002)));
            Assert.That(states, Is.LessThan(1000));
            Assert.That(solution.Space.Graph.Status[..states], Is.EqualTo(graph.Status));
        }
    }

    [Test]
    public void A_liberal_strategy_plays_alike_on_a_space_that_is_numbered_otherwise()
    {
        var model = ModelFile.Load(LeasePath);
        var objective = model.Property(LeaseProperty);
        Assert.That(Solver.Evaluate(model, objective, LiberalStrategy.From(Solver.ValueIteration(model, objective)).Strategy).Value, Near(0.1));
    }

    [Test]
    public void A_strategy_that_is_no_function_of_the_state_is_refused()
    {
        var model = PrismModel.Parse(Walk);
        var random = new Random(1);
        Assert.That(() => Solver.Evaluate(model, model.Property("Pmax=? [ F s=5000 ]"), Strategy.From((_, _) => random.Next(10) > 0)),
            Refusal("the strategy is not a function of the state"));
    }

    [Test]
    public void Each_stage_obeys_cancellation()
    {
        var model = ModelFile.Load(LeasePath);
        var (objective, stopped) = (model.Property(LeaseProperty), new StageContext(cancellation: new CancellationToken(canceled: true)));
        var solution = Solver.Solve(model, objective);
        var chain = LiberalStrategy.From(solution).Chain;
        StopReason[] stops =
        [
            Solver.ValueIteration(model, objective, context: stopped).Stop,
            ImportanceSampler.Estimate(chain, context: stopped).Stop,
        ];
        var samples = SampleTable.From(ImportanceSampler.Estimate(chain));
        Assert.That(stops, Is.All.EqualTo(StopReason.Cancelled));
        Assert.That(new[] { C45.Learn(samples, new(), stopped), Id3.Learn(samples, 0, stopped) }.All(tree => tree.IsLeaf)
            && !Id3.Learn(samples).IsLeaf);
    }
}
