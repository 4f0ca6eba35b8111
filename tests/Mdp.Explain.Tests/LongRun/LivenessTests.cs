using System.Text.Json;

namespace Mdp.Explain.Tests;

/// <summary>Liveness as a user meets it, on the lock of the docs.</summary>
public class LivenessTests
{
    private const string Served = "P>=1 [ G (\"wants\" => (F \"appends\")) ]";

    private static string LockPath => Path.Combine(Corpus.Repository, "docs", "lock.prism");

    private static Explainer Lock => Explainer.For(ModelFile.Load(LockPath));

    [Test]
    public void The_page_shows_what_the_tool_prints() => Assert.That(File.ReadAllText(Path.Combine(Corpus.Repository, "docs", "liveness.md")),
        Does.Contain(Lock.Property(Served).Explain().ToString())
            .And.Contain(Lock.Property(Served).WithFairness(Fairness.Strong).Check().ToString())
            .And.Contain(Lock.Property("Smax=? [ \"appends\" ]").Check().ToString()));

    [TestCase(Served, Fairness.None, Fairness.Strong)]
    [TestCase(Served, Fairness.Weak, Fairness.Strong)]
    [TestCase("P>=1 [ F \"wants\" ]", Fairness.None, Fairness.Weak)]
    [TestCase("P>=1 [ G F (a=1 & b=1) ]", Fairness.None, Fairness.States)]
    [TestCase("filter(forall, P>=1 [ F \"appends\" ])", Fairness.None, Fairness.Strong)]
    [TestCase("filter(forall, P>=1 [ F \"appends\" ] & a=0)", Fairness.None, null)]
    [TestCase("P>=1 [ F G \"appends\" ]", Fairness.None, null)]
    [TestCase("P>=1 [ F<=5 \"wants\" ]", Fairness.None, null)]
    public void A_broken_bound_names_the_weakest_fairness_that_keeps_it(string property, Fairness assumed, Fairness? sufficient)
    {
        var explainer = Lock.Property(property).WithFairness(assumed);
        Assert.That((explainer.Check().Holds, explainer.Check().HoldsIfFair, explainer.Explain().HoldsIfFair),
            Is.EqualTo((false, sufficient, sufficient)));
    }

    [Test]
    public void A_tree_that_starves_a_module_is_refused_under_fairness()
    {
        var tree = Lock.Property(Served).WithFairness(Fairness.Weak).Explain().Tree;
        Assert.That(Lock.Property(Served).WithFairness(Fairness.Weak).Evaluate(tree).Holds, Is.False);
        Assert.That(() => Lock.Property(Served).WithFairness(Fairness.Strong).Evaluate(tree), Refusal("alice is able to move again and again"));
        Assert.That(() => Lock.Property(Served).WithFairness(Fairness.Strong).WithStrategy(tree.ToStrategy()).Explain(), Refusal("not fair"));
    }

    [TestCase("filter(forall, P>=1 [ F \"appends\" ])")]
    [TestCase("P>=1 [ G (\"wants\" => P>=1 [ F \"appends\" ]) ]")]
    [TestCase("P>=1 [ G F (taken & P>=1 [ G F \"appends\" ]) ]")]
    public void Fairness_reaches_into_filters_and_nested_queries(string property) => Assert.That(
        new[] { Fairness.Weak, Fairness.Strong }.Select(form => Lock.Property(property).WithFairness(form).Check().Holds), Is.EqualTo([false, true]));

    [TestCase("Smax=? [ P>=1 [ X \"appends\" ] ]", 0.0)]
    [TestCase("Smax=? [ Pmax>=1 [ X \"appends\" ] | \"appends\" ]", 0.75)]
    [TestCase("filter(min, Smax=? [ \"appends\" ])", 0.5)]
    [TestCase("Pmax=? [ G F Smax>0.4 [ \"appends\" ] ]", 1.0)]
    [TestCase("Pmin=? [ G F Smax>0.6 [ \"appends\" ] ]", 0.0)]
    public void Averages_and_formulas_nest(string property, double value) => Assert.That(Lock.Property(property).Check().Optimum, Near(value));

    [Test]
    public void A_safety_fault_under_fairness_has_a_run_without_a_loop_and_a_fair_tree()
    {
        var result = Lock.Property("P<=0 [ F \"appends\" ]").WithFairness(Fairness.Strong).Explain();
        Assert.That((result.Holds, result.Passes, result.Shortest?.Count, result.LoopFrom), Is.EqualTo((false, true, 2, (int?)null)));
    }

    [Test]
    public void What_cannot_be_answered_is_refused_by_name()
    {
        using (Assert.EnterMultipleScope())
        {
            Assert.That(() => Lock.Property(Served).WithProof().Explain(), Refusal("a proof of size"));
            Assert.That(() => Lock.Property(Served).WithEngine(Engine.Brtdp).Check(), Refusal("brtdp"));
            Assert.That(() => Lock.Property("Tmax=? [ F \"appends\" ]").WithFairness(Fairness.Weak).Check(), Refusal("fairness is not supported"));
            Assert.That(() => Lock.Property("Smax=? [ F \"appends\" ]"), Refusal("a condition on a state"));
            var nameless = new Lasso([0], LoopFrom: 0).ToModel();
            Assert.That(() => Explainer.For(nameless).Property(nameless.Eventually(_ => false)).WithFairness(Fairness.Weak).Check(),
                Refusal("label"));
        }
    }

    [TestCase("-fair", "states")]
    [TestCase("--fair strong --fair-to actions", "strong")]
    public void The_JSON_says_which_fairness_was_assumed(string options, string name) => Assert.That(
        JsonDocument.Parse(ToolTests.Run(["check", LockPath, "--property", Served, "--json", .. options.Split(' ')]).Output).RootElement
            .GetProperty("fair").GetString(), Is.EqualTo(name));

    [Test]
    public void A_host_advances_the_memory_as_the_shortest_run_does([Values(Served, "P>=1 [ F[2,9] \"appends\" ]")] string property)
    {
        var model = ModelFile.Load(LockPath);
        var result = Explainer.For(model).Property(property).WithFairness(Fairness.Weak).Explain();
        var width = model.Variables.Count;
        var random = new Policy(model, DecisionTree.Leaf(true), result.Space.Objective);
        var memory = result.Policy.MemoryAtStart(result.Shortest![0].Before.AsSpan(0, width));
        foreach (var step in result.Shortest)
        {
            Assert.That(memory, Is.EqualTo(step.Before[width..]));
            var taken = random.GoodChoices(step.Before).Single(choice => choice.Kind == step.Choice);
            memory = result.Policy.MemoryAfter(step.Before, taken.Index, step.After.AsSpan(0, width));
        }

        Assert.That(() => result.Policy.MemoryAfter([0, 0, 0], 0, [1, 2, 2]), Throws.ArgumentException);
    }

    [TestCase("""{ "op": "Smax", "exp": { "op": "=", "left": "x", "right": 1 } }""", 0.5)]
    [TestCase("""{ "op": "Smin", "exp": { "op": "+", "left": "x", "right": 2 } }""", 2.0)]
    [TestCase("""{ "op": "Smax", "exp": 3, "accumulate": ["steps"] }""", 3.0)]
    [TestCase("""{ "op": "Pmin", "exp": { "op": "G", "exp": { "op": "F", "exp": { "op": "=", "left": "x", "right": 0 } } } }""", 1.0)]
    [TestCase("""{ "op": "Pmax", "exp": { "op": "F", "exp": { "op": "G", "exp": { "op": "=", "left": "x", "right": 1 } } } }""", 0.0)]
    public void JANI_asks_the_same(string query, double value)
    {
        var model = JaniModel.Parse($$"""
            { "jani-version": 1, "name": "blink", "type": "mdp",
              "variables": [ { "name": "x", "type": { "kind": "bounded", "base": "int", "lower-bound": 0, "upper-bound": 1 }, "initial-value": 0 } ],
              "properties": [ { "name": "asked",
                "expression": { "op": "filter", "fun": "values", "values": {{query}}, "states": { "op": "initial" } } } ],
              "automata": [ { "name": "lamp", "locations": [ { "name": "l" } ], "initial-locations": [ "l" ], "edges": [
                { "location": "l", "destinations": [ { "location": "l", "assignments": [ { "ref": "x", "value": 0 } ] } ] },
                { "location": "l", "destinations": [ { "location": "l",
                  "assignments": [ { "ref": "x", "value": { "op": "-", "left": 1, "right": "x" } } ] } ] } ] } ],
              "system": { "elements": [ { "automaton": "lamp" } ] } }
            """);
        Assert.That(Explainer.For(model).Property("asked").Check().Optimum, Near(value));
    }
}
