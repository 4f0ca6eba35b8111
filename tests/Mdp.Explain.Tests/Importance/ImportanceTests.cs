using Mdp.Importance;

namespace Mdp.Explain.Tests;

public class ImportanceTests
{
    /// <summary>Figure 1 of the paper, with s=0, p=1, q=2, t=3, and 4 for the chains that lead nowhere.</summary>
    private const string Figure1 = """
        mdp
        module m
          at : [0..4];
          [a] at=0 -> (at'=1);
          [b] at=0 -> 0.01:(at'=2) + 0.99:(at'=3);
          [c] at=2 -> (at'=1);
          [d] at=2 -> 0.5:(at'=3) + 0.5:(at'=4);
          [e] at=1 -> (at'=4);
        endmodule
        """;

    [Test]
    public void The_papers_first_figure_gives_q_five_in_995()
    {
        var importance = Ask(Figure1, "Pmax=? [ F at=3 ]").WithImportance(new() { Runs = 2_000_000 }).EstimateImportance();
        Assert.That(Enumerable.Range(0, 5).Select(at => importance.Of(at)), Is.EqualTo([1, 0, 5.0 / 995, 1, 0]).Within(2e-4));
    }

    // From 0 a run goes to the loop 1-2 or to the dead end 4. Each round of the loop ends at the target 3 with probability 1/4.
    [TestCase(ImportanceKind.ProbabilityGivenSuccess, 1, 0)]
    [TestCase(ImportanceKind.Probability, 0.2, 0.8)]
    [TestCase(ImportanceKind.VisitsGivenSuccess, 4, 0)]
    [TestCase(ImportanceKind.Visits, 0.8, 0.8)]
    [TestCase(ImportanceKind.OnceGivenSuccess, 1, 0)]
    [TestCase(ImportanceKind.Once, 1, 1)]
    public void Each_kind_measures_what_it_says(ImportanceKind kind, double loop, double deadEnd)
    {
        var importance =
            Ask("dtmc module m s : [0..4]; [] s=0 -> 0.2:(s'=1) + 0.8:(s'=4); [] s=1 -> (s'=2); [] s=2 -> 0.75:(s'=1) + 0.25:(s'=3); endmodule",
                "P=? [ F s=3 ]")
            .WithImportance(new() { Kind = kind, Runs = 200_000 }).EstimateImportance();
        Assert.That(new[] { importance.Of(1), importance.Of(4) }, Is.EqualTo([loop, deadEnd]).Within(0.03));
    }

    [Test]
    public void The_threshold_leaves_out_unimportant_states() =>
        Assert.That(Ask(Figure1, "Pmax=? [ F at=3 ]").WithImportance(
            new() { Threshold = 0.1 }).EstimateImportance().States.Select(entry => entry.State[0]), Is.EquivalentTo([0, 3]));

    [Test]
    public void Every_run_reaches_a_target_of_one_in_a_trillion() =>
        Assert.That(Ask("dtmc module m s : [0..13]; [] s<12 -> 0.1:(s'=s+1) + 0.9:(s'=13); endmodule", "P=? [ F s=12 ]").EstimateImportance().Of(12),
            Is.EqualTo(1));

    [Test]
    public void A_least_probability_is_conditioned_on_avoiding_the_target() => Assert.That(
        Ask("mdp module m s : [0..3]; [] s=0 -> 0.9:(s'=1) + 0.1:(s'=2); [] s=2 -> (s'=3); endmodule",
            "Pmin=? [ F s=1 ]").EstimateImportance().States.Select(entry => entry.State[0]), Is.EquivalentTo([0, 2, 3]));
}
