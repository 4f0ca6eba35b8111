namespace Mdp.Explain.Tests;

public class TreeFileTests
{
    [Test]
    public void A_version_1_file_opens_whole_and_keeps_its_meaning()
    {
        var tree = DecisionTree.Load(Fixture("tree-version-1.json"));
        using (Assert.EnterMultipleScope())
        {
            Assert.That(tree.Preorder().Select(node => node.Test).OfType<TreeTest>(), Is.EqualTo(new TreeTest[]
            {
                new CommandTest("worker1", 2, Copies: true), new VariableTest("left", 1), new ExpressionTest("w1=2 | w2=2"),
                    new ActionTest("tick"), new ModuleTest("worker2"), new CommandTest("server", 3),
            }));
            Assert.That(DecisionTree.Parse(tree.ToJson()).ToString(), Is.EqualTo(tree.ToString()));
            Assert.That(Lease.Evaluate(tree).Achieved, Near(0.01405));
        }
    }

    [TestCase("""{"variable":"lift","atMost":1}""", "the variable 'lift', which the model does not have; did you mean 'left'?")]
    [TestCase("""{"module":"worker3"}""", "the module 'worker3'")]
    [TestCase("""{"module":"server","command":7}""", "command 7 of 'server', which has only 6")]
    [TestCase("""{"module":"server","command":null}""", "\"command\" needs a number")]
    [TestCase("""{"action":"tock"}""", "the action 'tock'")]
    [TestCase("""{"expression":"left+1"}""", "must be a Boolean")]
    [TestCase("""{"variable":"left","atMost":1.5}""", "$.root.test.atMost")]
    [TestCase("""{"variable":"left","atMost":1,"action":"tick"}""", "exactly one of")]
    public void A_test_that_does_not_fit_the_model_is_named(string test, string message) => Assert.That(
        () => Lease.Evaluate(DecisionTree.Parse(
            $$$"""{"format":"mdp-explain-tree","version":1,"root":{"test":{{{test}}},"yes":{"good":true},"no":{"good":false} }}""")),
        Refusal(message).And.Message.StartsWith("tree:1:"));

    [Test]
    public void A_later_version_is_named() =>
        Assert.That(() => DecisionTree.Parse("""{"format":"mdp-explain-tree","version":3,"root":7}"""), Refusal("has version 3"));

    [Test]
    public void The_json_of_an_explanation_opens_as_its_tree()
    {
        var explanation = Lease.Explain();
        Assert.That(DecisionTree.Parse(explanation.ToJson()).ToJson(), Is.EqualTo(explanation.Tree.ToJson()));
    }
}
