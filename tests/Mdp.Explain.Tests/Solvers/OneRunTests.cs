using Mdp.Solvers;

namespace Mdp.Explain.Tests;

/// <summary>Bounds that one run decides, and questions on a model without some of its choices.</summary>
public class OneRunTests
{
    /// <summary>Each step has a tiny chance, so the chance of any far state underflows. There are four million states.</summary>
    private const string Plane = """
        mdp
        module m
          x : [0..2000]; y : [0..2000]; lost : bool;
          [east] !lost & x<2000 -> 1e-9:(x'=x+1) + (1-1e-9):(lost'=true)&(x'=0)&(y'=0);
          [north] !lost & y<2000 -> 1e-9:(y'=y+1) + (1-1e-9):(lost'=true)&(x'=0)&(y'=0);
        endmodule
        """;

    [TestCase("P<=0 [ F x=150 & y=150 ]", false)]
    [TestCase("P>=1 [ G x<150 | y<150 ]", false)]
    [TestCase("Pmax>0 [ F x=150 & y=150 ]", true)]
    [TestCase("P<=0 [ F<=300 x=150 & y=150 ]", false)]
    [TestCase("P<=0 [ F<=299 x=150 & y=150 ]", true)]
    public void Exploring_ends_at_the_first_target_on_any_number_of_threads(string property, bool holds)
    {
        var model = PrismModel.Parse(Plane);
        var options = new SolverOptions { Coverage = Coverage.InitialState };
        var objective = model.Property(property);
        var solutions = Array.ConvertAll([1, 3], threads => Solver.Solve(model, objective, options, new() { Parallelism = threads }));
        Assert.That(solutions.Select(solution => (solution.Holds, solution.Stop)), Is.All.EqualTo(((bool?)holds, StopReason.Done)));
        Assert.That(solutions[0].Space.Count, Is.EqualTo(solutions[1].Space.Count).And.LessThan(50_000));
    }

    [Test]
    public void A_model_without_a_kind_of_choice_has_the_value_of_one_that_never_had_it([Values('F', 'R')] char path, [Values] bool maximise) =>
        ForAll(SmallMdp.Any(stiff: false, 6), 60, mdp =>
    {
        var question = new Question(path, maximise);
        var model = mdp.ToModel();
        var exact = new Oracle(new SmallMdp([.. mdp.States.Select(choices => choices.Skip(1).ToArray())]), question).Optimum();
        var without = ModelEdit.Without(kind => kind.Label == "a0").ApplyTo(model);
        Assert.That(exact.IsIn(Solver.Solve(without, question.On(mdp, model)).Value));
    });
}
