namespace Mdp.Explain.Tests;

/// <summary>Infinity, and bounds of 0 and 1, are questions about the graph.</summary>
public class ExtremeValueTests
{
    [TestCase("1e-200:(s'=2) + (1-1e-200):(s'=1)")]
    [TestCase("1e-200:(s'=2) + (1-1e-200):(s'=3)")]
    public void An_overflow_on_the_way_is_no_infinite_answer(string loop)
    {
        var model = $"mdp module m s : [0..3]; [] s=0 -> 1e-300:(s'=1) + (1-1e-300):(s'=2); [] s=1 -> {loop}; [] s=3 -> (s'=1); "
            + "endmodule rewards s=1 : 1e120; endrewards";
        Assert.That(new[] { "Rmax", "Rmin" }.All(letters => Ask(model, letters + "=? [ F s=2 ]").Check().Optimum.Contains(1e20)));
        Assert.That(Ask(model, "R<=1e30 [ F s=2 ]").Check().Holds, Is.Not.False);
    }

    [Test]
    public void A_bound_of_0_or_1_that_is_broken_however_rarely_gets_its_tree(
        [Values(50, 2000)] int coins, [Values("P>=1 [ F done ]", "P<=0 [ G !done ]")] string property, [Values] Learner learner)
    {
        var result = Ask(Coins(coins, "[spin] k=n & !done -> true;"), property).WithLearner(learner).Explain();
        Assert.That((result.Holds, result.Passes, result.Tree.Size), Is.EqualTo(((bool?)false, true, 3)), result.ToString());
    }

    [Test]
    public void A_strict_bound_is_broken_only_by_a_tree_that_never_fails([Values("P<1 [ F done ]", "P>0 [ G !done ]")] string property)
    {
        var result = Ask(Coins(200, "[quit] k=n & !done -> (k'=n+1);"), property).Explain();
        Assert.That((result.Holds, result.Passes, result.Tree.Size), Is.EqualTo(((bool?)false, true, 3)), result.ToString());
    }

    [Test]
    public void On_random_models_a_broken_bound_of_0_or_1_gets_a_tree_that_breaks_it([Values('F', 'G')] char path) =>
        ForAll(SmallMdp.Any(stiff: true), 40, mdp =>
    {
        var (model, question) = (mdp.ToModel(), new Question(path, true));
        var objective = question.On(mdp, model);
        foreach (var claim in new[] { objective.AtMost(0), objective.Below(1), objective.Above(0), objective.AtLeast(1) })
        {
            var result = Explainer.For(model).Property(claim).WithImportance(new() { Runs = 250 }).Explain();
            var value = new Oracle(mdp, question).ValueOf(result.Tree);
            var keeps = value == 0 || value == 1 ? claim.Bound!.Keeps(value.ToDouble()) : claim.Bound!.Keeps(0.5);
            Assert.That(result.Holds == true || (result.Passes && !keeps), result.ToString());
        }
    });

    private static string Coins(int count, string trap) => $"""
        mdp const n = {count};
        module m
          k : [0..n+1]; done : bool;
          [flip] k<n & !done -> 0.5:(k'=k+1) + 0.5:(done'=true);
          [go] k=n & !done -> (done'=true);
          {trap}
        endmodule
        """;
}
