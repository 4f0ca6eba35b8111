using System.Collections.Immutable;

namespace Mdp.Explain.Tests;

public class GrowthTests
{
    [Test]
    public void A_queue_that_grows_meets_the_limit_and_is_named([Values] Engine engine)
    {
        var model = new RecordModel<Server>(new(false, new([]), 0), s =>
            [Choice.Of("arrive", s with { Inbox = new(s.Inbox.Jobs.Enqueue(1)) }), Choice.Of("pause", s with { IsBusy = !s.IsBusy })]);
        var result = Never(model).WithEngine(engine).WithMaxStates(500).Check();
        Assert.That(result.Stop, Is.EqualTo(StopReason.StateLimit));
        Assert.That(result.ToString(), Does.Contain("still growing: Inbox.Jobs.Count() has reached"));
    }

    [Test]
    public void A_counter_that_grows_is_named_in_the_assertion()
    {
        var model = new RecordModel<Server>(new(false, new([]), 0), s => [Choice.Of("serve", s with { Served = s.Served + 1 })]);
        Assert.That(() =>
            Never(model).WithMaxStates(1000).AssertHolds(), Throws.TypeOf<BoundAssertionException>().With.Message.Contains("Served has reached 999"));
    }

    [Test]
    public void With_no_limit_set_a_growing_value_stops_long_before_memory_runs_out([Values] bool isChain)
    {
        var model = new RecordModel<History>(new([], null), s =>
            [Choice.Of("log", isChain ? s with { Last = new(1, s.Last) } : s with { Log = [.. s.Log, 1] })]);
        var result = Never(model).Check();
        Assert.That(result.Stop, Is.EqualTo(StopReason.StateLimit));
        Assert.That(result.ToString(), Does.Contain(isChain ? "the size of Last has reached" : "Log.Length has reached 5,")
            .And.Not.Contain("higher limit"));
    }

    [Test]
    public void A_counter_without_an_end_is_named_early_and_alone([Values] Engine engine)
    {
        var model = new RecordModel<Server>(new(false, new([]), 1_000_000), s =>
        [
            Choice.Of("serve", s with { Served = s.Served + 1, Inbox = new([]) }),
            Choice.Of("arrive", s.Inbox.Jobs.Count() < 4 ? s with { Inbox = new(s.Inbox.Jobs.Enqueue(1)) } : s),
        ]);
        var journal = new Journal();
        var result = Never(model).WithEngine(engine).WithLogger(journal).WithMaxStates(100_000).Check();
        Assert.That(journal.Lines, Has.One.Match(@"keeps growing: after 6\d,\d+ states, Served has reached 1,01[\d,]+\. "));
        Assert.That(result.ToString(), Does.Match(@"still growing: Served has reached [\d,]+\. "));
    }

    [Test]
    public void A_large_counter_that_ends_is_explored_to_its_end()
    {
        var model = new RecordModel<long>(0, s => s < 200_000 ? [Choice.Of("tick", s + 1)] : []);
        Assert.That(Never(model).Check(), Has.Property("Holds").True.And.Property("States").EqualTo(200_001));
    }

    [Test]
    public void Many_small_members_give_no_warning()
    {
        var model = new RecordModel<(byte, byte, byte, byte, byte)>(default, s =>
        [
            Choice.Of("turn", (s.Item2, s.Item3, s.Item4, s.Item5, s.Item1)),
            Choice.Of("add", s with { Item1 = (byte)((s.Item1 + 1) % 10) }),
        ]);
        var journal = new Journal();
        Assert.That(Never(model).WithLogger(journal).Check().States, Is.GreaterThan(1 << 16));
        Assert.That(journal.Lines, Has.None.Contain("growing"));
    }

    [Test]
    public void A_variable_of_the_interface_without_a_range_is_named()
    {
        var explainer = Explainer.For(new Countdown()).Property(Quantity.ProbabilityOf(_ => false).AtMost(0)).WithMaxStates(1000);
        Assert.That(explainer.Check().ToString(), Does.Contain("still growing: -credit has reached 999"));
    }

    private static Explainer Never<TState>(HostModel<TState> model) => Explainer.For(model).Property(model.ProbabilityOf(_ => false).AtMost(0));

    private sealed record Mailbox(ImmutableQueue<int> Jobs);

    private sealed record Server(bool IsBusy, Mailbox Inbox, int Served);

    private sealed record Entry(int Code, Entry? Previous);

    private sealed record History(int[] Log, Entry? Last);

    private sealed class Countdown : IModel
    {
        public IReadOnlyList<Variable> Variables { get; } = [new("credit")];

        public void WriteInitialState(Span<int> state) => state[0] = 0;

        public ChoiceKind Describe(int kind) => new("spend");

        public void WriteChoices(ReadOnlySpan<int> state, ChoiceWriter writer)
        {
            writer.BeginChoice(0);
            writer.AddBranch(1)[0]--;
        }
    }
}
