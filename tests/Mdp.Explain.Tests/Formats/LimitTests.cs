namespace Mdp.Explain.Tests;

public class LimitTests
{
    [Test]
    public void A_sum_of_ten_thousand_terms_is_read_on_a_small_stack([Values] bool inJani)
    {
        var text = inJani
            ? File.ReadAllText(Fixture("relay.jani")).Replace("""{ "op": "¬", "exp": "over" }""", """{"op":"≥","right":0,"left":"""
                + Repeat("""{"op":"+","right":"got","left":""", 10_000) + "0" + Repeat("}", 10_001), StringComparison.Ordinal)
            : $"module m s : [0..1] init 1; [] s{Repeat("+s", 9_999)}=10000 -> (s'=0); endmodule";
        var task = new Task<Interval>(() =>
            Explainer.For(inJani ? JaniModel.Parse(text) : PrismModel.Parse(text)).Property(inJani ? "six" : "Pmax=? [ F s=0 ]").Check().Optimum);
        new Thread(task.RunSynchronously, 256 * 1024).Start();
        Assert.That(task.Result, Near(1));
    }

    [Test]
    public void A_model_of_eight_thousand_commands_is_compiled_in_pieces() => Assert.That(
        Ask("module m s : [0..8000]; "
            + $"{string.Concat(Enumerable.Range(0, 8000).Select(i => $"[a{i % 3}] s={i} -> (s'={Math.Min(8000, i + 1000)}); "))} endmodule",
            "Pmin=? [ F s=8000 ]").Check().Optimum, Near(1));

    [Test]
    public void Nesting_past_the_limit_is_refused([Values("(", "!", "-", "min(", "true?1:")] string opening) =>
        Assert.That(() => PrismModel.Parse($"formula f = {Repeat(opening, 200_000)}"), Refusal("levels of nesting"));

    [Test]
    public void Json_nested_past_the_limit_is_refused() => Assert.That(() => JaniModel.Parse("{\"a\":" + Repeat("[", 200_000)), Refusal("depth"));

    [Test]
    public void Formulas_that_double_are_refused() => Assert.That(
        () => PrismModel.Parse(
            "module m s : [0..1]; [] f60>0 -> true; endmodule formula f0 = s; "
                + $"{string.Concat(Enumerable.Range(0, 60).Select(i => $"formula f{i + 1} = f{i}+f{i}; "))}"),
        Refusal("limit of 1,000,000 nodes"));

    [Test]
    public void A_long_chain_of_formulas_needs_no_stack() => Assert.That(
        Ask($"{string.Concat(Enumerable.Range(0, 50_000).Select(i => $"formula f{i} = f{i + 1}; "))} formula f50000 = s; "
            + "module m s : [0..1]; endmodule",
            "Pmax=? [ F f0=0 ]").Check().Optimum, Near(1));

    [Test]
    public void A_state_with_billions_of_choices_is_refused() => Assert.That(
        () => Ask(string.Concat(Enumerable.Range(0, 40).Select(i => $"module m{i} [a] true -> true; [a] true -> true; endmodule ")),
            "Pmax=? [ F false ]").Check(), Refusal("limit of"));

    [Test]
    public void A_file_past_the_limit_is_refused_unread()
    {
        using var scratch = new Scratch();
        using (var file = File.Create(scratch["huge.prism"]))
        {
            file.SetLength(2L << 30);
        }

        Assert.That(() => ModelFile.Load(scratch["huge.prism"]), Refusal("limit of 1 GB"));
    }

    private static string Repeat(string text, int times) => string.Concat(Enumerable.Repeat(text, times));
}
