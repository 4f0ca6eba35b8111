namespace Mdp.Explain.Tests;

public class HardModelTests
{
    private const string Endless = """
        mdp
        module m
          x : [0..2000000000]; y : [0..2000000000]; end : [0..2];
          [] end=0 -> 0.1:(end'=1) + 0.1:(end'=2) + 0.8:(x'=x+1);
          [] end=0 -> 0.5:(x'=x+1) + 0.5:(y'=y+1);
        endmodule
        """;

    [Test]
    public void Ten_million_states_in_a_row_need_no_stack() =>
        Assert.That(Ask("mdp module m x : [0..10000000]; [] x<10000000 -> (x'=x+1); endmodule rewards true : 1; endrewards",
            "Rmax=? [ F x=10000000 ]").WithEngine(Engine.ValueIteration).Check().Optimum, Near(1e7));

    [Test]
    public void A_choice_in_a_chain_that_is_left_once_in_2_to_the_n_steps_is_solved([Values(20, 60, 1200)] int n, [Values] bool maximise) =>
        Assert.That(
        Ask($"""
            mdp
            module m
              x : [-{n}..{n}] init 0;
              [] x=0 -> 0.3:(x'=1) + 0.7:(x'=-1);
              [] x=0 -> 0.6:(x'=1) + 0.4:(x'=-1);
              [] x>0 & x<{n} -> 0.5:(x'=x+1) + 0.5:(x'=0);
              [] x<0 & x>-{n} -> 0.5:(x'=x-1) + 0.5:(x'=0);
            endmodule
            """, $"P{(maximise ? "max" : "min")}=? [ F x={n} ]").Check().Optimum,
        Near(maximise ? 0.6 : 0.3));

    [Test]
    public void A_long_fair_walk_has_its_textbook_duration() =>
        Assert.That(Ask(
            "dtmc module m x : [0..20000] init 10000; [] x>0 & x<20000 -> 0.5:(x'=x+1) + 0.5:(x'=x-1); endmodule rewards true : 1; endrewards",
            "R=? [ F x=0|x=20000 ]").Check().Optimum, Near(1e8));

    [Test]
    public void A_tiny_chance_of_staying_safe_keeps_its_relative_precision() =>
        Assert.That(Ask("dtmc module m x : [0..21]; [] x<20 -> 0.1:(x'=x+1) + 0.9:(x'=21); endmodule", "P=? [ G x<21 ]").Check().Optimum,
            Near(1e-20));

    [Test]
    public void A_bound_equal_to_a_rounded_value_is_undecided() =>
        Assert.That(Ask("dtmc module m x : [0..2]; [] x=0 -> 0.3:(x'=1) + 0.7:(x'=2); endmodule", "P<=0.3 [ F x=1 ]")
            .Check() is { Holds: null, Stop: StopReason.NumericLimit });

    [Test]
    public void A_bound_just_beside_the_value_is_decided_by_more_work() =>
        Assert.That(Ask("dtmc module m x : [0..3]; [] x=0 -> 0.1:(x'=1) + 0.1:(x'=2) + 0.8:(x'=3); [] x=3 -> (x'=0); endmodule",
            "P<=0.5000000001 [ F x=1 ]").Check().Holds, Is.True);

    [Test]
    public void Brtdp_refuses_a_reward_by_name() =>
        Assert.That(() => Ask("mdp module m x : bool; endmodule rewards true : 1; endrewards", "Rmax=? [ F x ]").WithEngine(Engine.Brtdp).Check(),
            Refusal("brtdp does not support a reward"));

    [Test]
    public void A_time_limit_gives_true_bounds_on_an_endless_model([Values] Engine engine)
    {
        var result = Ask(Endless, "Pmax=? [ F end=1 ]").WithEngine(engine).WithTimeLimit(TimeSpan.FromSeconds(0.3)).Explain();
        Assert.That((result.Stop, result.Optimum.Contains(0.5)), Is.EqualTo((StopReason.TimeLimit, true)));
    }

    [Test]
    public void Auto_explains_a_huge_model_of_many_modules_from_as_few_states_as_brtdp()
    {
        var copies = string.Concat(Enumerable.Range(2, 19).Select(i => $"module m{i} = m1[x1=x{i}] endmodule "));
        var explainer = Ask($"""
            mdp
            module m1 x1 : [0..5]; [] x1=0 -> true; [] x1<5 -> 0.5:(x1'=x1+1) + 0.5:(x1'=min(5,x1+2)); endmodule
            {copies}
            """, $"Pmax=? [ F<=8 {string.Join('|', Enumerable.Range(1, 20).Select(i => $"x{i}=5"))} ]");
        var mostStates = 0;
        var result = explainer.WithProgress(new Listener(progress => mostStates = Math.Max(mostStates, progress.States))).Explain();
        using (Assert.EnterMultipleScope())
        {
            Assert.That((result.Passes, result.Tree.Size <= 5), Is.EqualTo((true, true)), result.Summary);
            Assert.That(result.States, Is.EqualTo(explainer.WithEngine(Engine.Brtdp).Explain().States));
            Assert.That(mostStates, Is.LessThan(5_000_000));
        }
    }

    [Test]
    public void Exploring_stops_before_its_share_of_memory_is_used_up()
    {
        var (model, budget) = (PrismModel.Parse(Endless), new Budget { MaxBytes = 1 << 20 });
        var space = new Exploration(model, model.Property("Pmax=? [ F end=1 ]"), budget);
        new BreadthFirstExplorer(space, budget).Run();
        Assert.That((space.Limit, space.Bytes < 2 << 20), Is.EqualTo((StopReason.MemoryLimit, true)));
    }

    [Test]
    public void Cancelling_in_any_stage_gives_a_true_result([Values] Stage stage)
    {
        using var source = new CancellationTokenSource();
        var result = Lease.WithProof(stage == Stage.Proving).WithProgress(new Listener(progress =>
        {
            if (progress.Stage == stage)
            {
                source.Cancel();
            }
        })).Explain(source.Token);
        using (Assert.EnterMultipleScope())
        {
            var mayBeDone = stage is Stage.Evaluating or Stage.Proving;
            Assert.That(result.Stop, Is.EqualTo(StopReason.Cancelled).Or.EqualTo(mayBeDone ? StopReason.Done : StopReason.Cancelled));
            Assert.That(result.Optimum.Contains(0.1));
            Assert.That(result.Achieved, Near(Lease.WithPrecision(1e-12).Evaluate(result.Tree).Achieved.Lower, double.PositiveInfinity));
            Assert.That(result.ToString(), Is.Not.Empty);
        }
    }

    [Test]
    public void States_get_the_same_numbers_on_any_number_of_threads()
    {
        var model = PrismModel.Parse(Endless);
        var graphs = new[] { 1, 2, 5 }.Select(threads =>
        {
            var budget = new Budget { Parallelism = threads, MaxStates = 200_000 };
            var space = new Exploration(model, model.Property("Pmax=? [ F end=1 ]"), budget);
            new BreadthFirstExplorer(space, budget).Run();
            return Convert.ToHexString(System.Security.Cryptography.SHA256.HashData(
                System.Runtime.InteropServices.MemoryMarshal.AsBytes(space.Graph.Target.AsSpan(0, space.Graph.BranchCount))));
        });
        Assert.That(graphs.Distinct().Count(), Is.EqualTo(1));
    }
}
