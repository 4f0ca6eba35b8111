using System.Text.Json;
using Mdp.Search;

namespace Mdp.Explain.Tests;

public class ErrorMeasureTests
{
    /// <summary>Four rounds, in each of which one of two answers is right. The last two rounds matter less and less.</summary>
    private const string Rounds = """
        mdp
        module player
          round : [0..4];
          [left] round<4 -> (round'=round+1);
          [right] round<4 -> (round'=round+1);
        endmodule
        formula stake = round<2 ? 8 : round=2 ? 2 : 1;
        rewards "fine" [left] round=1 | round=3 : stake; [right] round=0 | round=2 : stake; endrewards
        rewards "pay" [left] round=1 | round=3 : -stake; [right] round=0 | round=2 : -stake; round<4 : -5; endrewards
        """;

    private const string LeastFine = "R{\"fine\"}min=? [ F round=4 ]";
    private const string GreatestPay = "R{\"pay\"}max=? [ C<=4 ]";

    /// <summary>Half of all stakes.</summary>
    private const double RandomLoss = 9.5;

    private static IEnumerable<Question> Questions => Question.All;

    [Test]
    public void The_error_bounds_the_exact_one(
        [ValueSource(nameof(Questions))] Question question, [Values(ErrorMeasure.Absolute, ErrorMeasure.Normalised)] ErrorMeasure measure,
        [Values] bool isController) => ForAll(SmallMdp.Any(stiff: false), 12, mdp =>
    {
        var (model, oracle) = (mdp.ToModel(), new Oracle(mdp, question));
        var (optimum, random) = (oracle.Optimum(), oracle.ValueOf(DecisionTree.Leaf(true)));
        var explainer = Explainer.For(model).Property(question.On(mdp, model)).AsController(isController).WithImportance(new() { Runs = 250 });
        explainer = Within(explainer, measure, 0.07);
        var scale = measure == ErrorMeasure.Absolute ? 1 : Distance(optimum, random);
        if (double.IsInfinity(scale))
        {
            Assert.That(() => explainer.Explain(), Refusal("a normalised error has no scale"));
            return;
        }

        var result = explainer.Explain();
        Assert.That(result.Passes && result.Error <= 0.07 && random.IsIn(result.Random), result.ToString());
        foreach (var point in result.Curve)
        {
            var distance = Distance(optimum, oracle.ValueOf(point.Tree));
            Assert.That(distance == 0 || distance / scale <= point.Error * (1 + 1e-9), $"{distance} of {scale} against {result}");
        }
    });

    /// <summary>Only the last round may be lost, so a tree has to tell the first three apart.</summary>
    [Test]
    public void An_optimum_of_0_or_below_has_a_useful_error(
        [Values(LeastFine, GreatestPay)] string property, [Values(ErrorMeasure.Absolute, ErrorMeasure.Normalised)] ErrorMeasure measure,
        [Values] bool isController)
    {
        var (optimum, scale) = (property == LeastFine ? 0 : -20, measure == ErrorMeasure.Absolute ? 1 : RandomLoss);
        var result = Within(Ask(Rounds, property).AsController(isController), measure, 1.1 / scale).Explain();
        using (Assert.EnterMultipleScope())
        {
            Assert.That(optimum, Is.InRange(result.Optimum.Lower, result.Optimum.Upper));
            Assert.That(Math.Abs(result.Random.Lower - optimum), Is.EqualTo(RandomLoss).Within(1e-4));
            Assert.That(result.Passes, result.Summary);
            Assert.That(result.Error * scale, Is.EqualTo(Math.Abs(result.Achieved.Lower - optimum)).Within(1e-4).And.InRange(0.4, 1.1));
            Assert.That(result.Tree.Size, Is.LessThanOrEqualTo(isController ? 5 : 11));
        }
    }

    [Test]
    public void An_error_of_0_asks_for_the_optimum([Values(LeastFine, GreatestPay)] string property, [Values] ErrorMeasure measure)
    {
        var result = Within(Ask(Rounds, property).AsController(), measure, 0).Explain();
        Assert.That((result.Passes, result.Tree.Size), Is.EqualTo((true, 7)), result.ToString());
    }

    /// <summary>The strategy is wrong in the third round, so its fine is 2. Always answering left is fined 9, and no other leaf less.</summary>
    [TestCase(ErrorMeasure.Absolute, 7.0, 2.0)]
    [TestCase(ErrorMeasure.Normalised, 7 / (RandomLoss - 2), 2 / RandomLoss)]
    public void A_given_strategy_is_the_reference_and_is_itself_measured_against_the_optimum(ErrorMeasure measure, double ofLeaf, double ofStrategy)
    {
        var given = Strategy.From((state, choice) => choice.Kind.Label == (state[0] == 0 ? "left" : "right"));
        var result = Within(Ask(Rounds, LeastFine).AsController().WithStrategy(given), measure, ofLeaf * 1.01).Explain();
        using (Assert.EnterMultipleScope())
        {
            Assert.That((result.Passes, result.Tree.Takes), Is.EqualTo((true, new ActionTest("left"))));
            Assert.That(result.Error, Is.EqualTo(ofLeaf).Within(1e-4));
            Assert.That(result.Strategy!.Error, Is.EqualTo(ofStrategy).Within(1e-4));
        }
    }

    [Test]
    public void A_broken_bound_is_broken_by_the_tree_whatever_the_measure([Values] ErrorMeasure measure, [Values] bool isController)
    {
        var explainer = Within(Ask(Rounds, "R{\"fine\"}>=5 [ F round=4 ]").AsController(isController), measure, 0.001).WithPreventions(false);
        var result = explainer.Explain();
        using (Assert.EnterMultipleScope())
        {
            Assert.That((result.Holds, result.Passes), Is.EqualTo((false, true)));
            Assert.That(result.Achieved.Upper, Is.InRange(0.9, 5), "it need not be within the error, so a smaller tree is");
        }
    }

    [Test]
    public void A_bound_that_random_play_breaks_gets_a_tree_within_the_error_of_the_worst_case([Values] bool isController)
    {
        var result = Ask(Rounds, "R{\"fine\"}<=1 [ F round=4 ]").AsController(isController).WithinAbsoluteError(1.1).WithPreventions(false).Explain();
        Assert.That(result.Achieved.Lower, Is.InRange(17.9, 18.6), result.ToString());
    }

    [TestCase("--absolute-error", "1.1", 1.0, "an absolute error of at most 1")]
    [TestCase("--normalised-error", "0.11", 1 / RandomLoss, "of random play's loss")]
    public void The_tool_gives_the_error_in_the_measure_asked_for(string option, string value, double error, string words)
    {
        using var scratch = new Scratch();
        string[] command = ["explain", scratch.Write("m.prism", Rounds), "--property", LeastFine, "--controller", option, value];
        using (Assert.EnterMultipleScope())
        {
            Assert.That(JsonDocument.Parse(ToolTests.Run([.. command, "--json"]).Output).RootElement.GetProperty("error").GetDouble(),
                Is.EqualTo(error).Within(1e-4));
            Assert.That(ToolTests.Run(command).Output, Does.Contain(words));
        }
    }

    [TestCase("--error 0.1 --absolute-error 0.1", "--error and --absolute-error cannot both be given")]
    [TestCase("--normalised-error 0.1 --absolute-error 0.1", "--absolute-error and --normalised-error cannot both be given")]
    [TestCase("--absolute-error -1", "--absolute-error -1: the value must be finite and at least 0")]
    [TestCase("--normalised-error 0,1", "decimal comma")]
    [TestCase("--normalized-error 0.1", "use --normalised-error")]
    public void The_tool_refuses_a_bad_error(string options, string message)
    {
        var run = ToolTests.Run(["explain", LeasePath, "--property", LeaseProperty, .. options.Split(' ')]);
        Assert.That(run.Code == 2 && run.Errors.Contains(message, StringComparison.Ordinal), run.Errors);
    }

    private static Explainer Within(Explainer explainer, ErrorMeasure measure, double error) => measure switch
    {
        ErrorMeasure.Absolute => explainer.WithinAbsoluteError(error),
        ErrorMeasure.Normalised => explainer.WithinNormalisedError(error),
        _ => explainer.WithinError(error),
    };

    private static double Distance(Rational a, Rational b)
    {
        if (a == b)
        {
            return 0;
        }

        return a == Rational.Infinity || b == Rational.Infinity ? double.PositiveInfinity : Math.Abs((a - b).ToDouble());
    }
}
