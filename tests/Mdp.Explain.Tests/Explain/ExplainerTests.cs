namespace Mdp.Explain.Tests;

public class ExplainerTests
{
    /// <summary>A pair is drawn at random, and then the larger of the two must be named.</summary>
    private const string Larger = """
        mdp
        formula ahead = x>y;
        module m
          t : [0..4]; x : [0..3]; y : [0..3];
          [] t=0 -> 0.25:(t'=1) + 0.25:(x'=1)&(t'=1) + 0.25:(x'=2)&(t'=1) + 0.25:(x'=3)&(t'=1);
          [] t=1 -> 0.25:(t'=2) + 0.25:(y'=1)&(t'=2) + 0.25:(y'=2)&(t'=2) + 0.25:(y'=3)&(t'=2);
          [first] t=2 -> (t'=ahead ? 3 : 4);
          [second] t=2 -> (t'=ahead ? 4 : 3);
        endmodule
        """;

    [Test]
    public void No_test_of_the_tree_is_redundant()
    {
        var explainer = Ask(Larger, "Pmax=? [ F t=3 ]");
        Assert.That(Cuts(explainer.Explain().Tree).Select(tree => explainer.Evaluate(tree).Achieved.Upper).ToList(),
            Is.Not.Empty.And.All.LessThan(0.99));

        static IEnumerable<DecisionTree> Cuts(DecisionTree tree) => tree.IsLeaf ? []
            : [tree.Yes, tree.No, .. Cuts(tree.Yes).Select(yes => DecisionTree.Split(tree.Test, yes, tree.No)),
                .. Cuts(tree.No).Select(no => DecisionTree.Split(tree.Test, tree.Yes, no))];
    }

    [Test]
    public void Rich_tests_use_the_models_own_formula()
    {
        var (plain, rich) = (Ask(Larger, "Pmax=? [ F t=3 ]").Explain(), Ask(Larger, "Pmax=? [ F t=3 ]").WithRichTests().Explain());
        using (Assert.EnterMultipleScope())
        {
            Assert.That((rich.Tree.Size, rich.Error), Is.EqualTo((7, 0.0)));
            Assert.That(rich.Tree.Preorder().Select(node => node.Test), Does.Contain(new ExpressionTest("ahead")));
            Assert.That(plain.Tree.Size, Is.GreaterThan(7));
        }
    }

    [Test]
    public void Rich_tests_compare_the_variables_of_a_model_without_source()
    {
        var model = new RecordModel<(int T, int X, int Y)>((0, 0, 0), s =>
            s.T == 0 ? [Choice.Random("draw", [.. Enumerable.Range(0, 25).Select(i => (0.04, (1, i % 5, i / 5)))])]
            : s.T == 1 ? [Choice.Of("same", s with { T = s.X == s.Y ? 2 : 3 }), Choice.Of("other", s with { T = s.X == s.Y ? 3 : 2 })] : []);
        Assert.That(Explainer.For(model).Property(model.Eventually(s => s.T == 2)).WithRichTests().Explain().ToString(),
            Does.Contain("tree of 7 nodes").And.Contain("Item2=Item3"));
    }

    [Test]
    public void The_curve_falls_and_max_nodes_picks_its_points()
    {
        var explainer = Ask(Larger, "Pmax=? [ F t=3 ]");
        var curve = explainer.Explain().Curve;
        Assert.That(curve.Select(point => point.Tree.Size), Is.Ordered.And.Unique.And.Contains(1));
        Assert.That(curve.Select(point => point.Error), Is.Ordered.Descending);
        foreach (var point in curve.Take(4))
        {
            var limited = explainer.WithMaxNodes(point.Tree.Size + 1).Explain();
            Assert.That(limited.Tree.Size <= point.Tree.Size && limited.Error <= point.Error + 1e-4 && limited.Stop == StopReason.Done,
                limited.ToString());
        }
    }

    [Test]
    public void A_counterexample_only_has_to_break_the_bound()
    {
        var (broken, held) = (Ask(Larger, "P<=0.6 [ F t=3 ]").Explain(), Ask(Larger, "P>=0 [ F t=3 ]").Explain());
        using (Assert.EnterMultipleScope())
        {
            Assert.That((broken.Holds, broken.Passes, broken.Tree.Size), Is.EqualTo(((bool?)false, true, 3)));
            Assert.That(broken.Achieved, Near(0.625));
            Assert.That((held.Holds, held.Achieved), Is.EqualTo(((bool?)true, new Interval(0, 0))));
        }
    }

    [Test]
    public void Search_does_as_well_as_a_given_strategy_and_c45_imitates_it()
    {
        // This strategy is mostly wrong, so random play does better.
        var explainer = Ask(Larger, "Pmax=? [ F t=3 ]")
            .WithStrategy(Strategy.From((state, choice) => choice.Label == (state[1] <= 1 ? "first" : "second")));
        var (searched, imitated) = (explainer.Explain(), explainer.WithLearner(Learner.C45).Explain());
        using (Assert.EnterMultipleScope())
        {
            Assert.That((searched.Tree.Size, searched.Error, searched.Strategy!.Agreement), Is.EqualTo((1, 0.0, 0.5)));
            Assert.That((imitated.Tree.Size, imitated.Strategy!.Agreement), Is.EqualTo((7, 1.0)));
        }
    }

    /// <summary>The first step may miss the target, and so the later decision, which no sampled run meets, is of no account.</summary>
    [Test]
    public void Where_every_strategy_earns_infinity_a_leaf_explains_it([Values] Learner learner)
    {
        var result = Ask("""
            mdp
            module m
              s : [0..3];
              [] s=0 -> 0.99999999:(s'=1) + 0.00000001:(s'=2);
              [hit] s=2 -> (s'=3);
              [miss] s=2 -> (s'=1);
            endmodule
            rewards true : 1; endrewards
            """, "Rmin=? [ F s=3 ]").WithLearner(learner).Explain();
        Assert.That((result.Tree.Size, result.Achieved.Lower, result.Error, result.Stop),
            Is.EqualTo((1, double.PositiveInfinity, 0.0, StopReason.Done)));
    }

    [Test]
    public void Where_no_tree_can_pass_the_best_is_returned_and_marked([Values] Learner learner)
    {
        // States 1 and 2 need opposite choices, and have the same values.
        var model = new SparseModel([0, 1, 3, 5, 5, 5], [0, 2, 3, 4, 5, 6], [1, 2, 3, 4, 4, 3],
            [0.7, 0.3, 1, 1, 1, 1], [new Variable("x")], [0, 1, 1, 2, 2], [null, "a", "b", "a", "b"]);
        var result = Explainer.For(model).Property(model.Eventually(state => state == 3)).WithLearner(learner).Explain();
        using (Assert.EnterMultipleScope())
        {
            Assert.That((result.Passes, result.Stop), Is.EqualTo((false, StopReason.NoTreePasses)));
            Assert.That(result.Achieved, Near(0.7));
            Assert.That(result.ToString(), Does.Contain("does not pass"));
        }
    }

    [Test]
    public void Under_a_step_bound_the_tree_may_test_the_step() => Assert.That(
        Ask("module m s : [0..2]; [slow] s=0 -> 0.3:(s'=1) + 0.7:true; [rash] s=0 -> 0.6:(s'=1) + 0.4:(s'=2); endmodule", "Pmax=? [ F<=4 s=1 ]")
            .Explain().Tree.Preorder().Select(node => node.Test),
        Does.Contain(new VariableTest("step", 2)));

    [Test]
    public void Of_equal_tests_a_label_comes_first_and_then_one_that_covers_all_copies()
    {
        const string Twins = "module a x : [0..2]; [] x=0 -> (x'=1); [] x=0 -> (x'=2); endmodule module b = a [x=y] endmodule";
        using (Assert.EnterMultipleScope())
        {
            Assert.That(Ask(Samples.Prism, "Pmax=? [ F s=2 ]").Explain().Tree.Test, Is.InstanceOf<ActionTest>());
            Assert.That(Ask(Twins, "Pmax=? [ F x=1 ]").Explain().Tree.Test, Is.InstanceOf<CommandTest>().With.Property("Copies").True);
        }
    }

    [Test]
    public void Each_leaf_and_step_says_why_it_matters()
    {
        var result = Ask(Samples.Prism, "Pmax=? [ F s=2 ]").Explain();
        var step = result.Run!.Single();
        using (Assert.EnterMultipleScope())
        {
            Assert.That(result.Leaves.Select(leaf => leaf.Share), Is.All.EqualTo(1));
            Assert.That(result.Leaves.Select(leaf => leaf.IfFlipped), Has.All.Matches(Near(0.5)));
            Assert.That((step.Choice!.Label, step.Probability, step.Leaf),
                Is.EqualTo(("bold", 0.75, (int?)result.Leaves.Single(leaf => leaf.IsGood).Node)));
            Assert.That(step.Changes.Select(change => $"{change.Variable}={change.Variable.Format(change.Value)}"), Is.EqualTo(["s=2", "done=true"]));
        }
    }

    [Test]
    public void A_long_run_is_folded([Values(500, 30_000)] int length) => Assert.That(
        Ask($"module m s : [0..{length}]; [even] mod(s,2)=0 & s<{length} -> (s'=s+1); [odd] mod(s,2)=1 -> (s'=s+1); [wait] true -> true; endmodule",
            $"Pmax=? [ F s={length} ]").Explain().ToString().Split('\n'),
        Has.Length.LessThan(40).And.Some.Contains("…").And.Some.Contains($"s={length}"));

    [Test]
    public async Task Explanations_at_the_same_time_do_not_disturb_each_other()
    {
        var explainer = Lease;
        var results = await Task.WhenAll(Enumerable.Range(0, 6).Select(_ => explainer.ExplainAsync()));
        Assert.That(results.Select(result => result.ToJson()), Is.All.EqualTo(Lease.Explain().ToJson()));
    }

    [Test]
    public void Progress_and_the_log_tell_of_each_stage_and_each_better_tree()
    {
        var (heard, log) = (new List<ExplanationProgress>(), new Journal());
        var result = Lease.WithProgress(new Listener(heard.Add)).WithLogger(log).Explain();
        using (Assert.EnterMultipleScope())
        {
            Assert.That(heard.Select(progress => progress.Stage).Distinct(), Is.EqualTo(Enum.GetValues<Stage>().Except([Stage.Proving])));
            Assert.That(heard[^1].Tree, Is.SameAs(result.Tree));
            Assert.That(log.Lines, Has.Some.Contains($"A tree of {result.Tree.Size} nodes"));
        }
    }

    [Test]
    public void An_assertion_that_cannot_be_decided_fails() =>
        Assert.That(() => Lease.Property("P<=0.5 [ F \"both_write\" ]").WithMaxStates(2).AssertHolds(),
            Throws.InstanceOf<BoundAssertionException>().With.Message.Contains("undecided"));
}
