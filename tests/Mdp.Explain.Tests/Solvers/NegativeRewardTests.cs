using FsCheck.Fluent;
using Mdp.Solvers;

namespace Mdp.Explain.Tests;

/// <summary>Negative rewards until a target and in total, against exact brute force on random models.</summary>
public class NegativeRewardTests
{
    /// <summary>A robot may walk into the wall for ever. Running costs 3 in all, and walking 4.</summary>
    private const string Corridor = """
        mdp
        module robot
          x : [0..2];
          [wall] x=0 -> true;
          [walk] x<2 -> 0.5:(x'=x+1) + 0.5:true;
          [run] x=0 -> (x'=2);
        endmodule
        rewards "cost" [wall] true : -1; [walk] true : -1; [run] true : -3; endrewards
        rewards "score" [wall] true : -1; [run] true : 10; endrewards
        """;

    [Test]
    public void A_negative_cost_is_the_mirror_image_of_the_cost([Values] bool maximise, [Values] bool stiff) =>
        ForAll(SmallMdp.Any(stiff, 6).Where(CanEarn), 25, mdp =>
    {
        var negated = Changed(mdp, reward => -reward);
        var oracle = new Oracle(mdp, new Question('R', !maximise));
        var explainer = Until(negated, maximise);
        var optimum = oracle.Optimum() * -1;
        var (check, result) = (explainer.Check(), explainer.Explain());
        var achieved = oracle.ValueOf(result.Tree) * -1;
        Assert.That(optimum.IsIn(check.Optimum) && check.Stop == StopReason.Done, $"{optimum} against {check}");
        Assert.That(optimum.IsIn(result.Optimum) && achieved.IsIn(result.Achieved) && (result.Passes || stiff), $"{achieved} against {result}");
        Assert.That(achieved.IsIn(explainer.Evaluate(result.Tree).Achieved));
        Assert.That(Enumerable.Range(1, 4).All(states => optimum.IsIn(explainer.WithMaxStates(states).Check().Optimum)));
    });

    [Test]
    public void Rewards_of_both_signs_have_their_exact_value_where_every_run_ends([Values] bool maximise, [Values] bool stiff,
        [Values(1, 3)] int lowering) => ForAll(SmallMdp.SurelyEnding(stiff, 6), 12, ending =>
    {
        var mdp = Changed(ending, reward => reward - lowering);
        var oracle = new Oracle(mdp, new Question('R', maximise));
        var (explainer, optimum) = (Until(mdp, maximise), oracle.Optimum());
        var (check, result) = (explainer.Check(), explainer.Explain());
        var achieved = oracle.ValueOf(result.Tree);
        Assert.That(optimum.IsIn(check.Optimum) && (check.Stop == StopReason.Done || stiff), $"{optimum} against {check}");
        Assert.That(optimum.IsIn(result.Optimum) && achieved.IsIn(result.Achieved), $"{optimum}, {achieved} against {result}");
        Assert.That(result.Passes || stiff || optimum == 0, result.ToString());
        Assert.That(achieved.IsIn(explainer.Evaluate(result.Tree).Achieved));

        // The target earns nothing and stays, so the total is the same.
        var model = mdp.ToModel();
        var total = model.Reward(ofChoice: (int state, string label) => mdp.States[state][label[1] - '0'].Reward).Total();
        Assert.That(optimum.IsIn(Explainer.For(model).Property(maximise ? total.Max() : total.Min()).Check().Optimum));
    });

    [Test]
    public void A_negative_total_is_the_mirror_image_of_the_total([Values] bool maximise) => ForAll(SmallMdp.Any(stiff: false, 5), 30, mdp =>
    {
        var model = mdp.ToModel();
        var total = model.Reward(state => -ProductOracle.OwnReward(state), (state, label) => -mdp.States[state][label[1] - '0'].Reward).Total();
        var explainer = Explainer.For(model).Property(maximise ? total.Max() : total.Min()).WithImportance(new() { Runs = 250 });
        var result = explainer.Explain();
        var achieved = new ProductOracle(mdp, !maximise, result.Tree).Total() * -1;
        Assert.That((new ProductOracle(mdp, !maximise).Total() * -1).IsIn(result.Optimum) && result.Passes, result.ToString());
        Assert.That(achieved.IsIn(result.Achieved) && achieved.IsIn(explainer.Evaluate(result.Tree).Achieved), $"{achieved} against {result}");
    });

    [Test]
    public void A_discounted_sum_of_the_first_steps_has_its_closed_form([Values(0.001, 0.5, 0.999999)] double discount,
        [Values(0, 1, 7, 300)] int steps)
    {
        var model = PrismModel.Parse("dtmc module m x : [0..1]; [] true -> (x'=1-x); endmodule");
        var objective = Reward.Of(state => state[0] == 0 ? -3 : 2).Discounted(discount, (double)(1 - (decimal)discount), steps).Max();
        var exact = Enumerable.Range(0, steps).Sum(step => Math.Pow(discount, step) * (step % 2 == 0 ? -3 : 2));
        foreach (var coverage in new[] { Coverage.InitialState, Coverage.StoredStates })
        {
            var value = Solver.Solve(model, objective, new SolverOptions { Coverage = coverage }).Value;
            Assert.That(new[] { value.Lower, value.Upper }, Is.All.EqualTo(exact).Within(1e-7));
        }
    }

    [TestCase("""R{"cost"}<=-2.5 [ F x=2 ]""", true)]
    [TestCase("""R{"cost"}<=-3.5 [ F x=2 ]""", false)]
    [TestCase("""R{"cost"}<0 [ F x=2 ]""", true)]
    [TestCase("""R{"cost"}>=-100 [ F x=2 ]""", false)]
    [TestCase("""R{"cost"}max>=-3.5 [ F x=2 ]""", true)]
    [TestCase("""R{"cost"}max>=-2.5 [ C ]""", false)]
    [TestCase("""filter(forall, R{"cost"}<0 [ F x=2 ], x<2)""", true)]
    [TestCase("""filter(exists, R{"cost"}>=-2.5 [ F x=2 ], x<2)""", true)]
    [TestCase("""filter(forall, R{"cost"}<=-2.5 [ F x=2 ], x<2)""", false)]
    public void A_negative_bound_is_decided(string property, bool holds) => Assert.That(Ask(Corridor, property).Check().Holds, Is.EqualTo(holds));

    [Test]
    public void A_missed_target_costs_minus_infinity()
    {
        var result = Ask(Corridor, """R{"cost"}min=? [ F x=2 ]""").Explain();
        Assert.That(result.Optimum, Is.EqualTo(new Interval(double.NegativeInfinity, double.NegativeInfinity)));
        Assert.That(result.Passes && result.Achieved == result.Optimum, result.ToString());
    }

    [TestCase("""R{"score"}max=? [ F x=2 ]""", "may never reach the target from the state (x=0)")]
    [TestCase("""R{"score"}min=? [ C ]""", "may never stop earning from the state (x=0)")]
    public void Both_signs_are_refused_where_a_run_may_never_end(string property, string reason) =>
        Assert.That(() => Ask(Corridor, property).Check(), Refusal(reason));

    [Test]
    public void Each_state_has_its_own_bounds_and_a_hosts_values_their_strategy([Values("cost", "mixed")] string reward)
    {
        var model = PrismModel.Parse("""
            mdp module m x : [0..3]; [a] x<2 -> (x'=x+1); [b] x=0 -> (x'=2); [a] x>=2 -> (x'=3); endmodule
            rewards "cost" [a] x<2 : -1; [b] true : -5; x=3 : 7; endrewards
            rewards "mixed" [a] x=0 : -4; [a] x=1 : 2; [b] true : -5; endrewards
            """);
        var objective = model.Property($"R{{\"{reward}\"}}max=? [ F x=2 ]");
        var solution = Solver.ValueIteration(model, objective);
        double[] values = [-2, reward == "cost" ? -1 : 2, 0, 0];
        Assert.That(Enumerable.Range(0, 3).All(x => solution.BoundsOf(x) is var own && own.Contains(values[x]) && own.Width < 1e-9));
        Assert.That(Solver.Evaluate(model, objective, Strategy.FromValues(state => values[state[0]])).Value.Contains(-2));
    }

    [Test]
    public void Commands_of_a_chain_whose_rewards_cancel_leave_a_true_interval()
    {
        const string Chain = """
            dtmc module m x : [0..1]; [a] x=0 -> (x'=1); [b] x=0 -> (x'=1); [c] x=0 -> (x'=1); endmodule
            rewards [a] true : 0.3; [b] true : -0.1; [c] true : -0.2; endrewards
            """;
        var value = Ask(Chain, "R=? [ F x=1 ]").Check().Optimum;
        Assert.That(value.Contains(0) && value.Width < 1e-12, value.ToString());
    }

    private static Explainer Until(SmallMdp mdp, bool maximise)
    {
        var model = mdp.ToModel();
        return Explainer.For(model).Property(new Question('R', maximise).On(mdp, model)).WithImportance(new() { Runs = 250 });
    }

    private static SmallMdp Changed(SmallMdp mdp, Func<int, int> change) =>
        new([.. mdp.States.Select(choices => choices.Select(choice => choice with { Reward = change(choice.Reward) }).ToArray())]);

    /// <summary>Where no run can earn anything, a missed target has no sign to take, and counts as infinity.</summary>
    private static bool CanEarn(SmallMdp mdp)
    {
        var reached = new List<int> { 0 };
        for (var at = 0; at < reached.Count; at++)
        {
            var successors = mdp.States[reached[at]].SelectMany(choice => choice.Branches, (_, branch) => branch.Target);
            reached.AddRange([.. successors.Except([mdp.Target, .. reached])]);
        }

        return reached.Exists(state => mdp.States[state].Any(choice => choice.Reward != 0));
    }
}
