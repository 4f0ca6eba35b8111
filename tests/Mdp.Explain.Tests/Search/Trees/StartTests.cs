using FsCheck.Fluent;
using Mdp.Importance;
using Mdp.Search;

namespace Mdp.Explain.Tests;

/// <summary>The trees that the search starts from, against the sound solver.</summary>
public class StartTests
{
    /// <summary>Waiting has no regret, and nor has either road. Only on the left one can anything go wrong.</summary>
    private const string Roads = """
        mdp
        module m
          s : [0..5];
          [wait]  s=0 -> (s'=5);
          [back]  s=5 -> (s'=0);
          [stay]  s=5 -> true;
          [left]  s=0 -> (s'=1);
          [right] s=0 -> (s'=2);
          [on]    s=1 | s=2 -> (s'=3);
          [off]   s=1 -> (s'=4);
        endmodule
        """;

    [Test]
    public void Progressing_choices_do_not_wait_and_the_least_risky_avoid_what_could_go_wrong([Values] bool countsAnyRegret)
    {
        var bench = new SearchBench(Roads, "Pmax=? [ F s=3 ]");
        var choices = new OptimalChoices(bench.Search.Mdp);
        Assert.That(AtStart(choices.Progressing), Is.EquivalentTo(["left", "right"]));
        Assert.That(AtStart(choices.LeastRisky(countsAnyRegret ? Risk.AnyRegret : Risk.MeanRegret)), Is.EqualTo(["right"]));

        IEnumerable<string?> AtStart(bool[] chosen) => Enumerable.Range(bench.Search.Mdp.Graph.First[0], bench.Search.Mdp.ChoicesOf(0))
            .Where(choice => chosen[choice]).Select(choice => bench.Features.KindOf(choice).Label);
    }

    [Test]
    public void Imitation_comes_within_the_allowed_loss([Values("Pmax", "Pmin", "Rmax")] string question, [Values] bool isController) =>
        ForAll(Gen.Choose(0, 1000), 3, seed =>
    {
        var bench = EstimateTests.Walk(question, isController, allowedLoss: 1e-3, seed);
        var imitation = new Imitation(bench.Search, new OptimalChoices(bench.Search.Mdp).Progressing);
        var losses = Enumerable.Range(0, SearchPolicy.MostImitations).Select(_ => bench.TrueLoss(imitation.Next(0.5, bench.Context)));
        Assert.That(losses.Any(loss => loss <= 1e-3 + bench.Problem.Reference.Width));
    });

    [Test]
    public void Controller_starts_pass_in_the_form_that_was_asked_for([Values] bool isController) => ForAll(Gen.Choose(0, 1000), 3, seed =>
    {
        var bench = SearchBench.OneDecision(seed, isController, allowedLoss: 0.01);
        var start = new ControllerStarts(bench.Search, new OptimalChoices(bench.Search.Mdp), bench.Context);
        var trees = start.Run(seed);
        Assert.That(trees.Min(bench.TrueLoss), Is.AtMost(0.01));
        Assert.That(trees.Where(tree => !tree.IsLeaf).Select(tree => bench.Features.ToTree(tree).IsController), Is.All.EqualTo(isController));
        Assert.That(start.SmallestPassing!.IsController);
        Assert.That(bench.Search.Spent, Is.Positive);
    });

    [Test]
    public void A_cap_on_work_ends_the_search_with_a_passing_tree()
    {
        const long Cap = 20_000_000;
        var bench = SearchBench.OneDecision(1, isController: false, side: 12);
        var log = new Journal();
        var context = new StageContext(log);
        context.Budget.MaxWork = Cap;
        var found = TreeSearch.Find(bench.Problem, ImportanceSampler.Estimate(bench.Problem.ReferenceStrategy()), context: context);
        var spent = log.Lines.Single(line => line.Contains("units of work", StringComparison.Ordinal)).Split(' ')[^7];
        Assert.That(found.Best.Passes && context.Budget.WasWorkLimited);
        Assert.That(long.Parse(spent, System.Globalization.CultureInfo.InvariantCulture), Is.InRange(Cap, 2 * Cap));
    }
}
