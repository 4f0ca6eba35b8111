using System.Collections.Immutable;

namespace Mdp.Explain.Benchmarks;

/// <summary>A model whose state is collections: a sender's window of packets, a channel that loses some, and the set that has arrived.</summary>
public sealed record Relay(ImmutableArray<byte> Tries, ImmutableList<Relay.Packet> Channel, ImmutableHashSet<int> Arrived)
{
    private const int Room = 4;

    public static RecordModel<Relay, Move> Model(int packets) => new(new Relay([.. new byte[packets]], [], []), Choices);

    private static IEnumerable<IChoice<Relay, Move>> Choices(Relay s)
    {
        for (var id = 0; id < s.Tries.Length && s.Channel.Count < Room; id++)
        {
            if (s.Tries[id] < 2)
            {
                var tried = s with { Tries = s.Tries.SetItem(id, (byte)(s.Tries[id] + 1)) };
                yield return Choice.Random(new Send(id), (0.9, tried with { Channel = s.Channel.Add(new Packet(id)) }), (0.1, tried));
            }
        }

        if (s.Channel is [var first, ..])
        {
            yield return Choice.Of(new Deliver(), s with { Channel = s.Channel.RemoveAt(0), Arrived = s.Arrived.Add(first.Id) });
        }
    }

    public sealed record Packet(int Id);

    public abstract record Move;

    public sealed record Send(int Id) : Move;

    public sealed record Deliver : Move;
}
