using System.Text.RegularExpressions;

namespace Mdp.Explain.Tests;

/// <summary>What an explanation says, against each kind of model, property and setting.</summary>
public class MessageTests
{
    private const string Commands = """
        module m
          s : [0..4];
          [start] s=0 -> (s'=1);
          [try] s=1 -> GOOD;
          OTHER
          [end] s=2 -> (s'=3);
        endmodule
        rewards s<3 : 1; endrewards
        """;

    private static Dictionary<string, string> Models => new()
    {
        ["chance and choice"] = Model("mdp", "0.75:(s'=2) + 0.25:(s'=4)", "[quit] s=1 -> (s'=4); [wait] s=1 -> true;"),
        ["choice alone"] = Model("mdp", "(s'=2)", "[quit] s=1 -> (s'=4);"),
        ["idle choice"] = Model("mdp", "(s'=4)", "[quit] s=1 -> (s'=4);"),
        ["chance alone"] = Model("mdp", "0.75:(s'=2) + 0.25:(s'=4)", ""),
        ["chain"] = Model("dtmc", "0.75:(s'=2) + 0.25:(s'=4)", ""),
        ["neither"] = Model("dtmc", "(s'=4)", ""),
    };

    private static string[] Properties =>
    [
        "P<=0 [ F s=4 ]", "P<=0.1 [ F s=4 ]", "P<1 [ F s=4 ]", "P>=1 [ F s=3 ]", "P>=0.9 [ F s=3 ]", "P>0 [ F s=3 ]", "P>=0.9 [ F<=3 s=3 ]",
        "P>=1 [ G s!=4 ]", "P<=0.1 [ G s!=3 ]", "P>=0.9 [ s<4 U s=3 ]", "P>=0.9 [ (F s=1) & (F s=3) ]", "P<=1 [ F s=4 ]", "Pmax>=0.2 [ F s=4 ]",
        "Pmax>=0.9 [ F s=3 ]", "Pmin<=0.8 [ F s=3 ]", "Pmax=? [ F s=3 ]", "Pmin=? [ G s!=4 ]", "R<=1 [ F s>2 ]", "R<=9 [ F s=3 ]", "R>=9 [ F s>2 ]",
        "Rmax=? [ F s=3 ]", "R<=1 [ C<=5 ]", "R<=1 [ Cdiscount=0.9 ]", "A [ G s!=4 ]", "E [ F s=4 ]", "filter(forall, P>=0.9 [ F s=3 ], s<2)",
    ];

    [Test]
    public void Every_sentence_is_true_of_its_model_and_property(
        [Values("chance and choice", "choice alone", "idle choice", "chance alone", "chain", "neither")] string kind, [Values] bool hasStrategy)
    {
        foreach (var property in Properties)
        {
            var explainer = Ask(Models[kind], property).WithImportance(new() { Runs = 100 });
            var result = (hasStrategy ? explainer.WithStrategy(Strategy.From((_, choice) => choice.Label != "wait")) : explainer).Explain();
            var text = result.ToString();
            var isBroken = text.Contains(" is broken", StringComparison.Ordinal);
            using (Assert.EnterMultipleScope())
            {
                Assert.That(kind.Contains("chance", StringComparison.Ordinal) || kind == "chain" || !Says("chance alone"), text);
                Assert.That(kind.Contains("choice", StringComparison.Ordinal) || !Says("[Rr]andom play|a schedule that"), text);
                Assert.That(result.Tree.IsLeaf, Is.Not.EqualTo(Says("\nRules:")), text);
                Assert.That(isBroken || !Says("Cause:|Mend:|Prevention:|It needs|the fault"), text);
                Assert.That(!hasStrategy || result.Holds is null || Says("under the given strategy"), text);
                Assert.That(kind is not ("choice alone" or "idle choice" or "neither") || !isBroken || !Says(@"probability (is|falls from) 1\b"),
                    text);
                Assert.That(Says(@"\n\n\n|\.\.|: \."), Is.False, text);
            }

            if (isBroken && property.Contains("s=3 ]", StringComparison.Ordinal) && !property.StartsWith("R>", StringComparison.Ordinal))
            {
                // The fault is that s=3 is missed, so no run that is shown may get there.
                Assert.That(result.Shortest!.Concat(result.Run!).SelectMany(step => step.Changes).Where(change => change.Variable.Name == "s"),
                    Has.None.Matches<(Variable, int Value)>(change => change.Value == 3), text);
            }

            bool Says(string pattern) => Regex.IsMatch(text, pattern);
        }
    }

    [TestCase("idle choice", "P<=0 [ F s=4 ]", "Cause: the model itself. Every schedule leads to the fault.")]
    [TestCase("neither", "P<=0 [ F s=4 ]", "There is neither chance nor a choice on the way")]
    [TestCase("chance alone", "P<=0.1 [ F s=4 ]", "Cause: chance alone.")]
    [TestCase("choice alone", "P<=0 [ F s=4 ]", "is broken: a run of 2 steps leads to the fault.\n")]
    [TestCase("chance and choice", "P>=1 [ F s>2 ]", "a run of 2 steps ends in a loop that misses the target")]
    [TestCase("chance and choice", "Rmax=? [ F s>2 ]", "Most probable run that misses the target")]
    public void A_case_has_its_sentence(string kind, string property, string sentence) =>
        Assert.That(Ask(Models[kind], property).Explain().ToString(), Does.Contain(sentence));

    [Test]
    public void A_schedule_that_decides_the_verdict_by_a_hair_makes_a_difference() => Assert.That(
        Ask("mdp module m s : [0..2]; [sure] s=0 -> (s'=1); [nearly] s=0 -> 1e-9:(s'=2) + 1-1e-9:(s'=1); endmodule", "P<1 [ F s=1 ]")
            .Explain().ToString(),
        Does.Contain("is broken").And.Not.Contain("no difference").And.Not.Contain("Every schedule"));

    [Test]
    public void A_state_that_is_at_fault_by_itself_has_no_cause() =>
        Assert.That(Ask(Models["chance and choice"], "filter(forall, s<2, s>0)").Explain().ToString(),
            Does.Contain("is broken").And.Not.Contain("Cause"));

    [Test]
    public void No_precision_is_advised_for_a_difference_of_0() => Assert.That(
        Ask("dtmc module m s : [0..2]; [] s=0 -> 0.1:(s'=1) + 0.9:(s'=2); endmodule", "P=? [ X s=1 ] - 0.1").Check().ToString(),
        Does.Contain("The value is 0").And.Not.Contain("coarser"));

    [Test]
    public void A_bound_that_equals_the_value_is_called_so() => Assert.That(
        Ask("dtmc module m s : [0..2]; [] s=0 -> 0.1:(s'=1) + 0.9:(s'=2); endmodule", "P>=0.1 [ F s=1 ]").Check().ToString(),
        Does.Contain("is undecided").And.Contain("The bound equals the value"));

    [TestCase("P<=0 [ F \"both_write\" ]", "is broken", "Mend:", "It needs", "Shortest run", "Cause:", "Tree")]
    [TestCase("P<=0.05 [ F \"both_write\" ]", "is broken", "Mend:", "It needs", "Cause:", "Shortest run", "Tree")]
    public void The_parts_come_in_the_order_of_their_news(string property, params string[] parts)
    {
        var text = Lease.Property(property).Explain().ToString();
        Assert.That(parts.Select(part => text.IndexOf(part, StringComparison.Ordinal)).ToList(), Is.Ordered.And.All.Positive, text);
    }

    private static string Model(string type, string good, string other) =>
        $"{type}\n{Commands.Replace("GOOD", good, StringComparison.Ordinal).Replace("OTHER", other, StringComparison.Ordinal)}";
}
