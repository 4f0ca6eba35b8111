using Mdp.Search;
using Mdp.Solvers;

namespace Mdp.Explain.Tests;

/// <summary>A question about the graph has the same answer, and as small a tree, however unlikely the branches on the way are.</summary>
public class RareBranchTests
{
    /// <summary>One rare branch, many in a row, and products that underflow.</summary>
    private static IEnumerable<Rarity> Rarities => [new(1, "1e-30"), new(30, "0.1"), new(1, "1e-300"), new(4, "1e-300"), new(400, "0.1")];

    [Test]
    public void A_tree_keeps_to_a_loop_that_is_rarely_reached([ValueSource(nameof(Rarities))] Rarity rarity,
        [Values("Rmax=? [ F done ]", "Rmax=? [ C ]", "R<=100 [ F done ]", "Rmax>100 [ C ]", "P>=1 [ F done ]", "Pmin<1 [ F done ]",
            "P<=0 [ G !done ]", "Pmax>0 [ G !done ]")] string property) =>
        AssertThreeNodes(Ask(rarity.Before("[stay] k=n & !done -> true;"), property));

    [Test]
    public void A_tree_avoids_a_dead_end_that_is_rarely_reached([ValueSource(nameof(Rarities))] Rarity rarity,
        [Values("Rmin=? [ F done ]", "Rmin=? [ C ]", "Rmin<=100 [ F done ]", "P<1 [ F done ]", "Pmax>=1 [ F done ]", "P>0 [ G !done ]",
            "Pmin=? [ G !done ]")] string property) =>
        AssertThreeNodes(Ask(rarity.Before("[fall] k=n & !done -> (k'=n+1);"), property));

    [TestCase("[stay] k=n & !done -> true;", "Rmin=? [ F done ]")]
    [TestCase("[stay] k=n & !done -> true;", "Rmin=? [ C ]")]
    [TestCase("[fall] k=n & !done -> (k'=n+1);", "Rmax=? [ F done ]")]
    [TestCase("[fall] k=n & !done -> (k'=n+1);", "Rmax=? [ C ]")]
    public void So_it_is_with_negative_rewards(string command, string property) =>
        AssertThreeNodes(Ask(new Rarity(4, "1e-300").Before(command, reward: -1), property));

    [Test]
    public void A_tree_avoids_a_rare_way_out_of_a_loop([Values("1e-30", "1e-300")] string chance,
        [Values("Rmax=? [ F done ]", "Rmax=? [ C ]", "P>=1 [ F done ]", "Pmin=? [ F done ]")] string property) => AssertThreeNodes(Ask($"""
        mdp
        module m
          k : [0..1]; done : bool;
          [stay] !done -> (k'=1-k);
          [leak] !done -> {chance}:(done'=true) + (1-{chance}):(k'=1-k);
        endmodule
        rewards !done : 1; endrewards
        """, property));

    [Test]
    public void A_loop_earns_without_end_even_if_it_rarely_earns([ValueSource(nameof(Rarities))] Rarity rarity) => AssertThreeNodes(Ask($"""
        mdp const n = {rarity.Steps};
        module m
          k : [0..n]; done : bool;
          [roll] k<n & !done -> {rarity.Chance}:(k'=k+1) + (1-{rarity.Chance}):(k'=0);
          [earn] k=n & !done -> (k'=0);
          [quit] !done -> (done'=true);
        endmodule
        rewards [earn] true : 1; endrewards
        """, "Rmax=? [ C ]"));

    /// <summary>The likely part of the model needs a test, and the rare part needs others.</summary>
    [Test]
    public void A_tree_is_near_the_optimum_and_never_risks_an_infinite_cost()
    {
        var result = Ask("""
            mdp
            module m
              k : [0..5]; x : [0..1]; done : bool;
              [roll] k<3 & !done -> 1e-300:(k'=k+1) + (1-1e-300):(done'=true);
              [dawdle] k=0 & !done -> 0.5:true + 0.5:(done'=true);
              [deal] k=3 & !done -> 1e-40:(k'=4) + (1-1e-40):(k'=4)&(x'=1);
              [left] k=4 & !done -> (done'=x=0)&(k'=5);
              [right] k=4 & !done -> (done'=x=1)&(k'=5);
            endmodule
            rewards !done : 1; endrewards
            """, "Rmin=? [ F done ]").WithProof().Explain();
        Assert.That(result.Passes && result.Achieved.Upper < 1.01 && result.FewestNodes == result.Tree.Size, result.ToString());
    }

    [Test]
    public void The_form_of_tree_and_the_learner_make_no_difference([Values] bool isController, [Values] Learner learner,
        [Values] bool maximise)
    {
        var model = new Rarity(4, "1e-300").Before(maximise ? "[stay] k=n & !done -> true;" : "[fall] k=n & !done -> (k'=n+1);");
        var property = maximise ? "Rmax=? [ F done ]" : "Rmin=? [ F done ]";
        var result = Ask(model, property).AsController(isController).WithLearner(learner).Explain();
        Assert.That(result is { Passes: true, Tree.Size: <= 3 }, result.ToString());
    }

    [Test]
    public void The_proof_sees_a_rare_branch_too([ValueSource(nameof(Rarities))] Rarity rarity,
        [Values("Rmax=? [ F done ]", "P>=1 [ F done ]")] string property)
    {
        var (model, options) = (PrismModel.Parse(rarity.Before("[stay] k=n & !done -> true;")), new SearchOptions { MaxNodes = 5 });
        var problem = TreeProblem.From(Solver.Solve(model, model.Property(property), options.ToSolverOptions()), null, options);
        var proof = SizeProof.Find(problem, SearchResult.OfRandomPlay(problem));
        Assert.That((proof.FewestNodes, proof.Result.Best.Passes), Is.EqualTo((3, true)));
    }

    private static void AssertThreeNodes(Explainer explainer)
    {
        var result = explainer.WithImportance(new() { Runs = 250 }).Explain();
        Assert.That((result.Passes, result.Tree.Size), Is.EqualTo((true, 3)), result.ToString());
    }

    /// <summary>A way of some steps, each of which goes on with one chance.</summary>
    public sealed record Rarity(int Steps, string Chance)
    {
        /// <summary>A model in which a run that gets through may quit, or take other commands.</summary>
        public string Before(string commands, int reward = 1) => $"""
            mdp const n = {Steps};
            module m
              k : [0..n+1]; done : bool;
              [roll] k<n & !done -> {Chance}:(k'=k+1) + (1-{Chance}):(done'=true);
              [quit] k=n & !done -> (done'=true);
              {commands}
            endmodule
            rewards !done : {reward}; endrewards
            """;

        public override string ToString() => $"{Steps} x {Chance}";
    }
}
