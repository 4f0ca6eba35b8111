using FsCheck.Fluent;
using Mdp.Search;

namespace Mdp.Explain.Tests;

/// <summary>The search's estimates, against the sound solver.</summary>
public class EstimateTests
{
    [Test]
    public void A_batch_of_trees_loses_what_the_solver_finds([Values("Pmax", "Pmin", "Rmax")] string question, [Values] bool isController,
        [Values(1e-4, 1e-40)] double allowedLoss) => ForAll(Gen.Choose(0, 1000), 4, seed =>
    {
        var bench = Walk(question, isController, allowedLoss, seed);
        var trees = MoreTreesThanOneBatch(bench, seed);
        Assert.That(LossEstimator.FitsSingles(bench.Search.Mdp, allowedLoss), Is.EqualTo(allowedLoss > 1e-10));
        foreach (var (tree, loss) in trees.Zip(bench.Estimates(trees)))
        {
            AssertIsLoss(loss, tree, bench, share: 0.02);
        }
    });

    [Test]
    public void A_trees_loss_to_go_from_the_start_is_its_loss([Values("Pmax", "Pmin", "Rmax")] string question, [Values] bool isController) =>
        ForAll(Gen.Choose(0, 1000), 4, seed =>
    {
        var bench = Walk(question, isController, 1e-4, seed);
        var estimator = bench.Search.Own.Estimator;
        var lossToGo = new LossToGo(estimator, bench.Search.Policy);
        foreach (var tree in MoreTreesThanOneBatch(bench, seed))
        {
            var met = new List<WeightedState>();
            estimator.Visits(tree, met);
            AssertIsLoss(lossToGo.From(tree, [.. met])[0], tree, bench, share: 0.05);
        }
    });

    /// <summary>The states of the larger ring times its branches exceed 32 bits.</summary>
    [Test]
    public void The_work_on_a_cycle_grows_in_proportion_to_its_size()
    {
        Assert.That((double)WorkOnRing(60_000) / WorkOnRing(6_000), Is.EqualTo(10).Within(1).Percent);

        static long WorkOnRing(int states)
        {
            var search = new SearchBench($"""
                mdp
                module ring
                  x : [0..{states}]; end : [0..2];
                  [safe]  end=0 -> 0.5:(x'=mod(x+1, {states})) + 0.4:(x'=mod(x+{states - 1}, {states})) + 0.1:(end'=1)&(x'=0);
                  [risky] end=0 -> 0.5:(x'=mod(x+1, {states})) + 0.4:(x'=mod(x+{states - 1}, {states})) + 0.1:(end'=2)&(x'=0);
                endmodule
                """, "Pmax=? [ F end=1 ]").Search;
            search.Own.Estimator.Visits(CompiledTree.Leaf(true), []);
            var before = search.Spent;
            var everyNode = Enumerable.Range(0, search.Mdp.Count).Select(node => new WeightedState(node, 1));
            new LossToGo(search.Own.Estimator, search.Policy).From(CompiledTree.Leaf(true), [.. everyNode]);
            return search.Spent - before;
        }
    }

    /// <summary>Three stages of a walk with cycles, each entered by some steps without one.</summary>
    internal static SearchBench Walk(string question, bool isController, double allowedLoss, int seed) => new($"""
        mdp
        module m
          stage : [0..5]; x : [0..40] init 20; y : [0..3];
          [turn] mod(stage, 2)=0 & y<3 -> 0.5:(y'=y+1)&(x'=mod(x+{seed}, 39)+1) + 0.5:(y'=y+1);
          [on]   mod(stage, 2)=0 -> (stage'=stage+1);
          [fair] mod(stage, 2)=1 & x>0 & x<40 -> 0.5:(x'=x+1)&(y'=mod(y+x*{seed}, 4)) + 0.45:(x'=x-1) + 0.05:true;
          [jump] mod(stage, 2)=1 & x>0 & x<40 & mod(x*y+{seed}, 3)>0 -> 0.9:(x'=mod(x*{seed}, 39)+1) + 0.06:(x'=0) + 0.04:(x'=40);
          [next] mod(stage, 2)=1 & stage<5 & x=40 -> (stage'=stage+1)&(x'=20)&(y'=0);
        endmodule
        rewards true : 1+y; endrewards
        """, $"{question}=? [ F stage=5 & x=40{(question[0] == 'R' ? " | x=0" : "")} ]", isController, allowedLoss);

    private static List<CompiledTree> MoreTreesThanOneBatch(SearchBench bench, int seed)
    {
        var random = new Random(seed);
        return [.. Enumerable.Range(0, 37).Select(i => bench.AnyTree(i % 13, random))];
    }

    private static void AssertIsLoss(double estimate, CompiledTree tree, SearchBench bench, double share)
    {
        var loss = bench.TrueLoss(tree);
        Assert.That(estimate, Is.EqualTo(loss).Within((share * loss) + (1e-5 * bench.Problem.Reference.Upper)));
    }
}
