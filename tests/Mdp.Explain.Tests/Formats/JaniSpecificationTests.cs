using static Mdp.Explain.Tests.Jani;

namespace Mdp.Explain.Tests;

public class JaniSpecificationTests
{
    private const string Pair = """{"elements":[{"automaton":"A"},{"automaton":"B"}]}""";

    private static string Start => Op("=", "x", 0);

    [TestCase("steps", 0.25 * 2 + 0.75 * 6)]
    [TestCase("exit", 0)]
    public void A_steps_reward_is_read_after_the_assignments(string when, double value) => Assert.That(
        Jani.Ask(Model(Automaton("A", Edge(Start, null, Branch(0.25, Set("x", 2)), Branch(0.75, Set("x", 3), Set("x", Op("*", "x", 2), index: 1)))),
            property: $$"""{"op":"Emax","exp":"x","accumulate":["{{when}}"],"reach":{{Op(">", "x", 0)}}}""")).Check().Optimum, Near(value));

    [Test]
    public void A_guard_sees_a_transients_value_in_the_state_and_an_assignment_its_initial_one() => Assert.That(
        Jani.Ask(Model(Automaton("A", Edge(Op("∧", Start, Op("=", "t", 5)), null, Branch(1, Set("x", "t"))), Set("t", 5)),
            Var("t", "int", 3, isTransient: true)),
            "Pmax=? [ F x=3 ]").Check().Optimum, Near(1));

    [Test]
    public void A_power_is_real_and_may_stand_for_an_integer_where_it_is_one()
    {
        var model = Model(Automaton("A", Edge(Start, null,
            Branch(Op("pow", Op("+", "x", 2), -2), Set("x", Op("%", Op("pow", Op("+", "x", 2), "3.0"), 5))), Branch(0.75, Set("x", "1e0")))));
        using (Assert.EnterMultipleScope())
        {
            Assert.That(Jani.Ask(model, "Pmax=? [ F x=3 ]").Check().Optimum, Near(0.25));
            Assert.That(() => Jani.Ask(model.Replace("3.0", "-1", StringComparison.Ordinal), "Pmax=? [ F x=3 ]").Check(),
                Refusal("the value is 0.5, in the state (x=0)"));
        }
    }

    [TestCase("int", "3")]
    [TestCase("real", "1.5")]
    public void A_given_constant_must_keep_its_bounds(string type, string value) => Assert.That(
        () => JaniModel.Parse(Model(Automaton("A", ""), more: $$"""
            "constants":[{"name":"N","type":{"kind":"bounded","base":"{{type}}","upper-bound":1} }],
            """), new Constant("N", value)), Refusal($"the value {value} of 'N' is outside the range [..1]"));

    [Test]
    public void A_transient_must_keep_its_bounds() => Assert.That(
        () => Jani.Ask(Model(Automaton("A", Edge(Start, null, Branch(1, Set("x", 1), Set("t", 7)))), Var("t", Range(0, 3), 0, isTransient: true)),
            "R{\"t\"}max=? [ F x=1 ]").Check(), Refusal("the value 7 of 't' is outside the range [0..3]"));

    [Test]
    public void Two_automata_may_set_a_transient_but_not_at_once()
    {
        var second = """
            {"name":"B","locations":[{"name":"k"},{"name":"l","transient-values":[{"ref":"t","value":2}]}],"initial-locations":["k"],"edges":[]}
            """;
        var model = Model(Automaton("A", "", Set("t", 1)) + "," + second, Var("t", "int", 0, isTransient: true), system: Pair);
        using (Assert.EnterMultipleScope())
        {
            Assert.That(Jani.Ask(model, "Pmax=? [ F t=1 ]").Check().Optimum, Near(1));
            Assert.That(() => Jani.Ask(model.Replace("[\"k\"]", "[\"l\"]", StringComparison.Ordinal), "Pmax=? [ F t=1 ]").Check(),
                Refusal("both give a value to 't'"));
        }
    }

    [TestCase("", 0)]
    [TestCase("\"a\"", 1)]
    public void An_input_enabled_automaton_blocks_nothing(string enabled, double value) => Assert.That(
        Jani.Ask(Model(Automaton("A", Edge(Start, "a", Branch(1, Set("x", 1)))) + "," + Automaton("B", Edge(false, "a", Branch(1))),
            system: $$"""{"elements":[{"automaton":"A"},{"automaton":"B","input-enable":[{{enabled}}]}],"syncs":[{"synchronise":["a","a"]}]}"""),
            "Pmin=? [ F x=1 ]").Check().Optimum, Near(value));

    [Test]
    public void A_property_may_ask_for_a_deadlock() => Assert.That(
        Jani.Ask(Model(Automaton("A",
            Edge(Op("<", "x", 2), null, Branch(0.5, Set("x", 2)), Branch(0.5, Set("x", 3))) + "," + Edge(Op("=", "x", 3), null, Branch(1))),
            property: """{"op":"Pmax","exp":{"op":"F","exp":{"op":"deadlock"}}}""")).Check().Optimum, Near(0.5));

    [TestCase("grid[0][0]=4 & grid[0][1]=1 & grid[1][0]=2 & grid[1][1]=7 & row[0]=2 & row[1]=7")]
    public void Arrays_nest_and_are_assigned_by_element_or_whole(string target)
    {
        var grid = Var("grid", ArrayOf(ArrayOf(Range(0, 9))),
            $$"""{"op":"ac","var":"i","length":2,"exp":{"op":"ac","var":"j","length":2,"exp":{{Op("+", Op("*", "i", 2), "j")}} } }""");
        var edge = Edge(Op("<", "x", 2), null, Branch(1,
            Set(At(At("grid", "x"), "x"), At("table", "x")), Set("row", At("grid", "x"), index: 1), Set("x", Op("+", "x", 1), index: 1)));
        var table = $$""" "constants":[{"name":"table","type":{{ArrayOf("int")}},"value":{{Jani.Array(4, 7)}} }], """;
        Assert.That(
            Jani.Ask(Model(Automaton("A", edge), grid + "," + Var("row", ArrayOf("int"), Jani.Array(0, 0)), more: table), $"Pmin=? [ F {target} ]")
            .Check().Optimum, Near(1));
    }

    [TestCase(true)]
    [TestCase(false)]
    public void An_index_out_of_range_names_its_place_and_the_state(bool isWritten) => Assert.That(
        () => Jani.Ask(Model(Automaton("A",
            Edge(true, null, Branch(1, Set("x", Op("+", "x", 1)), isWritten ? Set(At("a", "x"), true) : Set(At("a", 0), At("a", "x"))))),
            Var("a", ArrayOf("bool"), Jani.Array(true, true))), "Pmax=? [ F x=9 ]").Check(),
        Refusal("the index 2 is outside the array 'a', whose range is [0..1], in the state (x=2, a[0]=true").And.Message.StartsWith("model:3:"));

    [Test]
    public void Two_assignments_to_one_element_are_a_fault_only_where_they_meet()
    {
        var model = Model(
            Automaton("A", Edge(Op("<", "x", "N"), null, Branch(1, Set("x", Op("+", "x", 1)), Set(At("a", "x"), 1), Set(At("a", 2), 2)))),
            Var("a", ArrayOf("int"), Jani.Array(0, 0, 0)), more: """ "constants":[{"name":"N","type":"int"}], """);
        using (Assert.EnterMultipleScope())
        {
            Assert.That(Explainer.For(JaniModel.Parse(model, ("N", 2))).Property("Pmax=? [ F a[1]=1 & a[2]=2 ]").Check().Optimum, Near(1));
            Assert.That(() => Explainer.For(JaniModel.Parse(model, ("N", 3))).Property("Pmax=? [ F x=3 ]").Check(),
                Refusal("assigns to 'a[2]' twice"));
        }
    }

    [Test]
    public void A_tree_tests_an_element_by_name()
    {
        var explanation = AskCorpus("faults/slots.jani", "", "p").Explain();
        Assert.That((explanation.Passes, explanation.Tree.ToJson().Contains("full[", StringComparison.Ordinal)), Is.EqualTo((true, true)));
    }

    [Test]
    public void Storms_scheduler_names_locals_transients_and_edges_in_its_own_way()
    {
        using var scratch = new Scratch();
        var (first, second) = (Edge(Start, null, Branch(1, Set("x", 1))),
            Edge(Start, null, Branch(0.5, Set("x", 1)), Branch(0.5, Set("x", 2), Set("y", true))));
        var model = JaniModel.Parse(
            Model(Automaton("A", first + "," + second, variables: Var("y", "bool", false)), Var("t", "real", 0.5, isTransient: true)));
        var strategy = model.LoadStrategy(scratch.Write("s.json", $$"""
            [{"s":{"_loc_A":0,"A_y":false,"t":0.5,"x":0},"c":[{"index":1,"prob":1.0,"origin":{"action-label":"","transitions":[{"automaton":"A",{{second[1..]}}] } }]}]
            """));
        Assert.That(Explainer.For(model).Property("Pmax=? [ F x=1 ]").WithStrategy(strategy).Explain().Optimum, Near(0.5));
    }
}
