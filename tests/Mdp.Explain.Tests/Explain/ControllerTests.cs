using System.Text.Json;

namespace Mdp.Explain.Tests;

public class ControllerTests
{
    /// <summary>The quickest way to the open door on floor 2 is two steps up, which each take 1/0.9 tries, and the door.</summary>
    internal const string Lift = """
        mdp
        module lift
          floor : [0..3]; open : bool;
          [up] floor<3 & !open -> 0.9:(floor'=floor+1) + 0.1:true;
          [down] floor>0 & !open -> (floor'=floor-1);
          [] !open -> (open'=true);
          [] open & floor!=2 -> (open'=false);
        endmodule
        rewards true : 1; endrewards
        """;

    internal const string Quickest = "Rmin=? [ F floor=2 & open ]";

    private const double Steps = (2 / 0.9) + 1;

    private static IEnumerable<Question> Questions => Question.All;

    [Test]
    public void A_controllers_certified_value_is_the_exact_one([ValueSource(nameof(Questions))] Question question, [Values] Learner learner) =>
        ForAll(SmallMdp.Any(stiff: false), 20, mdp =>
    {
        var (model, oracle) = (mdp.ToModel(), new Oracle(mdp, question));
        var explainer = Explainer.For(model).Property(question.On(mdp, model)).AsController().WithLearner(learner);
        var result = explainer.WithImportance(new() { Runs = 250 }).Explain();
        var exact = oracle.ValueOf(result.Tree);
        Assert.That(oracle.Optimum().IsIn(result.Optimum) && exact.IsIn(result.Achieved), $"{exact} against {result}");
        Assert.That(exact.IsIn(explainer.Evaluate(DecisionTree.Parse(result.Tree.ToJson())).Achieved));
        Assert.That(result.Passes || learner == Learner.C45, result.ToString());
        Assert.That(result.Curve.All(point => point.Tree.IsController && oracle.ValueOf(point.Tree).IsIn(point.Achieved)), result.ToString());
        Assert.That(result.Curve.Select(point => point.Tree.Size), Is.Unique.And.Ordered);
        Assert.That(result.Leaves.All(leaf => oracle.ValueOf(result.Tree.Replace(leaf.Node, DecisionTree.Take(null))).IsIn(leaf.IfFlipped)));
    });

    [Test]
    public void Both_learners_find_a_leaf_for_a_command_without_a_label([Values] Learner learner)
    {
        var result = Ask(Lift, Quickest).AsController().WithLearner(learner).Explain();
        using (Assert.EnterMultipleScope())
        {
            Assert.That(result.Achieved, Near(Steps));
            Assert.That(result.Tree.Preorder().Select(node => node.Test ?? node.Takes),
                Is.EqualTo(new TreeTest[] { new VariableTest("floor", 1), new ActionTest("up"), new CommandTest("lift", 3) }));
            Assert.That(result.Summary, Does.Contain("a controller of 3 nodes"));
        }
    }

    [Test]
    public void A_controller_of_one_node_is_the_best_of_very_many()
    {
        var commands = Enumerable.Range(1, 200)
            .Select(i => $"[a{i}] s=0 -> {(i == 150 ? 900 : i)}/1000:(s'=1) + {1000 - (i == 150 ? 900 : i)}/1000:(s'=2);");
        var result = Ask($"mdp module m s : [0..2]; {string.Concat(commands)} endmodule", "Pmax=? [ F s=1 ]").AsController()
            .WithMaxNodes(1).Explain();
        Assert.That(result.Tree.Takes, Is.EqualTo(new ActionTest("a150")));
    }

    [Test]
    public void A_controller_of_one_node_takes_the_best_action()
    {
        var result = Ask(Lift, "Pmax=? [ F<=3 floor=3 ]").AsController().WithMaxNodes(1).Explain();
        using (Assert.EnterMultipleScope())
        {
            Assert.That(result.Tree.Takes, Is.EqualTo(new ActionTest("up")));
            Assert.That(result.Achieved, Near(0.729));
        }
    }

    [Test]
    public void The_result_says_when_a_controller_is_much_smaller()
    {
        var explainer = Ask(Lift, Quickest);
        var result = explainer.Explain();
        using (Assert.EnterMultipleScope())
        {
            Assert.That(result.ToString(), Does.Contain("A controller, whose leaves say what to take, passes with only 3 nodes."));
            Assert.That(explainer.Evaluate(result.OtherForm!).Achieved, Near(Steps));
            Assert.That(explainer.AsController().Explain().OtherForm, Is.Null);
        }
    }

    [Test]
    public void A_large_controller_is_the_same_on_any_number_of_cores()
    {
        var explainer = AskCorpus("control/frozenlake_8x8.drn", "", "Rmax=? [ Cdiscount=0.99 ]").AsController().WithinAbsoluteError(0.004);
        var (alone, shared) = (explainer.WithParallelism(1).Explain().Tree, explainer.WithParallelism(3).Explain().Tree);
        using (Assert.EnterMultipleScope())
        {
            Assert.That(alone.Size, Is.GreaterThan(21));
            Assert.That(shared.ToJson(), Is.EqualTo(alone.ToJson()));
        }
    }

    [Test]
    public void The_policy_plays_what_fits_and_everything_where_nothing_does()
    {
        var tree = DecisionTree.Split(new VariableTest("floor", 1), DecisionTree.Take(new ActionTest("down")), DecisionTree.Take(null));
        var policy = new Policy(PrismModel.Parse(Lift), tree);
        var played = Enumerable.Range(0, 3).Select(floor => policy.GoodChoices(floor, 0).Select(choice => choice.Kind.Label ?? "door").Order());
        Assert.That(played, Is.EqualTo(new string[][] { ["door", "up"], ["down"], ["door", "down", "up"] }));
    }

    [Test]
    public void The_learners_tell_several_classes_apart([Values] bool prunes)
    {
        var table = new SampleTable(new Variable("x", 0, 9), new Variable("y", 0, 9));
        var cells = (from x in Enumerable.Range(0, 10) from y in Enumerable.Range(0, 10) select new[] { x, y }).ToList();
        cells.ForEach(cell => table.AddTake(cell, new ActionTest(Wanted(cell)), weight: 5));
        var tree = prunes ? C45.Learn(table) : Id3.Learn(table);
        string[] labels = ["a", "b", "c", "d"];
        using (Assert.EnterMultipleScope())
        {
            Assert.That(tree.Size, Is.EqualTo(7));
            Assert.That(cells.Select(cell => labels.Single(label => tree.Classify(table.Columns, cell, new ChoiceKind(label)))),
                Is.EqualTo(cells.Select(Wanted)));
            Assert.That(() => table.Add([0, 0], isGood: true), Throws.InvalidOperationException);
        }

        static string Wanted(int[] cell) => cell switch { [<= 2, _] => "a", [_, <= 4] => "b", [<= 6, _] => "c", _ => "d" };
    }

    [Test]
    public void The_tool_writes_a_controller_that_it_then_evaluates()
    {
        using var scratch = new Scratch();
        string[] question = [scratch.Write("lift.prism", Lift), "--property", Quickest];
        var explained = ToolTests.Run(["explain", .. question, "--controller", "--json", "--out", scratch["tree.json"]]);
        var tree = JsonDocument.Parse(explained.Output).RootElement.GetProperty("tree");
        using (Assert.EnterMultipleScope())
        {
            Assert.That((explained.Code, tree.GetProperty("version").GetInt32()), Is.EqualTo((0, 2)));
            Assert.That(tree.GetProperty("root").GetProperty("yes").GetProperty("take").GetProperty("action").GetString(), Is.EqualTo("up"));
            Assert.That(ToolTests.Run(["evaluate", .. question, "--tree", scratch["tree.json"]]).Output,
                Does.Contain("the controller of 3 nodes achieves [3.222222"));
        }
    }
}
