using Mdp.Solvers;

namespace Mdp.Explain.Tests;

/// <summary>Arithmetic on queries, and questions that must not affect each other.</summary>
public class QueryExpressionTests
{
    private const string Coin = """
        dtmc
        module m x : [0..3]; [] x=0 -> 0.3:(x'=1) + 1e-20:(x'=2) + 0.7-1e-20:true; [] x=1 -> (x'=3); endmodule
        rewards true : 1; endrewards
        rewards "cost" x<3 : -2; endrewards
        """;

    // Q is a query whose value is 0.3.
    [TestCase("(Q-0.5)^2", 0.04)]
    [TestCase("pow(Q-0.5, 3)", -0.008)]
    [TestCase("pow(Q-0.5, -2)", 25)]
    [TestCase("pow(Q+0.06, 0.5)", 0.6)]
    [TestCase("pow(8, Q*10/9)", 2)]
    [TestCase("log(Q/3, 10)", -1)]
    [TestCase("log(0.09, Q)", 2)]
    [TestCase("1/(Q-0.8)", -2)]
    [TestCase("mod(floor(-Q*25), 3) + round(Q*5.1) + ceil(Q)", 4)]
    [TestCase("min(Q, 0.2) + max(Q, x/3)", 0.5)]
    [TestCase("Q>0.2 & x/10+0.3=0.3 ? 1/4 : 0", 0.25)]
    [TestCase("1/R=? [ F x=2 ] + Q", 0.3)]
    [TestCase("P=? [ F x=3 ] * 0 + 1 - P=? [ F x>0 ]", 0)]
    [TestCase("filter(sum, R{\"cost\"}=? [ F x=3 ], x=1|x=3) * Q", -0.6)]
    [TestCase("P=? [ F R{\"cost\"}>=-1 [ C ] & x=3 ]", 1)]
    public void An_expression_has_a_narrow_interval_round_its_value(string property, double value)
    {
        var check = Check(property);
        Assert.That(check.Optimum.Lower - (1e-15 * Math.Abs(value)) <= value && value <= check.Optimum.Upper + (1e-15 * Math.Abs(value))
            && check.Stop == StopReason.Done, check.ToString());
    }

    [TestCase("P=? [ F x>0 ] = 1 & Q > 0.1", true)]
    [TestCase("P=? [ F x=3 ] = 1", false)]
    [TestCase("P=? [ F x=3 ] < 1 & 1 - P=? [ F x=3 ] > 0 & floor(P=? [ F x=3 ]) = 0", true)]
    [TestCase("2 * P=? [ F x>0 ] - Q*0 >= 2", true)]
    [TestCase("P=? [ X x=3 ] = 0 & R=? [ F x=2 ] > Q", true)]
    [TestCase("filter(max, x/10) * 10 = 3", true)]
    [TestCase("max(log(Q-1, 2), 5) > 4", null)]
    [TestCase("Q = 0.3", null)]
    public void A_value_that_is_known_exactly_compares_exactly(string property, bool? holds) => Assert.That(Check(property).Holds, Is.EqualTo(holds));

    [TestCase("log(Q-1, 2)", "not a number")]
    [TestCase("pow(-Q, 0.5)", "not a number")]
    [TestCase("Q + mod(1, x)", "mod needs a positive divisor")]
    public void An_expression_without_a_value_is_refused(string property, string message) => Assert.That(() => Check(property), Refusal(message));

    [Test]
    public void Queries_are_solved_more_finely_where_a_difference_needs_it()
    {
        var model = "mdp module m x : [0..40] init 20; [] x>0 & x<40 -> 0.5:(x'=x-1) + 0.5:(x'=x+1); endmodule";
        Assert.That(Ask(model, "Pmax=? [ F x=0 ] - 0.4999").Check(),
            Has.Property("Optimum").Matches(Near(1e-4)).And.Property("Stop").EqualTo(StopReason.Done));
    }

    [TestCase("F (x=1 & (X true))", 2)]
    [TestCase("F (x=1 & (X X true))", 3)]
    [TestCase("(X true) & (F x=0)", 1)]
    [TestCase("F (x=1 & (X (true | (F x=9))))", 2)]
    [TestCase("F (x=1 & true)", 1)]
    public void A_next_takes_a_step_whatever_follows_it(string path, double steps) =>
        Assert.That(Ask("dtmc module m x : [0..9]; [] x<9 -> (x'=x+1); endmodule", $"T=? [ {path} ]").Check().Optimum, Near(steps));

    [Test]
    public void Conditions_that_print_alike_are_told_apart() => Assert.That(
        Ask("dtmc module m x : [0..2]; [] x<2 -> (x'=x+1); endmodule", "P=? [ (X x>=1) & !(X x>=1.00000000000000000001) ]").Check().Optimum, Near(1));

    [Test]
    public void Jani_queries_that_print_alike_are_told_apart()
    {
        var edge = Jani.Edge(Jani.Op("=", "x", 0), null, Jani.Branch(1, Jani.Set("x", 1)));
        var property = $$"""{"op":"Pmax","exp":{"op":"U","left":{{Exceeds(2)}},"right":{{Jani.Op("∧", Exceeds(0.5), Jani.Op("=", "x", 0))}} } }""";
        var both = $$"""{"op":"Pmax","exp":{"op":"U","left":{{Exceeds(2)}},"right":{{Exceeds(0.5)}} } }""";
        Assert.That(new[] { property, both }.Select(own => Jani.Ask(Jani.Model(Jani.Automaton("A", edge), property: own)).Check().Optimum),
            Has.All.Matches(Near(0)));

        static string Exceeds(double reward) =>
            Jani.Op(">", $$"""{"op":"Emax","exp":{{Numbers.Exact(reward)}},"accumulate":["steps"],"reach":{{Jani.Op("=", "x", 1)}} }""", 1);
    }

    [Test]
    public void Only_a_property_that_reads_deadlocks_says_so()
    {
        using var scratch = new Scratch();
        var model = scratch.Write("m.prism", "mdp module m x : [0..1]; [] true -> true; endmodule");
        var file = ModelFile.LoadWithProperties(model, scratch.Write("m.props", """
            label "stuck" = "deadlock" & x=0; formula halted = "stuck";
            "direct": P<=0 [ F "deadlock" ]; Pmax=? [ F halted ]; Pmax=? [ F !"direct" ]; filter(forall, x=0, "stuck");
            "no deadlock": P<=0 [ F x=1 ];
            """));
        Assert.That(file.PropertyNames.Select(name => file.Property(name).ReadsDeadlocks), Is.EqualTo([true, true, true, true, false]));
    }

    [Test]
    public void A_jani_reward_may_read_deadlocks()
    {
        var edge = Jani.Edge(Jani.Op("<", "x", 2), null, Jani.Branch(1, Jani.Set("x", Jani.Op("+", "x", 1))));
        var model = JaniModel.Parse(Jani.Model(Jani.Automaton("A", edge),
            property: """{"op":"Emax","exp":{"op":"ite","if":{"op":"deadlock"},"then":5,"else":1},"accumulate":["steps"],"step-instant":2}"""));
        Assert.That(model.Property("p").ReadsDeadlocks);
        Assert.That(Explainer.For(model).Property("p").Check().Optimum, Near(6));
    }

    [Test]
    public void A_question_does_not_inherit_the_states_of_the_one_before()
    {
        var model = PrismModel.Parse("mdp module m x : [0..50]; [] x<50 -> (x'=x+1); endmodule");
        var checker = new ModelChecker(model);
        checker.Check(model.Property("filter(max, x)"));
        Assert.That(checker.Check(model.Property("x+1")).States, Is.EqualTo(1));
    }

    [Test]
    public void An_implication_in_a_file_keeps_its_text() => Assert.That(
        Ask("mdp module m x : [0..2]; [] x<2 -> (x'=x+1); endmodule", "filter(forall, x>0 => x=1, x!=0)").Explain().ToString(),
        Does.Contain("x>0 => x=1"));

    private static CheckResult Check(string property) => Ask(Coin, property.Replace("Q", "P=? [ X x=1 ]", StringComparison.Ordinal)).Check();
}
