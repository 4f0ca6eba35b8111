namespace Mdp.Explain.Tests;

public class HostModelTests
{
    private enum Mode : short
    {
        Off = -1,
        Eco = 4,
        Turbo = 9,
    }

    [Test]
    public void A_records_members_become_variables_under_their_own_names()
    {
        var state = new Machine(Mode.Turbo, new Part(-3, true), 200);
        var model = new RecordModel<Machine>(state, _ => []);
        using (Assert.EnterMultipleScope())
        {
            Assert.That(Variable.Describe(((IModel)model).Variables, model.Encode(state)),
                Is.EqualTo("(Mode=Turbo, Fan.Speed=-3, Fan.IsWorn=true, Heat=200)"));
            Assert.That(model.Decode(model.Encode(state)), Is.EqualTo(state));
        }
    }

    [Test]
    public void A_hosts_own_values_give_the_strategy_that_climbs_them()
    {
        var model = new RecordModel<Part>(new(0, false), part => part != new Part(0, false) ? [] :
        [
            Choice.Random("gently", (0.9, part with { Speed = 1 }), (0.1, part with { IsWorn = true })),
            Choice.Random("hard", (0.6, part with { Speed = 2 }), (0.4, part with { IsWorn = true })),
        ]);
        var strategy = model.StrategyFromValues(part => part.Speed / 2.0);
        Assert.That(Explainer.For(model).Property(model.Eventually(part => part.Speed == 2)).WithStrategy(strategy).Check().Optimum, Near(0.6));
    }

    [Test]
    public void A_member_that_would_be_lost_is_refused() =>
        Assert.That(() => new RecordModel<(int, double)>((0, 0), _ => []), Refusal("'Item2' is a Double"));

    [TestCase(0.5, 4, "the probabilities sum to 0.5, not 1")]
    [TestCase(double.NaN, 4, "NaN is not a probability")]
    [TestCase(1, 10, "Mode=10 is outside the range [-1..9]")]
    [TestCase(1, null, "a successor does not exist")]
    public void A_records_mistake_names_the_state_and_the_choice(double probability, int? mode, string message)
    {
        var model = new RecordModel<Machine>(new(Mode.Off, default, 1), s =>
            [Choice.Random("start", (probability, mode is null ? null! : s with { Mode = (Mode)mode }))]);
        Assert.That(() => Explainer.For(model).Property(model.Eventually(_ => false)).Check(),
            Refusal(message).And.Message.Contains("state (Mode=Off").And.Message.Contains("choice 'start'"));
    }

    [TestCase(5, 1, 0, "the successor 5 does not exist, in the state 1 and its choice 0 ('go')")]
    [TestCase(0, 0.9, 0, "sum to 0.9, not 1, in the state 1 and its choice 0 ('go')")]
    [TestCase(0, double.NaN, 0, "NaN is not a probability, in the state 1")]
    [TestCase(0, 1, 7, "x=7 is outside the range [0..1], in the state 1")]
    public void A_matrixs_mistake_names_the_state_and_the_choice(int successor, double probability, int value, string message) =>
        Assert.That(() =>
            new SparseModel([0, 0, 1], [0, 1], [successor], [probability], [new Variable("x", 0, 1)], [0, value], ["go"]), Refusal(message));

    [Test]
    public void A_bad_reward_names_the_state_and_the_choice(
        [Values(double.NegativeInfinity, double.NaN, double.PositiveInfinity)] double reward)
    {
        var model = new RecordModel<int>(0, _ => [Choice.Of("go", 1)]);
        Assert.That(() => Explainer.For(model).Property(model.RewardUntil(s => s == 1, (_, _) => reward)).Check(),
            Refusal("reward").And.Message.Contains("(value=0)").And.Message.Contains("'go'"));
    }

    [Test]
    public void Two_choices_with_one_label_can_be_told_apart()
    {
        var model = new RecordModel<int>(0, s => s == 0 ? [Choice.Of("go", 1), Choice.Of("go", 2)] : []);
        Assert.That(Explainer.For(model).Property(model.Eventually(s => s == 2)).Explain().Policy.GoodChoices(0).Single().Index, Is.EqualTo(1));
    }

    [Test]
    public void A_hosts_code_is_called_from_one_thread_unless_it_says_otherwise()
    {
        var threads = new System.Collections.Concurrent.ConcurrentBag<int>();
        var model = new RecordModel<(int X, int Y)>((0, 0), s =>
            Noted(s.X + s.Y < 250) ? [Choice.Random("a", (0.6, (s.X + 1, s.Y)), (0.4, (s.X, s.Y + 1))), Choice.Of("b", (s.X, s.Y + 1))] : []);
        Explainer.For(model).Property(model.Eventually(s => Noted(s.X > 140)))
            .WithStrategy(model.StrategyFrom((_, choice) => Noted(choice.Label == "a")))
            .WithProgress(new Listener(_ => Noted(true))).WithParallelism(4).Explain();
        Explainer.For(PrismModel.Parse("module m x : [0..300]; y : [0..300]; [] x<300 -> (x'=x+1); [] y<300 -> (y'=y+1); endmodule"))
            .Property(Objective.Eventually(state => Noted(state[0] == 300))).WithEngine(Engine.ValueIteration).WithParallelism(4).Check();
        Assert.That(threads.Distinct(), Is.EqualTo([Environment.CurrentManagedThreadId]));

        bool Noted(bool value)
        {
            threads.Add(Environment.CurrentManagedThreadId);
            return value;
        }
    }

    [Test]
    public void The_investor_as_a_record_matches_its_prism_model()
    {
        var model = Investor.Model(20);
        var expected = AskCorpus("paper/investor.prism", "vmax=20,vinit=0", "Pmax=? [ F i=2 & v>=5 ]").Explain();
        var result = Explainer.For(model).Property(model.Eventually(s => s.HasWon)).Explain();
        using (Assert.EnterMultipleScope())
        {
            Assert.That(result.Optimum, Near(0.9584487309));
            Assert.That((result.States, result.Passes), Is.EqualTo((expected.States, true)));
            Assert.That(result.Tree.Size, Is.LessThanOrEqualTo(expected.Tree.Size));
        }
    }

    private sealed record Machine(Mode Mode, Part Fan, byte Heat);

    private readonly record struct Part(int Speed, bool IsWorn);
}
