using System.Text.Json;
using Mdp.Importance;
using Mdp.Reports;
using Mdp.Search;
using Mdp.Solvers;

namespace Mdp.Explain.Tests;

public class ProofTests
{
    /// <summary>The winning door is the left one exactly where x = y. Random play wins half the time, and one threshold does not help.</summary>
    private const string Doors = """
        mdp
        module doors
          x : [0..1]; y : [0..1]; s : [0..3];
          [deal] s=0 -> 1/4 : (s'=1) + 1/4 : (s'=1)&(x'=1) + 1/4 : (s'=1)&(y'=1) + 1/4 : (s'=1)&(x'=1)&(y'=1);
          [left] s=1 -> (s'=(x=y ? 2 : 3));
          [right] s=1 -> (s'=(x=y ? 3 : 2));
        endmodule
        """;

    private static Explainer Best => Ask(Doors, "Pmax=? [ F s=2 ]").WithProof();

    private static IEnumerable<TestCaseData> Rows => Cases(
        from row in Corpus.Table("trees.tsv")
        where row.Cells["nodes"] is "3" or "7" or "9" && row.Model != "qvbs/consensus.4.prism"
        where IsThorough || row.Model is "paper/zeroconf.prism" or "paper/mer.nm" or "qvbs/csma.3-2.prism"
        select new object[] { row });

    [Test]
    public void A_controller_that_needs_both_variables_is_proved_smallest()
    {
        var result = Best.AsController().Explain();
        Assert.That((result.Tree.Size, result.FewestNodes, result.Proof!.Stop), Is.EqualTo((7, 7, ProofStop.Done)));
        Assert.That(result.ToString(), Does.Contain("No controller of fewer than 7 nodes comes within 1%."));
        Assert.That(result.Curve.Select(point => (point.Tree.Size, Math.Round(point.Achieved.Lower, 6), point.IsProvedBest)),
            Is.EqualTo([(1, 0.5, true), (5, 0.75, true), (7, 1.0, true)]));
    }

    /// <summary>The wrong door earns 1 less than the right one. The dealing makes all rewards negative, or gives them both signs.</summary>
    [Test]
    public void Negative_rewards_get_the_same_proof([Values("F s>1", "C")] string path, [Values(-2, 2)] int ofDealing)
    {
        var rewards = $"rewards [deal] true : {ofDealing}; [left] x!=y : -1; [right] x=y : -1; endrewards";
        var result = Ask($"{Doors}\n{rewards}", $"Rmax=? [ {path} ]").AsController().WithProof().Explain();
        Assert.That((result.Tree.Size, result.FewestNodes, result.Passes), Is.EqualTo((7, 7, true)), result.ToString());
        Assert.That(result.Curve.Where(point => point.IsProvedBest).Select(point => point.Achieved.Lower - ofDealing),
            Is.EqualTo([-0.5, -0.25, 0]).Within(1e-5));
    }

    [Test]
    public void Rich_tests_count_when_they_are_on() => Assert.That(Best.AsController().WithRichTests().Explain().FewestNodes, Is.EqualTo(3));

    [Test]
    public void The_features_of_a_model_in_csharp_count_and_are_read_on_the_calling_thread()
    {
        var (thread, strays) = (Environment.CurrentManagedThreadId, 0);
        var model = Quiz.Model(s => s.Queue.Length + s.Seen.Count <= 3).WithFeature("total load", s =>
        {
            strays += Environment.CurrentManagedThreadId == thread ? 0 : 1;
            return s.Queue.Length + s.Seen.Count;
        });
        var (objective, options) = (model.ProbabilityOf(s => s.Phase == 1).Max(), new SearchOptions { Controller = true, MaxNodes = 5 });
        var problem = TreeProblem.From(Solver.Solve(model, objective, options.ToSolverOptions()), null, options);
        var proof = SizeProof.Find(problem, SearchResult.OfRandomPlay(problem));
        Assert.That((proof.FewestNodes, proof.Result.Best.Tree.Test, strays), Is.EqualTo((3, new VariableTest("total load", 3), 0)));
    }

    [Test]
    public void A_time_limit_leaves_the_first_points_of_the_curve_marked()
    {
        using var cancellation = new CancellationTokenSource();
        var result = Best.WithTimeLimit(TimeSpan.FromHours(1))
            .WithProgress(new Listener(progress => (progress.FewestNodes is not null ? cancellation : null)?.Cancel())).Explain(cancellation.Token);
        Assert.That(result.Curve.Take(2).All(point => point.IsProvedBest) && !result.Curve[^1].IsProvedBest);
        Assert.That(result.ToString(), Does.Contain("The proof was stopped before it could rule out 3 nodes."));
    }

    [Test]
    public void A_state_may_have_hundreds_of_choices()
    {
        var doors = string.Concat(Enumerable.Range(0, 130).Select(door => $"[door{door}] s=1 -> (s'=({door}=70+x ? 2 : 3));\n"));
        var model = PrismModel.Parse($"mdp module hall x : [0..1]; s : [0..3]; [] s=0 -> 0.5 : (s'=1) + 0.5 : (s'=1)&(x'=1);\n{doors} endmodule");
        var options = new SearchOptions { Controller = true, MaxNodes = 5 };
        var problem = TreeProblem.From(Solver.Solve(model, model.Property("Pmax=? [ F s=2 ]"), options.ToSolverOptions()), null, options);
        var proof = SizeProof.Find(problem, SearchResult.OfRandomPlay(problem));
        Assert.That((proof.FewestNodes, proof.Result.Best.Tree.Size, proof.Result.Best.Error), Is.EqualTo((3, 3, 0)));
    }

    [Test]
    public void Without_a_proof_nothing_is_claimed()
    {
        var result = Best.WithProof(false).Explain();
        Assert.That(result.FewestNodes is null && !result.Curve.Any(point => point.IsProvedBest));
        Assert.That(result.ToJson(), Does.Not.Contain("fewestNodes").And.Not.Contain("provedBest"));
    }

    [TestCase("P<=0.9 [ F s=2 ]", 7, "No controller of fewer than 7 nodes breaks the bound.")]
    [TestCase("P<=0.6 [ F s=2 ]", 5, "No controller of fewer than 5 nodes breaks the bound.")]
    [TestCase("Pmax>=0.6 [ F s=2 ]", 5, "No controller of fewer than 5 nodes meets the bound.")]
    [TestCase("P<1 [ F s=2 ]", 7, "No controller of fewer than 7 nodes breaks the bound.")]
    [TestCase("P>0 [ F s=2 ]", 7, "No controller of fewer than 7 nodes breaks the bound.")]
    [TestCase("P<=0.1 [ F s=2 ]", 1,
        "Random play breaks the bound already. No controller of fewer than 7 nodes does so and comes within 1% of the worst case.")]
    [TestCase("Pmax=? [ F s>1 ]", 1, "No controller is smaller.")]
    public void The_sentence_says_what_was_ruled_out(string property, int fewest, string sentence)
    {
        var result = Best.AsController().Property(property).Explain();
        Assert.That((result.FewestNodes, result.Words.Notes.Single()), Is.EqualTo((fewest, sentence)));
    }

    [Test]
    public void A_tree_that_lies_on_the_bound_is_not_ruled_out()
    {
        var result = Ask(Doors.Replace("1/4 : (s'=1) + 1/4", "1/3 : (s'=1) + 1/6", StringComparison.Ordinal), "P<=5/6 [ F s=2 ]").AsController()
            .WithProof().Explain();
        Assert.That((result.Tree.Size, result.FewestNodes, result.Proof!.Stop), Is.EqualTo((7, 5, ProofStop.TooClose)));
        Assert.That(result.ToString(), Does.Contain("One controller of 5 nodes cannot be ruled out"));
    }

    [Test]
    public void A_limit_on_nodes_keeps_its_tree_and_may_be_below_the_bound()
    {
        var result = Best.AsController().WithMaxNodes(5).Explain();
        Assert.That((result.Tree.Size, result.Passes, result.FewestNodes, result.Curve[^1].IsProvedBest), Is.EqualTo((5, false, 7, true)));
    }

    [Test]
    public void A_cancelled_proof_keeps_its_bound_and_the_whole_explanation()
    {
        using var cancellation = new CancellationTokenSource();
        var result =
            Best.WithProgress(new Listener(progress => (progress is { Stage: Stage.Proving, FewestNodes: 5 } ? cancellation : null)?.Cancel()))
            .Explain(cancellation.Token);
        Assert.That((result.FewestNodes, result.Proof!.Stop, result.Stop), Is.EqualTo((5, ProofStop.Interrupted, StopReason.Done)));
        Assert.That(result.Run is not null && result.Leaves.All(leaf => leaf.Share is not null));
    }

    [Test]
    public void The_bound_at_a_limit_on_work_is_the_same_on_any_number_of_threads()
    {
        var (model, options) = (PrismModel.Parse(Doors), new SearchOptions { Error = 0.3 });
        var problem = TreeProblem.From(Solver.Solve(model, model.Property("Pmax=? [ F s=2 ]"), options.ToSolverOptions()), null, options);
        var found = TreeSearch.Find(problem, ImportanceSampler.Estimate(problem.ReferenceStrategy()));
        var bounds = Enumerable.Range(0, 16).Select(power => (One: Prove(500L << power, 1), Several: Prove(500L << power, 4))).ToList();
        Assert.That(bounds.Select(bound => bound.One), Is.EqualTo(bounds.Select(bound => bound.Several)).And.Ordered);
        Assert.That((bounds[0].One, bounds[^1].One), Is.EqualTo((1, found.Best.Tree.Size)));

        int Prove(long work, int threads) =>
            SizeProof.Find(problem, found, new() { MaxWork = work }, null, new() { Parallelism = threads }).FewestNodes;
    }

    [Test]
    public void Unexplored_states_count_for_the_tree([Range(1, 9)] int states) =>
        Assert.That(Best.AsController().WithMaxStates(states).Explain().FewestNodes, Is.InRange(1, 7));

    [Test]
    public void The_json_and_the_report_carry_the_proof()
    {
        using var scratch = new Scratch();
        var result = Best.AsController().Explain();
        result.Save(scratch["report.html"]);
        var json = JsonDocument.Parse(result.ToJson()).RootElement;
        Assert.That((json.GetProperty("fewestNodes").GetInt32(), json.GetProperty("proofStop").GetString()), Is.EqualTo((7, "done")));
        Assert.That(json.GetProperty("curve").EnumerateArray().All(point => point.GetProperty("provedBest").GetBoolean()));
        Assert.That(File.ReadAllText(scratch["report.html"]), Does.Contain("class=\"proved\"").And.Contain("No controller of fewer than 7 nodes"));
    }

    [TestCaseSource(nameof(Rows))]
    public void A_small_tree_of_the_corpus_is_found_and_proved_smallest_with_no_search(Row row)
    {
        var options = new SearchOptions { Error = row.Number("error"), MaxNodes = (int)row.Number("nodes") };
        var model = row.Load();
        var problem = TreeProblem.From(Solver.Solve(model, model.Property(row.Property), options.ToSolverOptions()), null, options);
        var proof = SizeProof.Find(problem, SearchResult.OfRandomPlay(problem));
        Assert.That((proof.Result.Best.Passes, proof.Result.Best.Tree.Size), Is.EqualTo((true, proof.FewestNodes)));
    }
}
