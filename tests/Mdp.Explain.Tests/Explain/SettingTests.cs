using Mdp.Solvers;

namespace Mdp.Explain.Tests;

/// <summary>A setting that would change an answer takes effect, or is refused.</summary>
public class SettingTests
{
    private const string Gamble = "mdp module m s : [0..2]; [safe] s=0 -> 0.1:(s'=1) + 0.9:(s'=2); [rash] s=0 -> (s'=1); endmodule";

    private static Strategy Safe => Strategy.From((_, choice) => choice.Label == "safe");

    [Test]
    public void A_tree_keeps_the_bound_that_the_given_strategy_keeps([Values] Learner learner)
    {
        var result = Ask(Gamble, "P<=0.2 [ F s=1 ]").WithStrategy(Safe).WithLearner(learner).Explain();
        Assert.That(result.Achieved, Near(0.1));
        Assert.That((result.Holds, result.Passes, result.Tree.Size), Is.EqualTo(((bool?)true, true, 3)));
    }

    [Test]
    public void A_tree_that_is_too_small_to_keep_the_bound_says_so() => Assert.That(
        Ask(Gamble, "P<=0.2 [ F s=1 ]").WithStrategy(Safe).WithMaxNodes(1).Explain() is { Passes: false } result
            && result.Summary.Contains("which breaks the bound", StringComparison.Ordinal));

    [Test]
    public void On_random_models_a_tree_stays_with_a_strategy_that_keeps_a_bound([Values('F', 'G', 'R')] char path, [Values] bool upper) =>
        ForAll(SmallMdp.Any(stiff: false), 25, mdp =>
        {
            var (model, question) = (mdp.ToModel(), new Question(path, upper));
            var given = Explainer.For(model).WithStrategy(Strategy.From((state, choice) => choice.Index == state[0] % 2))
                .WithImportance(new() { Runs = 250 });
            var value = given.Property(question.On(mdp, model)).Check().Optimum;
            if (double.IsFinite(value.Upper))
            {
                var limit = upper ? Math.Min(value.Upper * 1.001, path == 'R' ? double.MaxValue : 1) : value.Lower * 0.999;
                var result = given.Property(upper ? question.On(mdp, model).AtMost(limit) : question.On(mdp, model).AtLeast(limit)).Explain();
                var achieved = new Oracle(mdp, question).ValueOf(result.Tree).ToDouble();
                Assert.That(result is { Holds: true, Passes: true } && (upper ? achieved <= limit : achieved >= limit), result.ToString());
                Assert.That(achieved, Is.EqualTo(value.Lower).Within(1.001).Percent);
            }
        });

    [Test]
    public void A_check_is_of_the_given_strategy()
    {
        var result = Ask(Gamble, "P<=0.2 [ F s=1 ]").WithStrategy(Safe).Check();
        Assert.That(result.Optimum, Near(0.1));
        Assert.That(result.ToString(), Does.Contain("holds under the given strategy: the probability is"));
    }

    [Test]
    public void A_setting_with_no_bearing_on_the_verb_is_harmless() => Assert.That(
        Lease.WithLearner(Learner.C45).WithMaxNodes(1).WithRichTests().WithinError(0.5).Check().ToJson(), Is.EqualTo(Lease.Check().ToJson()));

    [Test]
    public void A_strategy_from_values_is_the_same_under_every_engine([Values] Engine engine)
    {
        // The values praise the second way, which BRTDP never needs to explore, and where only "right" leads on.
        var explainer = Ask("""
            mdp module m s : [0..400];
            [direct] s=0 -> (s'=400); [long] s=0 -> 0.5:(s'=1) + 0.5:(s'=399);
            [right] s>0 & s<398 -> (s'=s+1); [wrong] s>0 & s<398 -> (s'=399); [] s=398 -> (s'=400);
            endmodule rewards [direct] true : 1; endrewards
            """, "Pmin=? [ G s!=400 ]").WithEngine(engine);
        var result = explainer.WithStrategy(Strategy.FromValues(state => state[0] == 399 ? 1 : 0)).Property("Pmax=? [ G s!=400 ]").Explain();
        Assert.That(result.Optimum, Near(1));
        Assert.That(result.Strategy!.StatesLeftOut, Is.Zero);
    }

    [Test]
    public void Nothing_is_claimed_of_a_strategy_from_values_that_a_limit_cut_short()
    {
        var result = Lease.WithStrategy(Strategy.FromValues(_ => 0.5)).WithMaxStates(20).Check();
        Assert.That((result.Optimum, result.Stop), Is.EqualTo((new Interval(0, 1), StopReason.StateLimit)));
    }

    [Test]
    public void An_objective_or_a_strategy_of_another_model_is_refused()
    {
        var (numbers, flags) = (new RecordModel<int>(0, _ => []), new RecordModel<bool>(false, _ => []));
        var (own, foreign) = (numbers.Eventually(s => s == 0), flags.Eventually(s => s));
        TestDelegate[] calls =
        [
            () => Explainer.For(numbers).Property(foreign).Check(),
            () => Explainer.For(numbers).Property(foreign).Evaluate(DecisionTree.Leaf(true)),
            () => Explainer.For(numbers).Property(own).WithStrategy(flags.StrategyFrom((_, _) => true)).Explain(),
            () => _ = new Policy(numbers, DecisionTree.Leaf(true), foreign),
            () => Solver.Solve(numbers, foreign),
        ];
        Array.ForEach(calls, call => Assert.That(call, Refusal("made for another model")));
    }

    [Test]
    public void Rich_tests_take_effect_under_c45() => Assert.That(
        Ask("""
            mdp module m t : [0..3]; x : [0..2]; y : [0..2];
            [] t=0 & x<2 -> 0.5:(x'=x+1) + 0.5:(t'=1); [] t=0 & x=2 -> (t'=1);
            [] t=1 & y<2 -> 0.5:(y'=y+1) + 0.5:(t'=2); [] t=1 & y=2 -> (t'=2);
            [same] t=2 -> (t'=3) & (x'=x=y ? 1 : 0); [other] t=2 -> (t'=3) & (x'=x=y ? 0 : 1);
            endmodule
            """, "Pmax=? [ F t=3 & x=1 ]").WithLearner(Learner.C45).WithRichTests().Explain().Tree.Preorder().Select(node => node.Test),
        Does.Contain(new ExpressionTest("x=y")));

    [Test]
    public void A_refined_property_is_called_by_what_it_now_asks()
    {
        var read = PrismModel.Parse(Samples.Prism).Property("R{\"cost\"}max=? [ F done ]");
        Assert.That(new[] { read.Min(), read.AtMost(2) }.Select(objective => objective.ToString()),
            Is.EqualTo(["R{\"cost\"}min=? [ F done ]", "R{\"cost\"}<=2 [ F done ]"]));
    }

    [Test]
    public void A_policy_takes_a_state_with_or_without_its_step()
    {
        var model = new RecordModel<int>(0,
            s => s != 0 ? [] : [Choice.Random("slow", (0.3, 1), (0.7, 0)), Choice.Random("rash", (0.6, 1), (0.4, 2))]);
        var explainer = Explainer.For(model).Property(model.Eventually(s => s == 1).WithinSteps(4));
        var policy = explainer.Explain().Policy;
        Assert.That(new[] { policy.GoodChoices(model.Encode(0)), policy.GoodChoices(0, 3) }.Select(choices => choices.Single().Label),
            Is.EqualTo(["slow", "rash"]));
        Assert.That(explainer.EstimateImportance().Of(model.Encode(0)), Is.EqualTo(1));
    }
}
