namespace Mdp.Explain.Tests;

public class JaniTests
{
    private static string Relay => File.ReadAllText(Fixture("relay.jani"));

    // A cold sender passes 1 and a warm one 3, over a transient variable that the receiver doubles at a later index.
    // A pass is lost with 1/4 at a cost of 6, so 2 in all; warming up costs 7; leaving the cold location costs 10.
    [TestCase("six", 1)]
    [TestCase("soon", 0.75)]
    [TestCase("steps", 2)]
    [TestCase("exits", 10)]
    [TestCase("both", 2 + (40.0 / 3))]
    [TestCase("Pmin=? [ F \"over\" & got=2 ]", 0)]
    [TestCase("R{\"cost\"}max=? [ F over ]", 19)]
    public void Each_feature_has_the_value_worked_out_on_paper(string property, double value) =>
        Assert.That(Explainer.For(JaniModel.Parse(Relay)).Property(property).Check().Optimum, Near(value));

    [Test]
    public void A_bound_may_stand_on_the_left() => Assert.That(Explainer.For(JaniModel.Parse(Relay)).Property("sure").Check().Holds, Is.True);

    [Test]
    public void A_property_that_is_refused_names_its_path() =>
        Assert.That(() => JaniModel.Parse(Relay).Property("timed"), Refusal("time-bounds").And.Message.Contains("(at $.properties[6].expression"));

    [Test]
    public void A_location_is_printed_by_name()
    {
        var explanation = Explainer.For(JaniModel.Parse(Relay)).Property("six").Explain();
        Assert.That(new[] { explanation.ToString(), explanation.Words.Wording.Describe(new VariableTest("Sender.location", 0)) },
            Has.All.Match("Sender.location ?= ?cold"));
    }

    [TestCase("\"type\": \"mdp\"", "\"type\": \"ma\"", "the model type ma is not supported (at $.type)")]
    [TestCase("\"action\": \"get\"", "\"action\": \"get\", \"rate\": { \"exp\": 1 }",
        "an edge of an MDP cannot have a \"rate\"")]
    [TestCase("\"op\": \"abs\"", "\"op\": \"sin\"", "the operator 'sin' is not supported")]
    [TestCase("\"right\": \"n\"", "\"right\": { \"op\": \"call\", \"function\": \"twice\", \"args\": [\"n\"] }", "'twice' refers to itself")]
    [TestCase("[\"put\", \"get\"]", "[\"put\"]", "needs 2 entries")]
    [TestCase("0.25", "0,25", "decimal comma")]
    public void What_is_not_supported_is_named(string old, string replacement, string message) =>
        Assert.That(() => JaniModel.Parse(Relay.Replace(old, replacement, StringComparison.Ordinal)), Refusal(message));

    [TestCase("qvbs/consensus.2", "K=2", "disagree", "Pmax=? [ F \"finished\"&!\"agree\" ]")]
    [TestCase("qvbs/csma.3-2", "", "time_max", "R{\"time\"}max=? [ F \"all_delivered\" ]")]
    public void A_tree_is_about_as_small_as_for_the_prism_model(string model, string constants, string name, string property) =>
        Assert.That(AskCorpus(model + ".jani", constants, name).Explain().Tree.Size,
            Is.LessThanOrEqualTo(AskCorpus(model + ".prism", constants, property).Explain().Tree.Size + 2));
}
