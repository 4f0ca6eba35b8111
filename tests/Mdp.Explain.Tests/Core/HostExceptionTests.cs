namespace Mdp.Explain.Tests;

/// <summary>An exception of the host's code passes through, with the state and a run to it.</summary>
public class HostExceptionTests
{
    private const string Run = """
        A shortest run to it, of 2 steps, from (value=0):
          1. leap: value=3
          2. step: value=4
        """;

    public enum Thrower
    {
        Function,
        Iterator,
        Condition,
        Reward,
    }

    [Test]
    public void It_keeps_its_frames_and_gains_the_state_and_a_shortest_run([Values] Thrower thrower, [Values] Engine engine)
    {
        var error = new TimeoutException("mine");
        var model = new RecordModel<int>(0, s => thrower == Thrower.Iterator ? Lazily(s) : Choices(Checked(s, Thrower.Function)));
        var objective = thrower == Thrower.Reward
            ? model.ExpectedRewardUntil(s => s >= 9, (s, _) => Checked(s, Thrower.Reward)).Max()
            : model.ProbabilityOf(s => Checked(s, Thrower.Condition) < 0).AtMost(0);
        var journal = new Journal();
        var explainer = Explainer.For(model).Property(objective).WithLogger(journal).WithEngine(thrower == Thrower.Reward ? default : engine);
        var thrown = Assert.Throws<TimeoutException>(() => explainer.Check())!;
        using (Assert.EnterMultipleScope())
        {
            Assert.That((thrown, thrown.Message), Is.EqualTo((error, "mine")));
            Assert.That(thrown.Data["Model state"], Is.EqualTo("(value=4)"));
            Assert.That(thrown.Data["Model run"], Is.EqualTo(Run));
            Assert.That(thrown.StackTrace, Does.StartWith($"Thrown in the state (value=4).\n{Run}\n   at ").And.Contain(nameof(Checked)));
            Assert.That(journal.Lines, Has.One.EqualTo($"TimeoutException: mine\nThrown in the state (value=4).\n{Run}"));
        }

        int Checked(int s, Thrower caller) => s == 4 && caller == thrower ? throw error : s;

        IEnumerable<Choice<int>> Lazily(int s)
        {
            foreach (var choice in Choices(s))
            {
                yield return choice;
                Checked(s, Thrower.Iterator);
            }
        }
    }

    [Test]
    public void The_run_is_shortest_though_the_strategy_took_a_longer_way()
    {
        var model = new RecordModel<int>(0, s => s == 4 ? throw new TimeoutException() : Choices(s));
        var explainer = Explainer.For(model).Property(model.Eventually(_ => false)).WithStrategy(model.StrategyFrom((_, c) => c.Label == "step"));
        Assert.That(Assert.Throws<TimeoutException>(() => explainer.Check())!.Data["Model run"], Does.Contain("shortest run to it, of 2 steps"));
    }

    [Test]
    public void A_condition_of_a_formula_names_the_state_that_it_was_given()
    {
        var model = new RecordModel<int>(0, Choices);
        var formula = model.Now(s => 1 / (s - 4) > 7).Eventually() & model.Now(s => s == 9).Eventually();
        var thrown = Assert.Throws<DivideByZeroException>(() => Explainer.For(model).Property(Quantity.ProbabilityOf(formula).Max()).Check())!;
        Assert.That(thrown.StackTrace, Does.StartWith("Thrown in the state (value=4).\nA shortest run to the state before it, of 1 step"));
    }

    [Test]
    public void A_long_run_is_shown_by_its_ends_whichever_thread_threw()
    {
        var model = new RecordModel<(int X, int Y)>((0, 0), s =>
            s == (150, 150) ? throw new TimeoutException() : [Choice.Of("x", (s.X + 1, s.Y)), Choice.Of("y", (s.X, s.Y + 1))])
        { IsThreadSafe = true };
        var explainer = Explainer.For(model).Property(model.Eventually(_ => false)).WithEngine(Engine.ValueIteration).WithParallelism(4);
        var run = (string)Assert.Throws<TimeoutException>(() => explainer.Check())!.Data["Model run"]!;
        Assert.That(run.Split('\n'), Has.Length.EqualTo(42).And.Contain("  ... 260 steps ...").And.Contain("  300. y: Item2=150"));
    }

    private static Choice<int>[] Choices(int s) => s < 9 ? [Choice.Of("step", s + 1), .. s == 0 ? [Choice.Of("leap", 3)] : (Choice<int>[])[]] : [];
}
