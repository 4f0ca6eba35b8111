using System.Collections.Immutable;
using Mdp.Solvers;

namespace Mdp.Explain.Tests;

public class FeatureTests
{
    private static Variable[] Variables => [new("x", 0, 2), new("y", 0, 2), Variable.Boolean("b")];

    private static IEnumerable<int[]> States =>
        from x in Enumerable.Range(0, 3) from y in Enumerable.Range(0, 3) from b in Enumerable.Range(0, 2) select new[] { x, y, b };

    [Test]
    public void A_tests_text_means_in_PRISM_what_the_test_means()
    {
        var source = (ISourceModel)PrismModel.Parse("module m x : [0..2]; y : [0..2]; b : bool; [] true -> true; endmodule");
        var vocabulary = new Vocabulary(Variables, source);
        var order = Feature.OrderOf(new Operands(Variables[0], 0, Variables[1], 1));
        string[] conditions = ["x<y", "x+1>=y", "x!=y", "b", "b & x=1"];
        FeatureTest[] tests =
        [
            .. Enum.GetValues<Relation>().Select(relation => new FeatureTest(Feature.Of(Variables[0], 0), relation, 1)),
            .. Enum.GetValues<Relation>().Select(relation => new FeatureTest(order, relation, 0)),
            new(order, Relation.AtMost, -1),
            new(order, Relation.Above, -1),
            new(Feature.Of(Variables[2], 2), Relation.Equal, 0),
            new(Feature.Of(Variables[2], 2), Relation.Equal, 1),
            .. conditions.Select(text => FeatureTest.Of(vocabulary.Condition(text))),
            .. conditions.Select(text => FeatureTest.Of(vocabulary.Condition(text), holds: false)),
        ];
        foreach (var test in tests)
        {
            var written = source.Compile(test.Text(isDefined: true));
            Assert.That(States.Select(state => test.Holds(state, null)), Is.EqualTo(States.Select(state => written(state))), test.Text(true));
        }
    }

    [Test]
    public void A_feature_comes_back_from_its_stored_test()
    {
        var vocabulary = new Vocabulary(Variables, null);
        foreach (var feature in vocabulary.Visible.Append(vocabulary.Condition("x<=y")))
        {
            var resolved = vocabulary.Resolve(feature.ToTest<TreeTest>(0));
            Assert.That(States.Select(state => resolved.Holds(state, null)), Is.EqualTo(States.Select(state => feature.Level(state, null) <= 0)));
        }
    }

    [Test]
    public void A_node_is_compared_with_a_node_and_not_with_a_count()
    {
        var names = OfferedNames(new RecordModel<Cluster, Event>(new([true, true, true], Leader: 0, Crashes: 0), s =>
            Enumerable.Range(0, 3).SelectMany(node => (IChoice<Cluster, Event>[])
            [
                Choice.Of(new Elect(node), s with { Leader = node }),
                Choice.Of(new Crash(node), s.Crashes < 2 ? s with { IsUp = s.IsUp.SetItem(node, !s.IsUp[node]), Crashes = s.Crashes + 1 } : s),
            ])));
        Assert.That(names, Does.Contain("Crash.Node == Leader").And.Contain("Crash.Node != 0").And.None.Match("Node .* Crashes|Node (<=|>) "));
    }

    [Test]
    public void A_number_is_compared_with_the_counter_that_follows_it()
    {
        var names = OfferedNames(new RecordModel<Inbox, Deliver>(new([false, false, false], Expected: 0), s =>
            Enumerable.Range(0, 3).Select(number =>
                Choice.Of(new Deliver(number), new Inbox(s.Seen.SetItem(number, true), number == s.Expected ? number + 1 : s.Expected)))));
        Assert.That(names, Does.Contain("action.Number == Expected").And.Contain("action.Number == 0").And.Not.Contain("action.Number"));
    }

    [Test]
    public void A_threshold_at_the_end_of_the_observed_range_reads_as_an_equality()
    {
        var model = new RecordModel<int>(1, s => s < 4 ? [Choice.Of("up", s + 1)] : []);
        var space = Solver.ValueIteration(model, model.Eventually(s => s == 4)).Space;
        var wording = new TreeWording([StateColumns.WithObservedRange(Vocabulary.Of(space).FindNumber("value")!, space)], []);
        Assert.That(new[] { 1, 2 }.Select(threshold => wording.Describe(new VariableTest("value", threshold))),
            Is.EqualTo(["value == 1", "value <= 2"]));
    }

    [TestCase("Crash.Node != 0", "Crash.Node == 0")]
    [TestCase("Crash.Node > 1", "Crash.Node <= 1")]
    public void A_stored_condition_of_a_parameter_is_false_where_that_is_missing(string text, string opposite)
    {
        var model = new RecordModel<int, Event>(0, s => [Choice.Of(new Elect(2), s), Choice.Of(new Crash(0), s), Choice.Of(new Crash(2), s)]);
        var space = Solver.ValueIteration(model, model.Eventually(_ => false)).Space;
        var test = Vocabulary.Of(space).Resolve(new ExpressionTest(text));
        Assert.That(space.Kinds.Select(kind => test.Holds([0], kind)), Is.EqualTo([false, false, true]));
        Assert.That((test.Feature.Negated(isDefined: true), test.Feature.Negated(isDefined: false)), Is.EqualTo((opposite, $"!({text})")));
    }

    private static List<string> OfferedNames<TState>(HostModel<TState> model)
    {
        var space = Solver.ValueIteration(model, model.Eventually(_ => false)).Space;
        return Vocabulary.Offered(space, Enumerable.Range(0, space.Count)).ConvertAll(feature => feature.Name);
    }

    private sealed record Cluster(ImmutableArray<bool> IsUp, int Leader, int Crashes);

    private abstract record Event;

    private sealed record Elect(int Node) : Event;

    private sealed record Crash(int Node) : Event;

    private sealed record Inbox(ImmutableArray<bool> Seen, int Expected);

    private sealed record Deliver(int Number);
}
