using Mdp.Solvers;

namespace Mdp.Explain.Tests;

/// <summary>Trees whose chains are too large to solve.</summary>
public class SimulationTests
{
    /// <summary>The long way notes 30 coins, so it has a billion states. It fails at its end with the chance <c>risk</c>.</summary>
    private static Explainer Detour(double risk, bool hasShortcut = true) => Ask($$"""
        mdp
        module m
          at : [0..33]; coins : [0..1073741823];
          [short] at=0 & {{(hasShortcut ? "true" : "false")}} -> (at'=32);
          [long]  at=0 -> (at'=1);
          [walk]  at>0 & at<31 -> 0.5:(at'=at+1)&(coins'=2*coins) + 0.5:(at'=at+1)&(coins'=2*coins+1);
          [end]   at=31 -> {{Numbers.Exact(risk)}}:(at'=33) + 1-{{Numbers.Exact(risk)}}:(at'=32);
        endmodule
        """, "Pmax=? [ F at=32 ]").WithMaxStates(3000);

    [Test]
    public void An_interval_misses_no_more_often_than_its_confidence_allows(
        [Values("Pmax=? [ F x=6 ]", "Pmin=? [ G x>0 ]", "Pmax=? [ F<=4 x=6 ]", "Pmax=? [ x!=1 U x=6 ]")] string property)
    {
        var model = PrismModel.Parse("""
            mdp
            module m
              x : [0..8] init 3;
              [bold] x>0 & x<5 -> 0.4:(x'=x+2) + 0.5:(x'=x-1) + 0.1:(x'=7);
              [meek] x>0 & x<6 -> 0.6:(x'=x+1) + 0.4:(x'=x-1);
              [rest] x=7 -> true;
            endmodule
            """);
        var (objective, strategy) = (model.Property(property), DecisionTree.Leaf(true).ToStrategy());
        var truth = Solver.Evaluate(model, objective, strategy).Value.Lower;
        var open = Solver.Evaluate(model, objective, strategy, new SolverOptions { MaxNewStates = 1 });

        // This stops as soon as an interval is wrong, which is the worst that a caller can do.
        var options = new SimulationOptions { Confidence = 0.8, IsEnough = chain => !chain.Value.Contains(truth) || chain.Runs >= 512 };
        var results = Enumerable.Range(0, 150).Select(seed => Solver.Simulate(open, options, new StageContext { Seed = seed })).ToList();
        Assert.That(results.Count(chain => !chain.Value.Contains(truth)), Is.InRange(1, 30));
        Assert.That(results.Where(chain => chain.Runs == 512).Select(chain => chain.Value.Upper - chain.Value.Lower), Is.All.LessThan(0.13));
    }

    [TestCase(0, 10, 0, 0.3085)]
    [TestCase(5, 10, 0.1871, 0.8129)]
    [TestCase(1000, 1000, 0.9963, 1)]
    [TestCase(300_000, 1_000_000, 0.2991, 0.3009)]
    public void The_interval_is_that_of_Clopper_and_Pearson(int won, int runs, double lower, double upper)
    {
        var interval = Simulator.ClopperPearson(won, won, runs, 0.05);
        Assert.That(Math.Max(Math.Abs(interval.Lower - lower), Math.Abs(interval.Upper - upper)), Is.LessThan(1e-4));
    }

    [Test]
    public void A_run_that_never_ends_counts_for_neither_side()
    {
        var explainer = Ask("""
            mdp
            module m
              x : [0..2]; y : [0..999];
              [] x=0 -> 0.5:(x'=1) + 0.5:(x'=2);
              [] x=2 -> (y'=mod(y+1, 1000));
            endmodule
            """, "P>=0.35 [ F x=1 ]");
        var result = explainer.WithMaxStates(2).WithConfidence(0.99).Evaluate(DecisionTree.Leaf(true));
        Assert.That(result is { Holds: true, Achieved: { Lower: > 0.35 and <= 0.5, Upper: 1 } }, result.ToString());
    }

    [Test]
    public void Random_play_passes_by_simulation_on_any_number_of_cores()
    {
        var results = Array.ConvertAll([1, 3], threads => Detour(0).WithConfidence(0.999).WithParallelism(threads).Explain());
        Assert.That(results[0] is { Passes: true, Tree.Size: 1, Confidence: 0.999, Runs: > 600, Stop: StopReason.Done }, results[0].ToString());
        Assert.That(results[0].Summary, Does.Contain("statistical").And.Contain("0.999"));
        Assert.That(results[0].ToJson(), Does.Contain("\"guarantee\": \"statistical\"").And.EqualTo(results[1].ToJson()));
    }

    [Test]
    public void Without_a_confidence_a_result_is_proved_and_says_what_is_undecided()
    {
        var result = Detour(0).Explain();
        Assert.That(result is { Passes: true, Tree.Size: 3, Confidence: null, Runs: 0 }, result.ToString());
        Assert.That(result.ToString(), Does.Contain("A tree of 1 node seems to pass").And.Contain("--confidence"));
        Assert.That(result.ToJson(), Does.Contain("\"guarantee\": \"proved\"").And.Not.Contain("\"runs\""));
        Assert.That(Detour(0).Evaluate(DecisionTree.Leaf(true)).ToString(), Does.Contain("--confidence"));
    }

    [Test]
    public void A_tree_that_can_be_proved_is_not_simulated()
    {
        foreach (var result in new[] { Detour(0.2), Lease }.Select(explainer => explainer.WithConfidence(0.999).Explain()))
        {
            Assert.That(result is { Passes: true, Tree.Size: > 1, Confidence: null }, result.ToString());
            Assert.That(result.Summary, Does.EndWith("proved."));
        }
    }

    [Test]
    public void An_optimum_is_never_simulated()
    {
        var result = Detour(0.2, hasShortcut: false).WithConfidence(0.999).Check();
        Assert.That(result is { Optimum: ( < 0.01, > 0.99), Stop: StopReason.StateLimit }, result.ToString());
    }

    [Test]
    public void A_confidence_lies_between_0_and_1([Values(0, 1, 99.9, double.NaN)] double confidence) =>
        Assert.That(() => Lease.WithConfidence(confidence), Throws.InstanceOf<ArgumentOutOfRangeException>());
}
