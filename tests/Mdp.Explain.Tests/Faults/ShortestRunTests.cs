using System.Text.Json;

namespace Mdp.Explain.Tests;

public class ShortestRunTests
{
    private const string Stuck = """
        mdp
        module a
          x : [0..4];
          [go] x=0 -> 0.5:(x'=1) + 0.5:true;
          [finish] x=1 -> (x'=4);
          [jam] x=1 -> (x'=2);
        endmodule
        """;

    private static IEnumerable<TestCaseData> Bugs => Cases(Corpus.Table("mends.tsv")
        .Select(row => new object[] { new Row(new Dictionary<string, string>(row.Cells) { ["constants"] = "-" }) }));

    [TestCaseSource(nameof(Bugs))]
    public void It_has_the_length_that_the_corpus_gives(Row row)
    {
        var options = row.Cells["options"].Split(' ').TakeWhile(word => word is not ("-" or "--vary"));
        var (_, output, errors) = ToolTests.Run(["explain", row.Path, "--property", row.Property, "--json", .. options]);
        Assert.That(JsonDocument.Parse(output).RootElement.GetProperty("shortest").GetArrayLength(), Is.EqualTo(row.Number("shortest")), errors);
    }

    [Test]
    public void No_run_to_the_target_is_better([Values] bool hasEnvironment, [Values(0, 0.3)] double bound) =>
        ForAll(SmallMdp.Any(stiff: false), 60, mdp =>
        {
            var model = mdp.ToModel();
            var explainer = Quick(model).Property(model.ProbabilityOf(state => state == mdp.Target).AtMost(bound));
            var result = (hasEnvironment ? explainer.WithEnvironment("a1") : explainer).Explain();
            if (result.Holds != false)
            {
                Assert.That(result.Shortest, Is.Null);
                return;
            }

            var best = PlainRuns.To(mdp, mdp.Target).Select(run => run.Rank(hasEnvironment)).Min();
            var shown = PlainRuns.Replay(mdp, result.Shortest!);
            Assert.That(shown.End, Is.EqualTo(mdp.Target));
            Assert.That(shown.Rank(hasEnvironment), Is.EqualTo(best).Within(1e-12));
            Assert.That(result.Shortest!.Aggregate(1.0, (all, step) => all * step.Probability), Is.EqualTo(shown.Probability).Within(1e-12));
            Assert.That(result.LoopFrom, Is.Null);
        });

    [Test]
    public void No_run_that_never_arrives_is_shorter([Values] bool isSafety) =>
        ForAll(SmallMdp.Any(stiff: false, mostStates: 6), 80, mdp =>
        {
            var model = mdp.ToModel();
            var claim = isSafety
                ? model.ProbabilityOfAlways(state => state != mdp.Target).AtMost(0)
                : model.ProbabilityOf(state => state == mdp.Target).AtLeast(1);
            var result = Quick(model).Property(claim).Explain();
            var fewest = PlainRuns.FewestStepsOfEndlessRun(mdp);
            Assert.That((result.Holds, result.Shortest?.Count), Is.EqualTo((fewest is null, fewest)));
            if (result.Shortest is { } steps)
            {
                var states = PlainRuns.Replay(mdp, steps).States;
                Assert.That(states, Does.Not.Contain(mdp.Target));
                Assert.That(result.LoopFrom == steps.Count ? mdp.States[states[^1]].Length == 0 : states[result.LoopFrom!.Value] == states[^1]);
            }
        });

    [Test]
    public void A_run_that_ends_in_a_deadlock_is_shown_and_a_retry_is_no_loop()
    {
        var result = Ask(Stuck, "P>=1 [ F x=4 ]").Explain();
        Assert.That(result.Shortest!.Select(step => step.Choice!.Label), Is.EqualTo(["go", "jam"]));
        Assert.That(result.LoopFrom, Is.EqualTo(2));
        Assert.That(result.ToString(), Does.Contain("a run of 2 steps ends in a deadlock").And.Contain("end  no choice is left"));
    }

    [TestCase("P>=1 [ (F x=1) & (F x=4) ]", 2, 2)]
    [TestCase("P>=1 [ x<2 U x=4 ]", 2, null)]
    [TestCase("P>=1 [ F<=1 x=4 ]", 1, null)]
    [TestCase("P>=1 [ G (x=1 => (X x=4)) ]", 2, null)]
    [TestCase("P<=0 [ F>=6 x=2 ]", 2, 2)]
    [TestCase("P<=0.1 [ F<=300 x=2 ]", 2, null)]
    [TestCase("A [ G x!=2 ]", 2, null)]
    [TestCase("E [ F x=4 ]", 2, null)]
    [TestCase("Pmax>=0.5 [ F x=4 ]", 2, null)]
    public void Each_kind_of_path_has_its_run(string property, int steps, int? loopFrom)
    {
        var result = Ask(Stuck, property).Explain();
        Assert.That((result.Shortest?.Count, result.LoopFrom), Is.EqualTo((steps, loopFrom)), result.ToString());
    }

    [Test]
    public void A_cost_that_is_too_high_has_none_unless_the_target_is_missed()
    {
        const string Rewards = "\nrewards true : 1; endrewards";
        Assert.That(Ask(Stuck + Rewards, "R<=1 [ F x>1 ]").Explain(), Has.Property("Holds").False.And.Property("Shortest").Null);
        Assert.That(Ask(Stuck + Rewards, "R<=100 [ F x=4 ]").Explain().LoopFrom, Is.EqualTo(2));
    }

    [Test]
    public void Under_a_strategy_it_takes_only_that_strategys_choices()
    {
        var model = new RecordModel<int>(0, s => s >= 4 ? [] : [Choice.Of("leap", 4), Choice.Of("walk", s + 1)]);
        var result = Explainer.For(model).Property(model.ProbabilityOf(s => s == 4).AtMost(0))
            .WithStrategy(model.StrategyFrom((_, choice) => choice.Label == "walk")).Explain();
        Assert.That(result.ShortestOf(model).Select(step => (step.State, step.Action, step.Next)),
            Is.EqualTo([(0, "walk", 1), (1, "walk", 2), (2, "walk", 3), (3, "walk", 4)]));
    }

    [Test]
    public void It_is_there_whichever_stage_a_stop_strikes_in([Values(Stage.Solving, Stage.Learning, Stage.Evaluating)] Stage stage)
    {
        using var stop = new CancellationTokenSource();
        var result = Lease.Property("P<=0 [ F \"both_write\" ]").WithProgress(new Listener(progress =>
        {
            if (progress.Stage >= stage && progress.Bounds?.Lower > 0)
            {
                stop.Cancel();
            }
        })).Explain(stop.Token);
        Assert.That((result.Holds, result.Shortest?.Count), Is.EqualTo((false, 8)), result.ToString());
    }

    [Test]
    public void In_a_model_without_end_it_is_found_within_a_limit_on_states()
    {
        var model = new RecordModel<(int A, int B)>((0, 0), s => [Choice.Of("a", (s.A + 1, s.B)), Choice.Of("b", (s.A, s.B + 1))]);
        var result = Explainer.For(model).Property(model.ProbabilityOf(s => s == (9, 3)).AtMost(0)).WithMaxStates(2000).Explain();
        Assert.That((result.Holds, result.Shortest?.Count), Is.EqualTo((false, 12)));
        Assert.That(result.CutShort, Does.Not.Contain(ExplanationPart.Shortest));
    }

    [Test]
    public void Its_table_fits_a_terminal_however_long_the_names_are()
    {
        var name = new string('n', 100);
        var model = new RecordModel<(int Count, string Text, int[] Log)>((0, "", []), s =>
            s.Count == 3 ? [] : [Choice.Of(name, (s.Count + 1, s.Text + name, (int[])[.. s.Log, .. Enumerable.Range(0, 40)]))]);
        var text = Explainer.For(model).Property(model.ProbabilityOf(s => s.Count == 3).AtMost(0)).Explain().ToString();
        var table = text.Split('\n').SkipWhile(line => !line.StartsWith("Shortest", StringComparison.Ordinal)).TakeWhile(line => line.Length > 0);
        Assert.That(table.ToList(), Has.Count.GreaterThan(10).And.All.Length.LessThanOrEqualTo(80));
    }

    private static Explainer Quick(IModel model) => Explainer.For(model).WithMaxNodes(1).WithPreventions(false).WithImportance(new() { Runs = 10 });
}
