using Mdp.Solvers;

namespace Mdp.Explain.Tests;

public class RandomMdpTests
{
    private static IEnumerable<Question> Questions => Question.All;

    [Test]
    public void Every_engine_encloses_the_exact_optimum([ValueSource(nameof(Questions))] Question question, [Values] bool stiff) =>
        ForAll(SmallMdp.Any(stiff), 120, mdp =>
    {
        var (model, exact) = (mdp.ToModel(), new Oracle(mdp, question).Optimum());
        foreach (var engine in Enum.GetValues<Engine>().Where(engine => engine != Engine.Brtdp || question.Path != 'R'))
        {
            var result = Explainer.For(model).Property(question.On(mdp, model)).WithEngine(engine).Check();
            Assert.That(exact.IsIn(result.Optimum) && result.Stop == StopReason.Done && result.Optimum.RelativeWidth <= 1e-6,
                $"{engine}: {exact} against {result}");
        }
    });

    [Test]
    public void Bounds_of_0_and_1_are_always_decided([Values('F', 'G', 'U')] char path, [Values] Engine engine) =>
        ForAll(SmallMdp.Any(stiff: true), 80, mdp =>
    {
        var (model, most, least) = (mdp.ToModel(), new Oracle(mdp, new(path, true)).Optimum(), new Oracle(mdp, new(path, false)).Optimum());
        var objective = new Question(path, true).On(mdp, model);
        Objective[] claims = [objective.AtMost(0), objective.Below(1), objective.Above(0), objective.AtLeast(1)];
        Assert.That(claims.Select(claim => Explainer.For(model).Property(claim).WithEngine(engine).Check().Holds),
            Is.EqualTo([most == 0, most != 1, least != 0, least == 1]));
    });

    [Test]
    public void A_limit_on_states_leaves_the_bounds_true([ValueSource(nameof(Questions))] Question question) =>
        ForAll(SmallMdp.Any(stiff: false), 60, mdp =>
    {
        var (model, exact) = (mdp.ToModel(), new Oracle(mdp, question).Optimum());
        foreach (var (engine, states) in Enum.GetValues<Engine>().Where(engine => engine != Engine.Brtdp || question.Path != 'R')
            .SelectMany(engine => Enumerable.Range(1, 5).Select(states => (engine, states))))
        {
            var result = Explainer.For(model).Property(question.On(mdp, model)).WithEngine(engine).WithMaxStates(states).Check();
            Assert.That(exact.IsIn(result.Optimum) && result.States <= states, $"{engine}, {states}: {exact} against {result}");
        }
    });

    [Test]
    public void The_liberal_strategy_achieves_the_optimum([ValueSource(nameof(Questions))] Question question) =>
        ForAll(SmallMdp.Any(stiff: false), 120, mdp =>
    {
        var (model, options) = (mdp.ToModel(), new SolverOptions { Precision = 1e-9 });
        Assert.That(LiberalStrategy.From(Solver.ValueIteration(model, question.On(mdp, model), options), options).Chain.Value,
            Near(new Oracle(mdp, question).Optimum().ToDouble()));
    });

    [Test]
    public void A_trees_certified_error_holds([ValueSource(nameof(Questions))] Question question, [Values] Learner learner, [Values] bool stiff) =>
        ForAll(SmallMdp.Any(stiff), 30, mdp =>
    {
        var (model, oracle) = (mdp.ToModel(), new Oracle(mdp, question));
        var engine = question.Path != 'R' && mdp.States.Length % 2 == 0 ? Engine.Brtdp : Engine.Automatic;
        var result = Explainer.For(model).Property(question.On(mdp, model)).WithLearner(learner)
            .WithEngine(engine).WithImportance(new() { Runs = 250 }).Explain();
        var (optimum, achieved) = (oracle.Optimum(), oracle.ValueOf(result.Tree));
        var error = optimum == achieved ? 0 : optimum == 0 || optimum == Rational.Infinity || achieved == Rational.Infinity
            ? double.PositiveInfinity
            : Math.Abs(((optimum - achieved) / optimum).ToDouble());
        Assert.That(optimum.IsIn(result.Optimum) && achieved.IsIn(result.Achieved) && error <= result.Error * (1 + 1e-9),
            $"{optimum}, {achieved} against {result}");
        Assert.That(result.Passes, Is.EqualTo(result.Error <= 0.01));
        Assert.That(result.Passes || stiff || learner == Learner.C45, result.ToString());
        Assert.That(result.Curve.All(point => oracle.ValueOf(point.Tree).IsIn(point.Achieved))
            && result.Leaves.All(leaf => oracle.ValueOf(result.Tree.Replace(leaf.Node, DecisionTree.Leaf(!leaf.IsGood))).IsIn(leaf.IfFlipped)));
    });

    [Test]
    public void Explanations_stay_true_under_each_option([ValueSource(nameof(Questions))] Question question, [Values] bool stiff) =>
        ForAll(SmallMdp.Any(stiff), 10, mdp =>
    {
        var (model, oracle) = (mdp.ToModel(), new Oracle(mdp, question));
        var (objective, optimum) = (question.On(mdp, model), oracle.Optimum());
        var plain = Explainer.For(model).Property(objective).WithImportance(new() { Runs = 250 });
        var given = plain.WithStrategy(Strategy.From((state, choice) => choice.Index == state[0] % 2));
        Explainer[] explainers =
        [
            plain.WithMaxNodes(3), plain.WithMaxStates(3), plain.WithinError(0.5), given, given.WithLearner(Learner.C45),
            plain.Property(question.Maximise ? objective.AtMost(0.3) : objective.AtLeast(0.3)),
        ];
        foreach (var (index, result) in explainers.Select(explainer => explainer.Explain()).Index())
        {
            Assert.That(optimum.IsIn(result.Strategy?.Optimum ?? result.Optimum) && oracle.ValueOf(result.Tree).IsIn(result.Achieved),
                $"Option {index}: {optimum} against {result}");
        }
    });
}
