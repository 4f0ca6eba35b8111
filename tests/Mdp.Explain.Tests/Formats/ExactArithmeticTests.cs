using FsCheck.Fluent;

namespace Mdp.Explain.Tests;

public class ExactArithmeticTests
{
    [TestCase("1 - 0.7*X - 0.3*X = 0 & 0.1*X + 0.2 = 0.3 & !(0.1*X*3 > 0.3) & 0.1*X*3 <= 0.3")]
    [TestCase("floor(4.35*X*100) = 435 & ceil(0.07*X*100) = 7 & round(1.005*X*100) = 101 & floor(-0.1*X*30) = -3")]
    [TestCase("floor(log(1000*X, 10)) = 3 & ceil(log(125*X, 5)) = 3 & pow(0.1*X, 2) = 0.01")]
    [TestCase("1 - (1 - 1e-30*X) > 0 & 1 + 1e-30*X != 1 & pow(0.5*X, 2000) > 0 & (X+6) % 4 = 3")]
    public void A_tie_is_decided_exactly_compiled_and_folded(string expression) => Assert.That(
        new[] { "v", "c" }.Select(name => Ask("dtmc const c = 1; module m v : [0..9] init 1; endmodule",
            $"P=? [ F {expression.Replace("X", name, StringComparison.Ordinal)} ]").Check().Optimum), Has.All.Matches(Near(1)));

    [Test]
    public void What_is_left_of_a_distribution_is_no_edge_and_no_reward() => ForAll(Gen.Choose(1, 98).Zip(Gen.Elements("1", "(s+1)")), 60, pair =>
    {
        var (p, q, one) = ($"0.{pair.Item1:00}*{pair.Item2}", $"0.{100 - pair.Item1:00}", pair.Item2);
        var model = $"mdp module m s : [0..2]; [] s=0 -> {p}:true + {q}:(s'=1) + ({one}-{p}-{q}):(s'=2); "
            + $"endmodule rewards true : 1-{p}-{q}; endrewards";
        Assert.That((Ask(model, "P>=1 [ F s=1 ]").Check().Holds, Ask(model, "Rmax=? [ F s=1 ]").Check().Optimum),
            Is.EqualTo((true, new Interval(0, 0))));
    });

    [TestCase("1e-30")]
    [TestCase("(1-(1-1e-30*(s+1)))")]
    public void A_tiny_weight_stays_an_edge(string weight) => Assert.That(
        Ask($"mdp module m s : [0..2]; [] s=0 -> {weight}:(s'=2) + (1-{weight}):(s'=1); endmodule", "Pmax=? [ F s=2 ]").Check().Optimum, Near(1e-30));

    [Test]
    public void A_constant_given_as_a_third_is_one() => Assert.That(
        Explainer.For(PrismModel.Parse("const double p; module m s : [0..2]; [] s=0 -> 3*p:(s'=1) + (1-3*p):(s'=2); endmodule", ("p", 1.0 / 3)))
            .Property("P>=1 [ F s=1 ]").Check().Holds, Is.True);

    [TestCase(0.9, 0.1, 1 - 0.9 - 0.1, false)]
    [TestCase(0.7, 0.3, 1 - 0.7 - 0.3, false)]
    [TestCase(0.7, 0.3, 1e-30, true)]
    [TestCase(0.5, 0.5, 1.0 / (1L << 60), true)]
    public void A_hosts_residue_is_no_edge(double first, double second, double rest, bool isEdge)
    {
        var record = new RecordModel<int>(0, state => state > 0 ? [] : [Choice.Random("go", (rest, 2), (first, 1), (second, 1))]);
        var sparse = new SparseModel([0, 1, 1, 1], [0, 3], [2, 1, 1], [rest, first, second], [], []);
        Assert.That(new HostModel<int>[] { record, sparse }.Select(model =>
            Explainer.For(model).Property(model.Eventually(state => state == 1).AtLeast(1)).Check().Holds),
            Is.All.EqualTo(!isEdge));
    }

    [Test]
    public void A_fraction_rounds_as_the_runtime_reads_its_decimal() =>
        ForAll(Gen.Choose(1, int.MaxValue).Three().Zip(Gen.Choose(-300, 250)), 300, parts =>
    {
        var text = $"{parts.Item1.Item1}{parts.Item1.Item2}.{parts.Item1.Item3}e{Numbers.Whole(parts.Item2)}";
        Assert.That(Ratio.Parse(text)!.ToDouble(), Is.EqualTo(double.Parse(text, System.Globalization.CultureInfo.InvariantCulture)));
    });
}
