using Mdp.Solvers;

namespace Mdp.Explain.Tests;

public class AverageTests
{
    [Test]
    public void The_optimal_average_is_that_of_brute_force([Values] bool maximise, [Values] bool stiff, [Values(0, -2)] int offset) =>
        ForAll(SmallMdp.Any(stiff, mostStates: 5), 80, mdp =>
    {
        var model = mdp.ToModel();
        var exact = new LongRunOracle(mdp).Average(RewardOf(mdp, offset), maximise);
        var explainer = Explainer.For(model).Property(Average(mdp, model, offset, maximise));
        var result = explainer.Check();
        Assert.That(exact.IsIn(result.Optimum) && (result.Stop == StopReason.Done || stiff), $"{exact} against {result}");
        Assert.That(exact.IsIn(explainer.WithMaxStates(2).Check().Optimum));
    });

    [Test]
    public void Shares_of_0_and_1_are_always_decided() => ForAll(SmallMdp.Any(stiff: true, mostStates: 5), 80, mdp =>
    {
        var model = mdp.ToModel();
        var most = new LongRunOracle(mdp).Average((state, _) => state % 2, maximise: true);
        var least = new LongRunOracle(mdp).Average((state, _) => state % 2, maximise: false);
        var share = model.LongRunShareOf(state => state % 2 == 1);
        Objective[] claims = [share.AtMost(0), share.Below(1), share.Above(0), share.AtLeast(1)];
        Assert.That(claims.Select(claim => Explainer.For(model).Property(claim).Check().Holds),
            Is.EqualTo([most == 0, most != 1, least != 0, least == 1]));
    });

    [Test]
    public void The_liberal_strategy_achieves_the_optimum([Values] bool maximise) => ForAll(SmallMdp.Any(stiff: false, mostStates: 5), 80, mdp =>
    {
        var model = mdp.ToModel();
        var options = new SolverOptions { Precision = 1e-9 };
        Assert.That(LiberalStrategy.From(Solver.Solve(model, Average(mdp, model, offset: 0, maximise), options), options).Chain.Value,
            Near(new LongRunOracle(mdp).Average(RewardOf(mdp, offset: 0), maximise).ToDouble()));
    });

    [Test]
    public void A_tree_passes_and_achieves_what_it_says([Values] bool maximise) => ForAll(SmallMdp.Any(stiff: false, mostStates: 5), 40, mdp =>
    {
        var model = mdp.ToModel();
        var result = Explainer.For(model).Property(Average(mdp, model, offset: 0, maximise)).WithImportance(new() { Runs = 250 }).Explain();
        var achieved = new LongRunOracle(mdp).Average(RewardOf(mdp, offset: 0), FairnessTests.PlacesOf(new Policy(model, result.Tree), model));
        Assert.That(result.Passes && achieved.IsIn(result.Achieved), $"{achieved} against {result}");
    });

    [Test]
    public void A_long_period_is_no_obstacle() =>
        Assert.That(Ask("dtmc module m x : [0..99999]; [] true -> (x'=mod(x+1, 100000)); endmodule", "S=? [ x<7 ]").Check().Optimum, Near(7e-5));

    [Test]
    public void Clusters_that_runs_rarely_leave_are_weighed_rightly() => Assert.That(Ask("""
        mdp
        module m
          side : bool; x : [0..1];
          [slow] true -> 1e-12:(side'=!side) + 0.5:(x'=1-x) + (0.5-1e-12):true;
          [fast] side -> 3e-12:(side'=!side) + 0.5:(x'=1-x) + (0.5-3e-12):true;
        endmodule
        """, "Smin=? [ side ]").Check().Optimum, Near(0.25));

    /// <summary>The stationary distribution of a queue is geometric.</summary>
    [TestCase("Smin", 0.2)]
    [TestCase("Smax", 0.4)]
    public void A_tiny_share_keeps_its_digits(string asked, double arrives)
    {
        var ratio = arrives / (1 - arrives);
        Assert.That(Ask("""
            mdp
            module m
              n : [0..100];
              [calm] true -> 0.2:(n'=min(n+1, 100)) + 0.8:(n'=max(n-1, 0));
              [busy] true -> 0.4:(n'=min(n+1, 100)) + 0.6:(n'=max(n-1, 0));
            endmodule
            """, $"{asked}=? [ n=100 ]").Check().Optimum, Near((1 - ratio) * Math.Pow(ratio, 100)));
    }

    /// <summary>A choice earns its own reward, and each state the offset.</summary>
    private static Func<int, int, Rational> RewardOf(SmallMdp mdp, int offset) =>
        (state, place) => offset + (mdp.States[state].ElementAtOrDefault(place)?.Reward ?? 0);

    private static Objective Average(SmallMdp mdp, SparseModel model, int offset, bool maximise)
    {
        var average = model.Reward(_ => offset, (state, label) => mdp.States[state][label[1] - '0'].Reward).LongRunAverage();
        return maximise ? average.Max() : average.Min();
    }
}
