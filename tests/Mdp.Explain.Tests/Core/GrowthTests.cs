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

    private static Explainer Never<TState>(HostModel<TState> model) => Explainer.For(model).Property(model.ProbabilityOf(_ => false).AtMost(0));

    private sealed record Mailbox(ImmutableQueue<int> Jobs);

    private sealed record Server(bool IsBusy, Mailbox Inbox, int Served);

    private sealed record Entry(int Code, Entry? Previous);

    private sealed record History(int[] Log, Entry? Last);
}
