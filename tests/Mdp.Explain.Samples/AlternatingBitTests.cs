using System.Collections.Immutable;
using Mdp.Core;

namespace Mdp.Explain.Samples;

/// <summary>
/// The alternating bit protocol over a network that loses and reorders packets. One bit is enough on a wire that keeps their order.
/// Here an old packet can come back when its number is in use again.
/// </summary>
public class AlternatingBitTests
{
    private static readonly ImmutableArray<string> Letters = ["a", "b", "c"];

    [Test]
    public void A_packet_that_is_held_back_is_taken_for_a_new_one()
    {
        var model = Protocol(sequenceNumbers: 2);
        var failure = Assert.Throws<BoundAssertionException>(() => DeliversInOrder(model).AssertHolds());

        var run = failure.Explanation!.RunOf(model);
        using (Assert.EnterMultipleScope())
        {
            Assert.That(failure.Message, Does.Contain("""Deliver(Data(Number: 0, Payload: "a"))""").And.Contain("""Received=["a", "b", "a"]"""));
            Assert.That(run[^1].Action, Is.EqualTo(new Deliver(new Data(0, "a"))));
            Assert.That(run[^1].State.Received, Is.EqualTo(["a", "b"]));
        }
    }

    [Test]
    public void A_number_for_each_letter_mends_it() => Assert.DoesNotThrow(() => DeliversInOrder(Protocol(Letters.Length)).AssertHolds());

    private static Explainer DeliversInOrder(RecordModel<Link, Event> model) =>
        Explainer.For(model).Property(model.ProbabilityOf(s => !s.Received.SequenceEqual(Letters.Take(s.Received.Count))).AtMost(0));

    private static RecordModel<Link, Event> Protocol(int sequenceNumbers) => new(new Link(0, [], []), s => Events(s, sequenceNumbers));

    private static IEnumerable<IChoice<Link, Event>> Events(Link s, int sequenceNumbers)
    {
        if (s.Acknowledged < Letters.Length)
        {
            yield return Transmit(new Send(), s, new Data(s.Acknowledged % sequenceNumbers, Letters[s.Acknowledged]));
        }

        foreach (var packet in s.Network)
        {
            var rest = s with { Network = s.Network.Remove(packet) };
            yield return packet switch
            {
                Data data when data.Number == s.Received.Count % sequenceNumbers && s.Received.Count < Letters.Length =>
                    Transmit(new Deliver(packet), rest with { Received = s.Received.Add(data.Payload) }, new Ack(data.Number)),
                Data data => Transmit(new Deliver(packet), rest, new Ack(data.Number)),
                Ack ack when ack.Number == s.Acknowledged % sequenceNumbers && s.Acknowledged < Letters.Length =>
                    Choice.Of(new Deliver(packet), rest with { Acknowledged = s.Acknowledged + 1 }),
                _ => Choice.Of(new Deliver(packet), rest),
            };
        }
    }

    private static IChoice<Link, Event> Transmit(Event cause, Link s, Packet packet) =>
        Choice.Random(cause, (0.9, s with { Network = s.Network.Add(packet) }), (0.1, s));

    private sealed record Link(int Acknowledged, ImmutableList<string> Received, ImmutableHashSet<Packet> Network);

    private abstract record Packet;

    private sealed record Data(int Number, string Payload) : Packet;

    private sealed record Ack(int Number) : Packet;

    private abstract record Event;

    private sealed record Send : Event;

    private sealed record Deliver(Packet Packet) : Event;
}
