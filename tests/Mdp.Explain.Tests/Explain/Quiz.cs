using System.Collections.Immutable;
using System.Reflection;

namespace Mdp.Explain.Tests;

/// <summary>
/// A model that deals a state at random and then asks one question about it. The smallest tree that always answers right is that question.
/// </summary>
public static class Quiz
{
    public enum Answer
    {
        Yes,
        No,
    }

    public enum Role
    {
        Follower,
        Candidate,
        Leader,
    }

    [Flags]
    public enum Marks
    {
        None = 0,
        Dirty = 1,
        Shared = 2,
        Pinned = 4,
    }

    /// <summary>Each test as a tree says it, and as C# does.</summary>
    public static Dictionary<string, Func<Deal, bool>> Questions => new()
    {
        ["Queue.Length <= 1"] = s => s.Queue.Length <= 1,
        ["Queue[0] is Ack"] = s => s.Queue is [Ack, ..],
        ["(Queue[^1] as Data).Number == 1"] = s => s.Queue is [.., Data { Number: 1 }],
        ["Queue.Any(x => x is Data)"] = s => s.Queue.Any(message => message is Data),
        ["Seen.Contains(2)"] = s => s.Seen.Contains(2),
        ["Leader is null"] = s => s.Leader is null,
        ["Role is Candidate"] = s => s.Role is Role.Candidate,
        ["Role is Follower"] = s => s.Role is Role.Follower,
        ["Flags.HasFlag(Shared)"] = s => s.Flags.HasFlag(Marks.Shared),
        ["Name == \"b\""] = s => s.Name == "b",
        ["Clock <= 5000000000"] = s => s.Clock <= 5_000_000_000,
        ["Owners['k'] == 1"] = s => s.Owners.GetValueOrDefault('k') == 1,
        ["IsStale"] = s => s.Queue.Length > 0 && s.IsStale,
    };

    public static IEnumerable<Deal> Deals(int seed)
    {
        var random = new Random(seed);
        return Enumerable.Range(0, 150).Select(_ => new Deal(
            [.. Enumerable.Range(0, random.Next(4)).Select(Message (_) => random.Next(2) == 0 ? new Ack() : new Data(random.Next(3)))],
            [.. Enumerable.Range(0, 4).Where(_ => random.Next(2) == 0)],
            random.Next(3) == 0 ? null : random.Next(3),
            (Role)random.Next(3),
            (Marks)random.Next(8),
            random.GetItems<string?>(["a", "b", "c", null], 1)[0],
            random.Next(4, 8) * 1_000_000_000L,
            "km".Where(_ => random.Next(3) > 0).ToImmutableDictionary(key => key, _ => random.Next(3)))).ToList();
    }

    public static RecordModel<Deal, Answer> Model(Func<Deal, bool> question, int seed = 1)
    {
        var deals = Deals(seed).ToList();
        return new(deals[0] with { Phase = -1 }, s => s.Phase switch
        {
            -1 => [Choice.Random(Answer.Yes, [.. deals.Select(deal => (1.0 / deals.Count, deal))])],
            0 => Enum.GetValues<Answer>().Select(answer => Choice.Of(answer, s with { Phase = question(s) == (answer == Answer.Yes) ? 1 : 2 })),
            _ => [],
        });
    }

    public static Explanation Explain(RecordModel<Deal, Answer> model) =>
        Explainer.For(model).Property(model.ProbabilityOf(s => s.Phase == 1).Max()).WithinError(0).WithImportance(new() { Runs = 1000 }).Explain();

    /// <summary>Compiles code that may name the types of the tests.</summary>
    public static MethodInfo IsGoodIn(string code, string className) =>
        Compiler.Compile(code, seesTests: true).GetType(className)!.GetMethod("IsGood")!;

    public abstract record Message;

    public sealed record Ack : Message;

    public sealed record Data(int Number) : Message;

    public sealed record Deal(ImmutableArray<Message> Queue, ImmutableHashSet<int> Seen, int? Leader,
        Role Role, Marks Flags, string? Name, long Clock,
        ImmutableDictionary<char, int> Owners)
    {
        public int Phase { get; init; }

        /// <summary>It throws where the queue is empty.</summary>
        public bool IsStale => (Queue[0] is Data data ? data.Number : Seen.Count) % 2 == (int)Role % 2;
    }
}
