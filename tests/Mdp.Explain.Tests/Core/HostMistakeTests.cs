using System.Collections.Immutable;

namespace Mdp.Explain.Tests;

/// <summary>Code of the host that is not a function of the state, or that changes a state in place.</summary>
public class HostMistakeTests
{
    private enum Move
    {
        Left,
        Right,
    }

    private interface ITicker
    {
        void Tick();
    }

    [Test]
    public void Each_mistake_of_the_corpus_is_caught()
    {
        var program = Compiler.Compile(File.ReadAllText(InCorpus("csharp/Mistakes.cs")));
        using var output = new StringWriter();
        var console = Console.Out;
        try
        {
            Console.SetOut(output);
            program.EntryPoint!.Invoke(null, [Array.Empty<string>()]);
        }
        finally
        {
            Console.SetOut(console);
        }

        Assert.That(output.ToString().TrimEnd().Split('\n'), Has.Length.AtLeast(4).And.All.StartsWith("True"));
    }

    [Test]
    public void A_rare_random_successor_is_named([Values] Engine engine, [Values(1, 2, 3)] int seed)
    {
        var random = new Random(seed);
        var model = new RecordModel<Job, Move>(new(0, false), s =>
            s.Tries == 3 ? [] : [Choice.Of(Move.Left, new Job(s.Tries + 1, s.Tries == 1 && random.Next(500) == 0))]);
        Assert.That(() => Never(model).WithEngine(engine).AssertHolds(), Refusal(
            "the model is not a function of the state. Asked again about (Tries=1, Failed=false), "
                + "the choice 'Left' first led to Failed=false, and then to Failed=true"));
    }

    [Test]
    public void Weights_that_differ_are_named()
    {
        var calls = 0;
        var model = new RecordModel<int>(0, s => s > 0 ? [] : [++calls == 1 ? Toss(0.5) : Toss(0.25)]);
        Assert.That(() => Never(model).Check(), Refusal("the choice 'toss' first had the probabilities [0.5, 0.5], and then [0.25, 0.75]"));

        static Choice<int> Toss(double heads) => Choice.Random("toss", (heads, 1), (1 - heads, 2));
    }

    [Test]
    public void An_order_that_differs_is_named()
    {
        Choice<int>[] choices = [Choice.Of("a", 1), Choice.Of("b", 2)];
        var model = new RecordModel<int>(0, s => s > 0 ? [] : choices = [choices[1], choices[0]]);
        Assert.That(() => Never(model).Check(), Refusal("first had the choices 'b', 'a', and then the choices 'a', 'b', which is another order"));
    }

    [Test]
    public void A_counter_that_goes_round_in_step_with_the_states_is_caught([Values(2, 3, 4)] int states)
    {
        var calls = 0;
        var model = new RecordModel<int>(0, s => [Choice.Of($"send {calls++ % states}", (s + 1) % states)]);
        Assert.That(() => Never(model).Check(), Refusal("first had the choice 'send"));
    }

    [Test]
    public void A_fresh_identifier_from_outside_is_caught_long_before_memory_runs_out()
    {
        var next = 0;
        var model = new RecordModel<int>(0, _ => [Choice.Of("new", ++next)]);
        Assert.That(() => Never(model).WithMaxStates(1_000_000).Check(), Refusal("not a function"));
        Assert.That(next, Is.LessThan(50_000));
    }

    [Test]
    public void A_large_model_is_asked_a_few_percent_more_and_its_late_states_too([Values] bool isBroken)
    {
        const int States = 1_000_000;
        var calls = 0;
        var model = new RecordModel<Job>(new(0, false), s =>
        {
            calls++;
            return s.Tries == States || s.Failed ? [] : [Choice.Of("try", new Job(s.Tries + 1, isBroken && calls > States / 2))];
        });
        var explainer = Never(model).WithEngine(Engine.ValueIteration);
        if (isBroken)
        {
            Assert.That(() => explainer.Check(), Refusal("not a function"));
        }
        else
        {
            Assert.That(explainer.Check().Holds, Is.True);
            Assert.That(calls, Is.InRange(States, States + (States / 20)));
        }
    }

    [Test]
    public void A_random_condition_is_named([Values] Engine engine, [Values] bool isInFormula)
    {
        var random = new Random(1);
        var model = Chain();
        var quantity = isInFormula
            ? Quantity.ProbabilityOf((model.Now(s => s == 1 && random.Next(200) == 0) & model.Now(s => s == 2).Eventually()).Eventually())
            : model.ProbabilityOf(s => s == 2 && random.Next(200) == 0);
        Assert.That(() => Explainer.For(model).Property(quantity.AtMost(0)).WithEngine(engine).Check(),
            Refusal("random.Next(200) == 0").And.Message.Contains("is not a function"));
    }

    [Test]
    public void A_random_condition_on_a_model_from_a_file_is_caught()
    {
        var random = new Random(1);
        var objective = Quantity.ProbabilityOf(state => state[0] == 1 && random.Next(200) == 0).AtMost(0);
        Assert.That(() => Explainer.For(PrismModel.Parse("module m x : [0..2]; [] x<2 -> (x'=x+1); endmodule")).Property(objective).Check(),
            Refusal("Asked again about (x=1)"));
    }

    [Test]
    public void A_random_reward_is_named([Values(0, 1, 2, 3)] int question)
    {
        var random = new Random(1);
        var model = Chain();
        var reward = model.Reward(ofChoice: (s, _) => s == 1 && random.Next(200) == 0 ? 3 : 1);
        Quantity[] quantities = [reward.Until(model.Now(s => s == 3).Eventually()), reward.Total(), reward.Cumulative(5), reward.Discounted(0.5)];
        Assert.That(() => Explainer.For(model).Property(quantities[question].Max()).Check(),
            Refusal("the reward is not a function of the state. Asked again about (value=1), what the choice 'go' earns changed by 2"));
    }

    [Test]
    public void A_random_condition_on_a_matrix_is_caught()
    {
        var random = new Random(1);
        var model = new SparseModel([0, 1, 1], [0, 1], [1], [1], [new Variable("x")], [0, 1]);
        Assert.That(() => Explainer.For(model).Property(model.ProbabilityOf(_ => random.Next(200) == 0).AtMost(0)).Check(),
            Refusal("not a function"));
    }

    [Test]
    public void A_model_behind_the_interface_is_checked_too([Values] Engine engine, [Values] bool isThreadSafe)
    {
        var random = new Random(1);
        var model = new Walk(() => 0, () => random.Next(200) == 0 ? 2 : 1) { IsThreadSafe = isThreadSafe };
        Assert.That(() => Explainer.For(model).Property(Quantity.ProbabilityOf(_ => false).AtMost(0)).WithEngine(engine).Check(),
            Refusal("the choice 'walk' first led to x="));
    }

    [Test]
    public void An_initial_state_that_differs_is_named()
    {
        var random = new Random(1);
        Assert.That(() => Explainer.For(new Walk(() => random.Next(2), () => 1)).Property(Objective.Eventually(_ => false)).Check(),
            Refusal("initial state first had x="));
    }

    [Test]
    public void A_given_strategy_does_not_hide_a_random_model()
    {
        var random = new Random(1);
        var model = new RecordModel<int>(0, s => s > 0 ? [] : [Choice.Of("go", random.Next(200) == 0 ? 2 : 1)]);
        Assert.That(() => Never(model).WithStrategy(model.StrategyFrom((_, _) => true)).Check(), Refusal("not a function"));
    }

    [Test]
    public void A_random_feature_is_refused_and_a_random_property_is_not_offered()
    {
        var random = new Random(1);
        var model = new RecordModel<Stamped>(new(0), s =>
            s.Count < 3 ? [Choice.Of("a", new Stamped(s.Count + 1)), Choice.Of("b", new Stamped(9))] : []);
        var noisy = model.WithFeature("noise", _ => random.Next(5));
        Assert.That(() => Explainer.For(noisy).Property(noisy.Eventually(s => s.Count == 3)).Explain(),
            Refusal("the feature 'noise' is not a function"));
        Assert.That(((IFeatureSource)model).Offer([[0], [1], [2]], []).Features.Select(feature => feature.Name), Is.EqualTo(["IsOdd"]));
    }

    [Test]
    public void A_random_strategy_is_named()
    {
        var random = new Random(1);
        var model = new RecordModel<int>(0, s => s > 0 ? [] : [Choice.Of("a", 1), Choice.Of("b", 2)]);
        var strategy = model.StrategyFrom((_, choice) => choice.Label == "a" || random.Next(200) == 0);
        Assert.That(() => Never(model).WithStrategy(strategy).Check(),
            Refusal("the strategy is not a function of the state. Asked again about (value=0)"));
    }

    [Test]
    public void A_random_condition_of_a_filter_is_named()
    {
        var random = new Random(1);
        var model = Chain();
        var filter = model.Filter(FilterKind.ForAll, model.ProbabilityOf(s => s == 3).AtLeast(1), s => s == 1 && random.Next(200) == 0);
        Assert.That(() => Explainer.For(model).Property(filter).Check(), Refusal("is not a function of the state. Asked again about (value=1)"));
    }

    [TestCase(0, "Count=1")]
    [TestCase(1, "Inner.Count=1")]
    [TestCase(2, "Log=[7]")]
    [TestCase(3, "Cells[1]=7")]
    [TestCase(4, "Meters[0].Count=1")]
    [TestCase(5, "Ticker.Ticks=1")]
    public void A_change_in_place_is_named_whoever_makes_it(int place, string change)
    {
        var model = new RecordModel<Plant>(new(), _ => [Choice.Of("reset", new Plant())]);
        using (Assert.EnterMultipleScope())
        {
            Assert.That(() => Never(new RecordModel<Plant>(new(), s => Change(s) ? [] : [])).Check(),
                Refusal($"in place ({change})").And.Message.Contains("the function of choices changed the state (Count=0"));
            Assert.That(() => Explainer.For(model).Property(model.Eventually(s => Change(s))).Check(),
                Refusal($"in place ({change})").And.Message.Contains("the condition 'Change(s)'"));
            Assert.That(() => Explainer.For(model).Property(model.RewardUntil(_ => false, (s, _) => Change(s) ? 1 : 2)).Check(),
                Refusal($"in place ({change})").And.Message.Contains("the reward"));
        }

        bool Change(Plant s)
        {
            Action[] changes =
                [() => s.Count++, () => s.Inner.Count++, () => s.Log.Add(7), () => s.Cells[1] = 7, () => s.Meters[0].Count++, s.Ticker.Tick];
            changes[place]();
            return false;
        }
    }

    [Test]
    public void An_iterator_may_reuse_a_buffer()
    {
        Assert.That(Never(new RecordModel<Board>(new([0, 0]), Choices)).Check().States, Is.EqualTo(3));

        static IEnumerable<Choice<Board>> Choices(Board s)
        {
            var next = new Board([.. s.Cells]);
            for (var i = 0; i < 2; i++)
            {
                next.Cells[i] = 1;
                yield return Choice.Of($"mark {i}", next);
            }
        }
    }

    [Test]
    public void A_successor_whose_fields_are_reused_in_a_list_is_named()
    {
        var model = new RecordModel<Meter, Move>(new(), _ =>
        {
            var next = new Meter { Count = 1 };
            var left = Choice.Of(Move.Left, next);
            next.Count = 2;
            return [left, Choice.Of(Move.Right, next)];
        });
        Assert.That(() => Never(model).Check(),
            Refusal("In the state (Count=0), it made the choice 'Left', and then changed its successor in place (Count=2)"));
    }

    [Test]
    public void A_state_that_is_changed_and_changed_back_is_named()
    {
        var model = new RecordModel<Meter>(new(), s =>
        {
            s.Count++;
            var tick = Choice.Of("tick", s);
            s.Count--;
            return [tick];
        });
        Assert.That(() => Never(model).Check(), Refusal("it made the choice 'tick', and then changed its successor in place (Count=0)"));
    }

    [Test]
    public void Successors_may_share_what_nothing_changes()
    {
        var start = new Meter();
        var model = new RecordModel<Meter>(start, s =>
        {
            var next = new Meter { Count = (s.Count + 1) % 3 };
            return [Choice.Of("a", next), Choice.Of("b", next), Choice.Of("stay", s), Choice.Of("reset", start)];
        });
        Assert.That(Never(model).Check(), Has.Property("Holds").True.And.Property("States").EqualTo(3));
    }

    private static Explainer Never<TState>(HostModel<TState> model) => Explainer.For(model).Property(model.ProbabilityOf(_ => false).AtMost(0));

    private static RecordModel<int> Chain() => new(0, s => s < 3 ? [Choice.Of("go", s + 1)] : []);

    private sealed record Job(int Tries, bool Failed);

    private sealed record Board(int[] Cells);

    private sealed record Stamped(int Count)
    {
        public bool IsOdd => Count % 2 == 1;

        public int Stamp => Count + Random.Shared.Next(1000);
    }

    private struct Ticker : ITicker
    {
        public int Ticks { get; private set; }

        public void Tick() => Ticks++;
    }

    private sealed class Meter
    {
        public int Count { get; set; }
    }

    private sealed class Plant
    {
        public int Count { get; set; }

        public Meter Inner { get; } = new();

        public List<int> Log { get; } = [];

        public int[] Cells { get; } = [0, 0];

        public ImmutableArray<Meter> Meters { get; } = [new()];

        public ITicker Ticker { get; } = new Ticker();
    }

    private sealed class Walk(Func<int> start, Func<int> stride) : IModel
    {
        public IReadOnlyList<Variable> Variables { get; } = [new("x", 0, 5)];

        public bool IsThreadSafe { get; init; }

        public void WriteInitialState(Span<int> state) => state[0] = start();

        public ChoiceKind Describe(int kind) => new("walk");

        public void WriteChoices(ReadOnlySpan<int> state, ChoiceWriter writer)
        {
            if (state[0] < 4)
            {
                writer.BeginChoice(0);
                writer.AddBranch(1)[0] += stride();
            }
        }
    }
}
