namespace Mdp.Explain.Tests;

public class ObjectiveTextTests
{
    [TestCase("s => s.Done", "s.Done")]
    [TestCase("_ => Flag", "Flag")]
    [TestCase("s => true", "true")]
    [TestCase("static s => Check(s)", "Check(s)")]
    [TestCase("(s) =>\n s[0] == 1", "s[0] == 1")]
    [TestCase("(ReadOnlySpan<int> s) => Flag", "Flag")]
    [TestCase("s => s.Nodes.All(n => n.Up)", "s.Nodes.All(n => n.Up)")]
    [TestCase("AllNodes(n => n.Up)", "AllNodes(n => n.Up)")]
    [TestCase("busy => done", "busy => done")]
    [TestCase("(x < y) => y=1", "(x < y) => y=1")]
    [TestCase("x=1 => x<y", "x=1 => x<y")]
    [TestCase("\"sent\" => \"acked\"", "\"sent\" => \"acked\"")]
    public void Only_the_head_of_a_lambda_is_cut_from_a_condition(string text, string shown) =>
        Assert.That(Objective.Eventually(_ => true, text).ToString(), Is.EqualTo($"Pmax=? [ F {shown} ]"));
}
