using System.Text.Json;

namespace Mdp.Explain.Tests;

public class ControllerFileTests
{
    private const string Tick = """{"take":{"action":"tick"}}""";
    private const string OnLeft = """{"variable":"left","atMost":1}""";

    [Test]
    public void Every_kind_of_leaf_survives_the_file()
    {
        TreeTest?[] takes = [new ActionTest("tick"), new ModuleTest("server"), new CommandTest("worker1", 2, true),
            new CommandTest("server", 3), null];
        var tree = takes.Select(DecisionTree.Take).Index().Aggregate(DecisionTree.Take(null), (rest, leaf) =>
            DecisionTree.Split(leaf.Index == 0 ? new ExpressionTest("w1=w2") : new VariableTest("left", 4 - leaf.Index), leaf.Item, rest));
        var read = DecisionTree.Parse(tree.ToJson());
        using (Assert.EnterMultipleScope())
        {
            Assert.That(VersionOf(tree), Is.EqualTo(2));
            Assert.That(read.Preorder().Select(node => (node.Test, node.Takes, node.IsController)),
                Is.EqualTo(tree.Preorder().Select(node => (node.Test, node.Takes, true))));
            Assert.That(Lease.Evaluate(read).Achieved, Near(Lease.WithPrecision(1e-12).Evaluate(tree.ToVerdicts()).Achieved.Lower));
        }
    }

    [Test]
    public void The_version_is_the_lowest_that_can_hold_the_tree()
    {
        var verdicts = Lease.Explain();
        var controller = Lease.AsController().Explain();
        using (Assert.EnterMultipleScope())
        {
            Assert.That(verdicts.Curve.Select(point => VersionOf(point.Tree)), Is.All.EqualTo(1));
            Assert.That(controller.Curve.Select(point => VersionOf(point.Tree)), Is.All.EqualTo(2));
            Assert.That(VersionOf(controller.Tree.ToVerdicts()), Is.EqualTo(1));
            Assert.That(VersionOf(DecisionTree.Parse(File(2, """{"good":true}"""))), Is.EqualTo(1));
            Assert.That(DecisionTree.Parse(controller.ToJson()).ToJson(), Is.EqualTo(controller.Tree.ToJson()));
        }
    }

    /// <summary>The fixture is what version 0.1.0 writes for this property, and the value what it certifies.</summary>
    [Test]
    public void A_file_written_by_the_first_release_keeps_its_value() =>
        Assert.That(Lease.Evaluate(DecisionTree.Load(Fixture("tree-from-0.1.0.json"))).Achieved, Near(0.1));

    [TestCase(1, Tick, "needs \"version\": 2", "{\"take\"")]
    [TestCase(2, """{"take":"all"}""", "or \"any\"", "\"all\"")]
    [TestCase(2, """{"take":7}""", "\"take\" needs a test", "7")]
    [TestCase(2, """{"take":{}}""", "\"take\" needs a test", "{}")]
    [TestCase(2, $$"""{"take":{{OnLeft}}}""", "\"take\" needs a test", OnLeft)]
    [TestCase(2, """{"take":"any","good":true}""", "a node needs either", "{\"take\"")]
    [TestCase(2, """{"take":{"action":"tock"}}""", "takes the action 'tock', which the model does not have; did you mean 'tick'?", "{\"action\"")]
    [TestCase(2, """{"take":{"module":"server","command":7}}""", "takes command 7 of 'server', which has only 6", "{\"module\"")]
    [TestCase(2, $$"""{"test":{"action":"a"},"yes":{{Tick}},"no":{{Tick}}}""", "a controller tests only the state", "{\"action\":\"a\"")]
    [TestCase(2, $$"""{"test":{{OnLeft}},"no":{"good":true},"yes":{{Tick}}}""", "a tree has one form", OnLeft)]
    public void A_faulty_controller_is_refused_with_its_place(int version, string root, string message, string culprit)
    {
        var place = $"tree:2:{root.IndexOf(culprit, StringComparison.Ordinal) + 1}:";
        Assert.That(() => Lease.Evaluate(DecisionTree.Parse(File(version, root))), Refusal(message).And.Message.StartsWith(place));
    }

    [Test]
    public void Code_cannot_mix_the_forms_either()
    {
        var any = DecisionTree.Take(null);
        using (Assert.EnterMultipleScope())
        {
            Assert.That(() => DecisionTree.Take(new VariableTest("left", 1)), Throws.ArgumentException);
            Assert.That(() => DecisionTree.Split(new ActionTest("tick"), any, any), Throws.ArgumentException);
            Assert.That(() => DecisionTree.Split(new VariableTest("left", 1), any, DecisionTree.Leaf(true)), Throws.ArgumentException);
        }
    }

    [Test]
    public void A_test_prints_only_what_defines_it() => Assert.That(new ActionTest("tick").ToString(), Is.EqualTo("ActionTest { Action = tick }"));

    private static string File(int version, string root) => $"{{\"format\":\"mdp-explain-tree\",\"version\":{version},\"root\":\n{root}}}";

    private static int VersionOf(DecisionTree tree) => JsonDocument.Parse(tree.ToJson()).RootElement.GetProperty("version").GetInt32();
}
