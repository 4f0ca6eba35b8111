using FsCheck.Fluent;
using Mdp.Search;
using Mdp.Solvers;

namespace Mdp.Explain.Tests;

/// <summary>The search's estimates, against the sound solver.</summary>
public class EstimateTests
{
    [Test]
    public void A_batch_of_trees_loses_what_the_solver_finds([Values("Pmax", "Pmin", "Rmax")] string question, [Values] bool isController,
        [Values(1e-4, 1e-40)] double allowedLoss) => ForAll(Gen.Choose(0, 1000), 4, seed =>
    {
        var (problem, search, trees) = Prepare(question, isController, allowedLoss, seed);
        var losses = search.Estimate(trees.ConvertAll(tree => new Trial(tree)));
        Assert.That(LossEstimator.FitsSingles(search.Mdp, allowedLoss), Is.EqualTo(allowedLoss > 1e-10));
        foreach (var (tree, loss) in trees.Zip(losses))
        {
            AssertIsLoss(loss, tree, problem, search, share: 0.02);
        }
    });

    [Test]
    public void What_a_tree_loses_ahead_of_the_start_is_its_loss([Values("Pmax", "Pmin", "Rmax")] string question, [Values] bool isController) =>
        ForAll(Gen.Choose(0, 1000), 4, seed =>
    {
        var (problem, search, trees) = Prepare(question, isController, 1e-4, seed);
        var ahead = new LossesAhead(search.Mdp, search.Features, search.OwnEstimator);
        foreach (var tree in trees)
        {
            var met = new List<WeightedState>();
            search.OwnEstimator.Visits(tree, met);
            AssertIsLoss(ahead.From(tree, [.. met])[0], tree, problem, search, share: 0.05);
        }
    });

    /// <summary>The states of the larger ring times its branches exceed 32 bits.</summary>
    [Test]
    public void The_work_on_a_cycle_grows_in_proportion_to_its_size()
    {
        Assert.That((double)WorkOnRing(60_000) / WorkOnRing(6_000), Is.EqualTo(10).Within(1).Percent);

        static long WorkOnRing(int states)
        {
            var model = PrismModel.Parse($"""
                mdp
                module ring
                  x : [0..{states}]; end : [0..2];
                  [safe]  end=0 -> 0.5:(x'=mod(x+1, {states})) + 0.4:(x'=mod(x+{states - 1}, {states})) + 0.1:(end'=1)&(x'=0);
                  [risky] end=0 -> 0.5:(x'=mod(x+1, {states})) + 0.4:(x'=mod(x+{states - 1}, {states})) + 0.1:(end'=2)&(x'=0);
                endmodule
                """);
            var (options, budget) = (new SearchOptions(), new Budget());
            var optimum = Solver.ValueIteration(model, model.Property("Pmax=? [ F end=1 ]"),
                options.ToSolverOptions() with { Coverage = Coverage.StoredStates });
            var mdp = RegretMdp.Build(optimum, 1e-9, budget)!;
            var search = new SearchContext(mdp, new FeatureTable(mdp, optimum.Space, options, budget), 1e-4, budget);
            search.OwnEstimator.Visits(CompiledTree.Leaf(true), []);
            var before = search.Spent;
            var everyNode = Enumerable.Range(0, mdp.Count).Select(node => new WeightedState(node, 1));
            new LossesAhead(mdp, search.Features, search.OwnEstimator).From(CompiledTree.Leaf(true), [.. everyNode]);
            return search.Spent - before;
        }
    }

    [Test]
    public void Factoring_makes_two_thresholds_on_a_column_one()
    {
        var (good, bad) = (CompiledTree.Leaf(true), CompiledTree.Leaf(false));
        var tree = CompiledTree.Split(5, 0, CompiledTree.Split(0, 16, good, bad),
            CompiledTree.Split(6, 0, CompiledTree.Split(0, 14, bad, good), good));
        var wanted = CompiledTree.Split(0, 14, CompiledTree.Split(6, 0, bad, good), CompiledTree.Split(5, 0, bad, good));
        Assert.That(Factoring.Of(tree).Select(other => other.Hash), Has.Some.EqualTo(wanted.Hash));
    }

    private static void AssertIsLoss(double estimate, CompiledTree tree, TreeProblem problem, SearchContext search, double share)
    {
        var loss = Math.Abs(problem.Reference.Lower - Solver.Evaluate(problem.Optimum, search.Features.ToTree(tree).ToStrategy()).Value.Lower);
        Assert.That(estimate, Is.EqualTo(loss).Within((share * loss) + (1e-5 * problem.Reference.Upper)));
    }

    /// <summary>Three stages of a walk with cycles, each entered by some steps without one, and more random trees than one batch holds.</summary>
    private static (TreeProblem Problem, SearchContext Search, List<CompiledTree> Trees) Prepare(string question, bool isController,
        double allowedLoss, int seed)
    {
        var model = PrismModel.Parse($"""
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
            """);
        var options = new SearchOptions { Controller = isController };
        var objective = model.Property($"{question}=? [ F stage=5 & x=40{(question[0] == 'R' ? " | x=0" : "")} ]");
        var problem = TreeProblem.From(Solver.ValueIteration(model, objective, options.ToSolverOptions()), options: options);
        var (budget, random) = (new Budget(), new Random(seed));
        var mdp = RegretMdp.Build(problem.Optimum, 1e-9, budget)!;
        var search = new SearchContext(mdp, new FeatureTable(mdp, problem.Optimum.Space, options, budget), allowedLoss, budget);
        return (problem, search, [.. Enumerable.Range(0, 37).Select(i => search.Features.AnyTree(i % 13, random))]);
    }
}
