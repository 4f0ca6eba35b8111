using System.Globalization;
using System.Text.Json;
using System.Text.RegularExpressions;

namespace Mdp.Explain.Tests;

/// <summary>Every sentence is true, and reads well.</summary>
public partial class SentenceTests
{
    private const string Number =
        @"(?:about |just above |just below )?([0-9][0-9.e-]*[0-9]|[0-9]|-?Infinity)(?: to ([0-9][0-9.e-]*[0-9]|[0-9]|Infinity))?";

    private static IEnumerable<Question> Questions => Question.All;

    [TestCase(850, 2, "850")]
    [TestCase(123456789, 4, "123500000")]
    [TestCase(0.00012345, 3, "0.000123")]
    [TestCase(1.5e-7, 3, "1.5e-7")]
    [TestCase(2e20, 6, "2e20")]
    public void A_number_has_an_exponent_only_where_it_needs_one(double value, int digits, string text) =>
        Assert.That(Numbers.Short(value, digits), Is.EqualTo(text));

    [Test]
    public void An_error_of_exactly_seven_percent_reads_so()
    {
        var explainer = Ask("mdp module m s : [0..2]; [a] s=0 -> (s'=1); [b] s=0 -> 0.86:(s'=1) + 0.14:(s'=2); endmodule", "Pmax=? [ F s=1 ]");
        Assert.That(explainer.WithMaxNodes(1).Explain().Summary, Does.EndWith("achieves 0.93, an error of at most 7%."));
        Assert.That(Lease.WithinError(0.07).WithTimeLimit(TimeSpan.Zero).Explain().Summary, Does.EndWith("is not shown to pass the 7% asked for."));
    }

    [Test]
    public void Values_in_one_sentence_have_the_same_digits() => Assert.That(
        ValueText.Together(Objective.Eventually(_ => true), new Interval(0.38281249, 0.38281251), new Interval(0.382812499, 0.3828124999)),
        Is.EqualTo(["0.38281", "0.38281"]));

    [Test]
    public void A_value_is_not_printed_as_the_bound_that_it_breaks() => Assert.That(
        Ask("dtmc module m s : [0..2]; [] s=0 -> 0.10000001:(s'=1) + 0.89999999:(s'=2); endmodule", "P<=0.1 [ F s=1 ]").Explain().Summary,
        Does.Contain("is broken: the probability is just above 0.1"));

    [Test]
    public void After_a_stop_nothing_is_claimed_of_a_given_strategy()
    {
        var result = Lease.WithStrategy(Strategy.From((_, choice) => choice.Index == 0)).WithTimeLimit(TimeSpan.Zero).Explain();
        Assert.That(result.ToString(), Does.Not.Contain("agrees").And.Not.Contain("not near").And.Contain("is not known"));
        Assert.That(result.ToJson(), Does.Contain("\"agreement\": null"));
    }

    [TestCase("Rmax=? [ F done ]", Engine.ValueIteration, false)]
    [TestCase("Pmax=? [ F done ]", Engine.Brtdp, false)]
    [TestCase("Pmax=? [ F done ]", Engine.ValueIteration, true)]
    public void Brtdp_is_advised_only_where_it_can_help(string property, Engine engine, bool isAdvised) =>
        Assert.That(Ask(Samples.Prism, property).WithEngine(engine).WithMaxStates(1).Check().ToString().Contains("brtdp", StringComparison.Ordinal),
            Is.EqualTo(isAdvised));

    [Test]
    public void The_likeliest_run_adds_up_the_branches_to_one_state([Values(8, 66, 500)] int branches)
    {
        var model = new RecordModel<int>(0, s => s > 0 ? [] : [Choice.Random("go", [.. Enumerable.Repeat((0.6 / branches, 1), branches), (0.4, 2)])]);
        var step = Explainer.For(model).Property(model.Eventually(s => s > 0)).Explain().Run!.Single();
        Assert.That((step.Changes.Single().Value, step.Probability), Is.EqualTo((1, 0.6)).Within(1e-12));
    }

    [TestCase("0.1", 400, "(p=1e-400)")]
    [TestCase("0.99999", 1, "(p=0.99999)")]
    public void A_runs_probability_is_neither_0_nor_1_unless_it_is(string chance, int steps, string text) => Assert.That(
        Ask($"mdp module m k : [0..{steps}]; [try] k<{steps} -> {chance}:(k'=k+1) + 1-{chance}:true; endmodule", $"Pmax=? [ F k={steps} ]")
            .Explain().ToString(),
        Does.Contain(text));

    [Test]
    public void Every_number_in_the_text_agrees_with_the_json([ValueSource(nameof(Questions))] Question question, [Values] bool stiff) =>
        ForAll(SmallMdp.Any(stiff), 8, mdp =>
        {
            var model = mdp.ToModel();
            var plain = Explainer.For(model).Property(question.On(mdp, model)).WithImportance(new() { Runs = 250 });
            foreach (var explainer in new[] { plain, plain.WithMaxNodes(3), plain.WithMaxStates(4) })
            {
                var result = explainer.Explain();
                AssertAgreement(result.ToString(), JsonDocument.Parse(result.ToJson()).RootElement);
            }
        });

    private static void AssertAgreement(string text, JsonElement json)
    {
        var summary = Summary().Match(text);
        Assert.That(summary.Success, text);
        AssertCovers(summary.Groups[1], summary.Groups[2], json.GetProperty("optimum"), 4, text);
        Assert.That(Parse(summary.Groups[3].Value), Is.EqualTo(json.GetProperty("nodes").GetInt32()), text);
        AssertCovers(summary.Groups[4], summary.Groups[5], json.GetProperty("achieved"), 4, text);
        var (error, shown) = (Read(json.GetProperty("error")), Error().Match(text));
        Assert.That(text.Contains("with no loss", StringComparison.Ordinal), Is.EqualTo(error == 0), text);
        Assert.That(!shown.Success
            || (Parse(shown.Groups[1].Value) / 100 is var bound && bound >= error * 0.9995 && bound <= Math.Max(error * 1.011, 1e-6)), text);
        if (RandomPlay().Match(text) is { Success: true } random)
        {
            AssertCovers(random.Groups[1], random.Groups[2], json.GetProperty("random"), 2, text);
        }

        foreach (var (note, leaf) in Leaves().Matches(text).Zip(json.GetProperty("leaves").EnumerateArray()))
        {
            Assert.That(Parse(note.Groups[1].Value) / 100, Is.EqualTo(leaf.GetProperty("share").GetDouble()).Within(0.01), text);
            AssertCovers(note.Groups[2], note.Groups[3], leaf.GetProperty("ifFlipped"), 2, text);
        }

        var run = json.TryGetProperty("run", out var steps)
            ? steps.EnumerateArray().Select(step => step.GetProperty("probability").GetDouble()).ToList()
            : [];
        Assert.That(run.Count == 0 || text.Contains($"in {run.Count} step", StringComparison.Ordinal), text);
        Assert.That(Chances().Matches(text).Sum(chance => Math.Log(Parse(chance.Groups[1].Value))),
            Is.EqualTo(run.Sum(Math.Log)).Within(0.005 * run.Count), text);
    }

    /// <summary>One number is both ends, to at least some digits. Two numbers enclose the interval.</summary>
    private static void AssertCovers(Group first, Group second, JsonElement interval, int digits, string text)
    {
        var (lower, upper, shown) = (Read(interval.GetProperty("lower")), Read(interval.GetProperty("upper")), Parse(first.Value));
        var slack = 5.01 * Math.Pow(10, -digits);
        Assert.That(second.Success
            ? shown <= lower && Parse(second.Value) >= upper
            : lower >= shown * (1 - slack) && upper <= shown * (1 + slack), text);
    }

    private static double Read(JsonElement number) => number.ValueKind == JsonValueKind.String ? Parse(number.GetString()!) : number.GetDouble();

    private static double Parse(string text) => double.Parse(text, CultureInfo.InvariantCulture);

    [GeneratedRegex($" is {Number}, and a tree of ([0-9]+) nodes? achieves {Number},")]
    private static partial Regex Summary();

    [GeneratedRegex("an error of (?:at most|about) ([0-9.e-]+)%")]
    private static partial Regex Error();

    [GeneratedRegex($"[Rr]andom play achieves {Number}")]
    private static partial Regex RandomPlay();

    [GeneratedRegex($@"\(in (?:under )?([0-9]+)% of decisions; flipped: {Number}\)")]
    private static partial Regex Leaves();

    [GeneratedRegex(@"\(p=([0-9.e-]+)\)")]
    private static partial Regex Chances();
}
