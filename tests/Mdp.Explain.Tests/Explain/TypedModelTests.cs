using System.Collections.Immutable;
using System.Text.RegularExpressions;
using Mdp.Reports;

namespace Mdp.Explain.Tests;

public class TypedModelTests
{
    private static IEnumerable<string> Questions => Quiz.Questions.Keys;

    [Test]
    public void A_tree_asks_as_csharp_does_and_means_the_same_when_stored_or_exported([ValueSource(nameof(Questions))] string text)
    {
        var question = Quiz.Questions[text];
        var explanation = Quiz.Explain(Quiz.Model(question));

        // Another model meets other values in another order, and is asked about states that it never meets.
        var policy = DecisionTree.Parse(explanation.Tree.ToJson()).PolicyFor(Quiz.Model(question, seed: 2));
        var isGood = Quiz.IsGoodIn(explanation.ToCSharp("Shop.Quiz.Tree"), "Shop.Quiz.Tree");
        var deals = Quiz.Deals(seed: 3).ToList();
        var right = deals.ConvertAll(deal => question(deal) ? Quiz.Answer.Yes : Quiz.Answer.No);
        using (Assert.EnterMultipleScope())
        {
            Assert.That(explanation.ToString(), Does.Contain($"{text} ?"));
            Assert.That(deals.Select(deal => policy.GoodActions(deal).Single()), Is.EqualTo(right));
            Assert.That(deals.Select(deal => Enum.GetValues<Quiz.Answer>().Single(answer => (bool)isGood.Invoke(null, [deal, answer])!)),
                Is.EqualTo(right));
        }
    }

    [Test]
    public void A_named_feature_is_a_test_and_a_hidden_member_is_none()
    {
        static int Load(Quiz.Deal s) => s.Queue.Length + s.Seen.Count;
        var named = Quiz.Explain(Quiz.Model(s => Load(s) <= 3).WithFeature("total load", Load));
        var hidden = Quiz.Explain(Quiz.Model(s => s.Role == Quiz.Role.Follower).Hiding(s => s.Role)
            .Hiding(s => s.Queue[0]).WithFeature("Idle", s => s.Role == 0));
        using (Assert.EnterMultipleScope())
        {
            Assert.That(named.ToString(), Does.Contain("total load <= 3 ?"));
            Assert.That(Quiz.IsGoodIn(named.ToCSharp("Tree"), "Tree").GetParameters()[^1].Name, Is.EqualTo("totalLoad"));
            Assert.That(hidden.Tree.ToString(), Does.Contain("Idle ?").And.Not.Contain("Role"));
            Assert.That(hidden.ToString(), Does.Contain("Role="));
        }
    }

    [Test]
    public void One_rule_on_a_parameter_covers_all_nodes([Values] Learner learner)
    {
        // Half of six nodes are up, at random, and a job must go to one that is.
        ImmutableArray<bool>[] patterns = [.. Enumerable.Range(0, 64).Where(bits => int.PopCount(bits) == 3)
            .Select(bits => Enumerable.Range(0, 6).Select(node => (bits >> node & 1) == 1).ToImmutableArray())];
        var model = new RecordModel<Farm, Order>(new([], null), s => s switch
        {
            { IsUp: [] } => [Choice.Random(new Boot(), [.. patterns.Select(up => (1.0 / patterns.Length, s with { IsUp = up }))])],
            { Worker: null } => Enumerable.Range(0, 6).Select(node => Choice.Of(new Assign(node), s with { Worker = node })),
            _ => [],
        });
        var cost = model.ExpectedRewardUntil(s => s.Worker is not null, (s, order) => order is Assign(var node) && !s.IsUp[node] ? 9 : 1);
        var explanation = Explainer.For(model).Property(cost.Min()).WithLearner(learner).Explain();
        var lowest = Explainer.For(model).Property(cost.Min()).WithStrategy(model.StrategyFrom((_, order) => order is not Assign { Node: > 0 }))
            .Check();
        var isGood = Quiz.IsGoodIn(explanation.ToCSharp("Tree"), "Tree");
        using (Assert.EnterMultipleScope())
        {
            Assert.That((explanation.Tree.Size, explanation.Tree.Test), Is.EqualTo((3, new ExpressionTest("IsUp[Assign.Node]"))));
            Assert.That(explanation.Optimum, Near(2));
            Assert.That(lowest.Optimum, Near(6));
            Assert.That(explanation.RunOf(model)[^1], Has.Property("Action").InstanceOf<Assign>());
            Assert.That(explanation.PolicyFor(model).GoodActions(new([false, false, false, false, true, false], null)), Is.EqualTo([new Assign(4)]));
            Assert.That(new Order[] { new Boot(), new Assign(0), new Assign(1), new Assign(7) }.Select(order =>
                isGood.Invoke(null, [new Farm([false, true], null), order])),
                Is.EqualTo([false, false, true, false]));
        }
    }

    [Test]
    public void A_stored_tree_keeps_its_meaning_after_members_are_reordered()
    {
        var tree = DecisionTree.Split(VariableTest.On(((IModel)Before.Model).Variables[0], 1),
            DecisionTree.Split(new ExpressionTest("Votes.Contains(new Vote(From: 1, To: 2))"), Playing("Go"), Playing("Stay")), Playing("Stay"));
        var policy = DecisionTree.Parse(tree.ToJson()).PolicyFor(After.Model);
        var played = from mode in Enum.GetValues<After.Mode>()
                     from vote in new After.Vote[] { new(To: 2, From: 1), new(To: 1, From: 2) }
                     where policy.GoodActions(new([vote], mode)) is [After.Move.Go]
                     select $"{mode} {vote.From}";
        Assert.That(played, Is.EquivalentTo(["Off 1", "Eco 1"]));

        static DecisionTree Playing(string action) => DecisionTree.Split(new ActionTest(action), DecisionTree.Leaf(true), DecisionTree.Leaf(false));
    }

    [TestCase("""{ "expression": "Vots.Count <= 1" }""", "the state has no member 'Vots'; did you mean 'Votes'?")]
    [TestCase("""{ "expression": "Mode is Echo" }""", "'Echo' is no value of Mode; did you mean 'Eco'?")]
    [TestCase("""{ "variable": "Mode", "atMost": 0, "members": ["Of"] }""", "the member 'Of', which the model does not have; did you mean 'Off'?")]
    [TestCase("""{ "action": "Goo" }""", "did you mean 'Go'?")]
    public void A_stored_test_of_something_that_is_gone_is_refused(string test, string message) => Assert.That(
        () => DecisionTree.Parse(
            $$"""{ "format": "mdp-explain-tree", "version": 1, "root": { "test": {{test}}, "yes": { "good": true }, "no": { "good": false } } }""")
            .PolicyFor(After.Model),
        Refusal(message));

    [Test]
    public void An_objective_is_refused_by_a_model_that_numbers_its_values_differently()
    {
        var one = Quiz.Model(_ => true);
        var other = Quiz.Model(_ => true);
        var objective = one.ProbabilityOf(s => s.Phase == 1).Max();
        Assert.That(() => Explainer.For(other).Property(objective).Check(), Refusal("another model"));
        Assert.That(Explainer.For(one.Hiding(s => s.Name)).Property(objective).Check().Optimum, Near(1));
    }

    [Test]
    public void Computed_properties_are_called_from_the_analysiss_thread_alone()
    {
        var threads = new System.Collections.Concurrent.ConcurrentDictionary<int, bool>();
        var model = Quiz.Model(s => s.Seen.Count % 2 == 0).WithFeature("even", s =>
            threads.GetOrAdd(Environment.CurrentManagedThreadId, true) && s.Seen.Count % 2 == 0);
        Assert.That(Explainer.For(model).Property(model.ProbabilityOf(s => s.Phase == 1).Max()).WithParallelism(4)
            .Explain().Tree.ToString(), Does.Contain("even"));
        Assert.That(threads.Keys, Is.EqualTo([Environment.CurrentManagedThreadId]));
    }

    [Test]
    public void The_export_over_a_vector_writes_a_computed_property_out()
    {
        var model = new RecordModel<Counter>(new(0), s =>
            s.Count is >= 0 and < 9 ? [Choice.Of("even", Next(s, s.IsEven)), Choice.Of("odd", Next(s, !s.IsEven))] : []);
        var explanation = Explainer.For(model).Property(model.ProbabilityOf(s => s.Count == 9).Max()).Explain();
        var isGood = Quiz.IsGoodIn(explanation.Render(ReportFormat.CSharp), "ExplanationTree");
        Assert.That(explanation.Tree.ToString(), Does.Contain("IsEven"));
        Assert.That(Enumerable.Range(0, 9).Where(count => (bool)isGood.Invoke(null, [model.Encode(new(count)), "even", new int[2]])!),
            Is.EqualTo([0, 2, 4, 6, 8]));

        static Counter Next(Counter s, bool isRight) => new(isRight ? s.Count + 1 : -1);
    }

    [Test]
    public void The_export_of_a_file_has_named_parameters_and_agrees_with_the_tree([Values] bool isHostile)
    {
        var explanation = isHostile ? Hostile.BySource() : Lease.Explain();
        var code = explanation.ToCSharp("Locks.LeaseTree");
        var isGood = Quiz.IsGoodIn(code, "Locks.LeaseTree");
        var space = explanation.Chain.Space;
        var meanings = Regex.Matches(code.Replace("\n    /// ", " ", StringComparison.Ordinal), "<param [^>]*> ?(.*?)</param>")
            .Select(match => match.Groups[1].Value).ToList();
        var policy = explanation.Tree.ToStrategy().PolicyOn(space);
        Assert.That(code, Does.Not.Contain("state["));
        foreach (var state in Enumerable.Range(0, space.Count))
        {
            foreach (var choice in Enumerable.Range(space.Graph.First[state], space.Graph.ChoicesOf(state)))
            {
                var arguments = meanings.Select(meaning => Argument(meaning, space.ValuesOf(state), space.Kinds[space.KindOf(choice)]));
                Assert.That(isGood.Invoke(null, [.. arguments]), Is.EqualTo(policy.IsGood(state, choice)));
            }
        }

        object Argument(string meaning, int[] values, ChoiceKind kind) =>
            space.Layout.Variables.Index().FirstOrDefault(variable => meaning == $"The value of {variable.Item.Name}.") switch
            {
                (var index, { } variable) => variable.IsBoolean ? values[index] == 1 : values[index],
                _ when meaning.Contains("label", StringComparison.Ordinal) => kind.Label ?? "",
                _ => kind.Commands.FirstOrDefault(command => meaning.Contains($"of {command.Module} that", StringComparison.Ordinal))?.Number ?? 0,
            };
    }

    [Test]
    public void A_class_name_that_csharp_would_refuse_is_refused([Values("", "a..B", "class", "1st", "A B")] string name) =>
        Assert.That(() => CSharpExport.CheckClassName(name), Throws.ArgumentException);

    public abstract record Order;

    public sealed record Boot : Order;

    public sealed record Assign(int Node) : Order;

    public sealed record Farm(ImmutableArray<bool> IsUp, int? Worker);

    private sealed record Counter(int Count)
    {
        public bool IsEven => Count % 2 == 0;
    }

    private static class Before
    {
        public enum Mode
        {
            Off,
            Eco,
            Turbo,
        }

        public static RecordModel<State> Model => new(new(Mode.Off), _ => []);

        public sealed record State(Mode Mode);
    }

    private static class After
    {
        public enum Mode
        {
            Eco,
            Turbo,
            Off,
        }

        public enum Move
        {
            Stay,
            Go,
        }

        public static RecordModel<State, Move> Model => new(new([], Mode.Off), s => [Choice.Of(Move.Stay, s), Choice.Of(Move.Go, s)]);

        public sealed record Vote(int To, int From);

        public sealed record State(ImmutableHashSet<Vote> Votes, Mode Mode);
    }
}
