using System.Text.Json;
using Mdp.Reports;

namespace Mdp.Explain.Tests;

/// <summary>The questions beyond reachability, as people write them.</summary>
public class QuestionTests
{
    private const string Walk = """
        mdp
        module m
          x : [0..4];
          [up] x<4 -> 0.5:(x'=x+1) + 0.5:true;
          [back] x=2 -> (x'=0);
          [rest] x=3 -> true;
        endmodule
        init x<2 endinit
        rewards "gain" true : x-1; [back] true : 3; endrewards
        rewards "half" true : 0.5; endrewards
        """;

    private static IEnumerable<TestCaseData> Rows => Cases(Corpus.Table("questions.tsv").Select(row => new object[] { row }));

    [TestCaseSource(nameof(Rows))]
    public void The_known_answer_is_found_and_explained(Row row)
    {
        var check = row.Explainer().Check();
        Assert.That(check.Stop, Is.EqualTo(StopReason.Done));
        Assert.That(bool.TryParse(row.Cells["value"], out var holds)
            ? check.Holds == holds
            : Holds(check.Optimum, row.Number("value")), check.ToString());
        if (IsThorough || (check.States < 300 && !row.Property.Contains("F<=", StringComparison.Ordinal)))
        {
            Assert.That(row.Explainer().WithinError(0.05).Explain().Passes);
        }
    }

    [TestCase("Pmax=? [ F<=3 x=4 ]", 0.125)]
    [TestCase("Pmin=? [ F<=3 x=4 ]", 0)]
    [TestCase("filter(avg, Tmin=? [ F x=4 ], \"init\")", 7)]
    [TestCase("1 - Pmax=? [ X x=3 {x=2} ] * filter(max, x)", -1)]
    [TestCase("filter(first, x+10, x>1)", 12)]
    [TestCase("Tmin=? [ (F x=1) & (F x=3) {x=2} ]", 7)]
    [TestCase("Tmin=? [ x<3 U x=4 ]", double.PositiveInfinity)]
    [TestCase("R{\"gain\"}min=? [ C<=2 ]", -1.5)]
    [TestCase("R{\"gain\"}max=? [ Cdiscount=0.5 {x=4} ]", 6)]
    public void A_property_has_the_value_worked_out_on_paper(string property, double value) =>
        Assert.That(Ask(Walk, property).Check() is var check && Holds(check.Optimum, value) && check.Stop == StopReason.Done, check.ToString());

    [TestCase("Pmax=? [ F^{rew{\"half\"}<=2} x=4 ]", "not a whole number")]
    [TestCase("Pmax=? [ F x=4 {x>0} ]", "speaks of 4 states")]
    [TestCase("filter(max, x, x>7)", "no reachable one satisfies x>7")]
    public void A_question_without_an_answer_says_why(string property, string message) =>
        Assert.That(() => Ask(Walk, property).Check(), Refusal(message).And.Property("Place").Not.Null);

    [Test]
    public void Gains_and_costs_without_an_end_are_refused() =>
        Assert.That(() => Ask(Walk, "R{\"gain\"}max=? [ C ]").Check(), Refusal("rewards of both signs"));

    [TestCase("filter(forall, R<=-1.5 [ F x=2 ], x<2)", true)]
    [TestCase("filter(exists, R>=0 [ F x=2 ], x<2)", false)]
    [TestCase("filter(min, R=? [ C ]) < -3.9 & filter(max, R=? [ C ]) = 0", true)]
    [TestCase("P>=1 [ R<-1 [ F x=2 ] U x=2 ]", true)]
    public void A_cost_written_as_a_negative_reward_may_stand_in_filters_and_nested_queries(string property, bool holds) => Assert.That(
        Ask("dtmc module m x : [0..2]; [] x<2 -> 0.5:(x'=x+1) + 0.5:true; endmodule rewards x<2 : -1; endrewards", property).Check().Holds,
        Is.EqualTo(holds));

    [Test]
    public void A_nested_bound_at_its_own_value_leaves_the_interval_true() =>
        Assert.That(Ask("dtmc module m x : [0..2]; [] x=0 -> 0.3:(x'=1) + 0.7:(x'=2); endmodule", "P=? [ F (x=0 & P>=0.3 [ F x=1 ]) ]").Check(),
            Has.Property("Optimum").EqualTo(new Interval(0, 1)).And.Property("Stop").EqualTo(StopReason.NumericLimit));

    [Test]
    public void A_forall_that_fails_is_explained_from_a_state_that_breaks_it()
    {
        var explainer = Ask(Walk, "filter(forall, x>2 => P>=1 [ F x=4 ])");
        var result = explainer.Explain();
        var json = JsonDocument.Parse(result.ToJson()).RootElement;
        using (Assert.EnterMultipleScope())
        {
            Assert.That((result.Holds, result.Passes, json.GetProperty("start").GetProperty("x").GetInt32()), Is.EqualTo((false, true, 3)));
            Assert.That(result.Start!.Approach.Select(step => step.Changes[0].Value), Is.EqualTo([2, 3]));
            Assert.That(explainer.Evaluate(result.Tree).Holds, Is.False);
            Assert.That(explainer.Evaluate(DecisionTree.Leaf(true)).Holds, Is.True);
            Assert.That(() => explainer.AssertHolds(), Throws.TypeOf<BoundAssertionException>().With.Message.Contains("in the state (x=3)"));
            Assert.That(Enum.GetValues<ReportFormat>().Select(format => result.Render(format)), Is.All.Not.Empty);
            Assert.That(Ask(Walk, "filter(forall, x<3)").Explain() is { Holds: false, Start.Values: [3] });
            Assert.That(() => Ask(Walk, "filter(sum, x)").Explain(), Refusal("check gives the answer"));
        }
    }

    [Test]
    public void A_tree_tests_what_is_still_to_happen_and_shows_it_as_a_formula() => Assert.That(
        Ask("mdp module m x : [0..3]; [left] x=0 -> 0.9:(x'=1) + 0.1:(x'=3); [right] x=0 -> 0.9:(x'=2) + 0.1:(x'=3); [] x=1|x=2 -> (x'=0); endmodule",
            "Pmax=? [ F (x=1 & (F x=2)) ]").Explain().ToString(), Does.Contain("phase = F x=2 ?"));

    [TestCase("R{\"gain\"}max=? [ Cdiscount=0.9 ]", "R=? [ F \"target\" ]")]
    [TestCase("R{\"gain\"}max=? [ I=5 ]", "R=? [ F \"target\" ]")]
    [TestCase("R{\"gain\"}min=? [ C<=5 ]", "R=? [ F \"target\" ]")]
    [TestCase("Pmin=? [ G (x=2 => (X x>1)) ]", "P=? [ G !\"target\" ]")]
    public void The_exported_chain_has_the_trees_value(string property, string onChain)
    {
        using var scratch = new Scratch();
        var result = Ask(Walk, property).Explain();
        result.Save(scratch["chain.tra"]);
        Assert.That(Explainer.For(ModelFile.Load(scratch["chain.tra"])).Property(onChain).Check().Optimum.Lower - result.Chain.Space.Goal.Offset,
            Is.EqualTo(result.Achieved.Lower).Within(1e-4));
    }

    [Test]
    public void A_million_steps_need_no_state_for_each()
    {
        var explainer = Ask("mdp module m x : [0..4]; [up] true -> 0.5:(x'=mod(x+1,5)) + 0.5:true; [wait] true -> true; endmodule rewards x=3 : 2; "
            + "endrewards", "Rmax=? [ C<=1000000 ]");
        var result = explainer.Explain();
        using (Assert.EnterMultipleScope())
        {
            Assert.That(new[] { explainer.Check().Optimum, result.Optimum }, Has.All.Matches(Near(2 * (1e6 - 6))));
            Assert.That((result.Passes, result.States), Is.EqualTo((true, 5)));
            Assert.That(explainer.Evaluate(result.Tree), Has.Property("States").LessThan(6).And.Property("Achieved").EqualTo(result.Achieved));
        }
    }

    [Test]
    public void A_janis_reward_bound_follows_each_branch_and_a_chains_rates_weigh_its_edges()
    {
        var edges = Jani.Edge(Jani.Op("=", "x", 0), null, Jani.Branch(0.25, Jani.Set("x", 1), Jani.Set("t", 1)),
            Jani.Branch(0.75, Jani.Set("x", 1), Jani.Set("t", 3)))
            + ",{\"rate\":{\"exp\":3}," + Jani.Edge(Jani.Op("=", "x", 0), null, Jani.Branch(1, Jani.Set("x", 2)))[1..];
        var model = Jani.Model(Jani.Automaton("A", edges), Jani.Var("t", "int", 0, isTransient: true), $$"""
            {"op":"Pmax","exp":{"op":"F","exp":{{Jani.Op("=", "x", 1)}},"reward-bounds":[{"exp":"t","accumulate":["steps"],"bounds":{"upper":3,"upper-exclusive":true} }]} }
            """).Replace("\"mdp\"", "\"dtmc\"", StringComparison.Ordinal);
        Assert.That(Jani.Ask(model).Check().Optimum, Near(0.25 * 0.25));
    }

    [Test]
    public void All_properties_of_a_file_get_the_answers_that_each_gets_alone()
    {
        using var scratch = new Scratch();
        var file = ModelFile.LoadWithProperties(scratch.Write("m.prism", Walk.Replace("x<2 endinit", "x=0 endinit", StringComparison.Ordinal)),
            scratch.Write("m.props",
            "\"a\": Pmin=? [ F x=4 ]; Tmin=? [ F x=4 ]; Pmax=? [ x<3 U<=9 x=3 ]; R{2}max=? [ I=2 ]; \"b\": P>0 [ F x=2 ]; "
                + "filter(count, \"b\"); 2*\"a\""));
        var explainer = Explainer.For(file);
        Assert.That(explainer.CheckAll().Select(answer => answer.Result!.Optimum.ToString()),
            Is.EqualTo(file.PropertyNames.Select(name => explainer.Property(name).Check().Optimum.ToString())));
    }

    [Test]
    public void An_objective_fits_another_load_of_its_model_and_no_other()
    {
        var objective = PrismModel.Parse(Samples.Prism).Property("Pmax=? [ F s=2 ]");
        using (Assert.EnterMultipleScope())
        {
            Assert.That(Explainer.For(PrismModel.Parse(Samples.Prism)).Property(objective).Check().Optimum, Near(0.75));
            Assert.That(() => Explainer.For(ModelFile.Load(LeasePath)).Property(objective).Check(), Refusal("another model"));
        }
    }

    private static bool Holds(Interval interval, double value) =>
        interval.Contains(value) || (interval.Lower <= value + (2e-10 * Math.Abs(value)) && interval.Upper >= value - (2e-10 * Math.Abs(value)));
}
