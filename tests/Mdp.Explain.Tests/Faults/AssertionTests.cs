using System.Reflection;

namespace Mdp.Explain.Tests;

/// <summary>What a failing assertion says, and how much work it does for that.</summary>
public class AssertionTests
{
    [TestCase("Raft.cs", 7)]
    [TestCase("Outbox.cs", 6)]
    public void A_program_of_the_corpus_prints_what_its_header_says(string program, int steps)
    {
        var assembly = Compiler.Compile(File.ReadAllText(InCorpus($"csharp/{program}")));
        var printed = Printed(assembly.EntryPoint!);
        Assert.That(printed, Does.Contain($"Shortest run, in {steps} steps:").And.Match(@"It needs [^\n]*`Crash`"));
        Assert.That(printed, Does.Not.Contain("probability is 1").And.Not.Contain("Node <= 0").And.Not.Contain("Node == Crashes"));
    }

    [Test]
    public void On_a_model_without_end_it_stops_by_itself_and_says_what_it_left_out()
    {
        var calls = 0;
        var model = new RecordModel<(int A, int B), Move>((0, 0), s =>
        {
            calls++;
            return [Choice.Of(Move.Right, (s.A + 1, s.B)), Choice.Of(Move.Up, (s.A, s.B + 1))];
        });
        var explainer = Explainer.For(model).Property(model.ProbabilityOf(s => s == (5, 1)).AtMost(0))
            .WithEnvironment(model, move => move is Move.Up);
        var failure = Assert.Throws<BoundAssertionException>(() => explainer.AssertHolds());
        using (Assert.EnterMultipleScope())
        {
            Assert.That(failure.Explanation!.ShortestOf(model).Select(step => step.Action),
                Has.Exactly(5).EqualTo(Move.Right).And.One.EqualTo(Move.Up));
            Assert.That(failure.Explanation!.CutShort, Does.Contain(ExplanationPart.Tree));
            Assert.That(failure.Message, Does.Contain("Cut short: ").And.Contain("call Explain()").And.Not.Contain("Stopped"));
            Assert.That(calls, Is.LessThan(3_000_000));
        }
    }

    [Test]
    public void Its_message_is_the_same_on_any_number_of_threads()
    {
        var explainer = AskCorpus("qvbs/consensus.4.prism", "K=2", "P<=0.29 [ F \"finished\"&!\"agree\" ]");
        var messages = new[] { 1, 4 }.Select(threads =>
            Assert.Throws<BoundAssertionException>(() => explainer.WithParallelism(threads).AssertHolds()).Message).ToList();
        Assert.That(messages[1], Is.EqualTo(messages[0]).And.Contain("Cut short: ").And.Contain("Shortest run"));
    }

    [Test]
    public void On_a_small_model_it_says_all_that_explaining_does()
    {
        var explainer = Lease.Property("P<=0.05 [ F \"both_write\" ]");
        Assert.That(Assert.Throws<BoundAssertionException>(() => explainer.AssertHolds()).Message, Is.EqualTo(explainer.Explain().ToString()));
    }

    private static string Printed(MethodInfo main)
    {
        using var output = new StringWriter();
        var console = Console.Out;
        try
        {
            Console.SetOut(output);
            main.Invoke(null, [Array.Empty<string>()]);
        }
        finally
        {
            Console.SetOut(console);
        }

        return output.ToString();
    }

    private enum Move
    {
        Right,
        Up,
    }
}
