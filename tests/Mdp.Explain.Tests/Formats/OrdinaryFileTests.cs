using System.Text;

namespace Mdp.Explain.Tests;

public class OrdinaryFileTests
{
    private static readonly Dictionary<string, Func<string, byte[]>> Ways = new()
    {
        ["UTF-8 with a mark"] = text => [.. Encoding.UTF8.Preamble, .. Encoding.UTF8.GetBytes(text)],
        ["UTF-16 with a mark"] = text => [.. Encoding.Unicode.Preamble, .. Encoding.Unicode.GetBytes(text)],
        ["UTF-16 big-endian without one"] = Encoding.BigEndianUnicode.GetBytes,
        ["Windows-1252"] = text => text.Contains('≤', StringComparison.Ordinal)
            ? Encoding.UTF8.GetBytes(text)
            : CodePagesEncodingProvider.Instance.GetEncoding(1252)!.GetBytes(text),
        ["CR LF"] = text => Encoding.UTF8.GetBytes(text.ReplaceLineEndings("\r\n")),
        ["CR and no last newline"] = text => Encoding.UTF8.GetBytes(text.TrimEnd().ReplaceLineEndings("\r")),
        ["tabs"] = text => Encoding.UTF8.GetBytes(text.Replace(' ', '\t')),
        ["non-breaking spaces"] = text => Encoding.UTF8.GetBytes(text.Replace(' ', '\u00A0')),
    };

    private static IEnumerable<string> WayNames => Ways.Keys;

    [Test]
    public void Every_text_format_is_read_as_people_save_it([ValueSource(nameof(WayNames))] string way)
    {
        using var scratch = new Scratch();
        string Save(string name, string text) => scratch.Write(name, Ways[way](text));
        var prism = ModelFile.LoadWithProperties(Save("my modèl.PRISM", Samples.Prism), Save("m.PROPS", Samples.Properties));
        var explicitFiles = Samples.Explicit.Select(file => Save(file.Key.ToUpperInvariant(), file.Value)).ToList();
        var best = Explainer.For(prism).Property("best");
        var tree = DecisionTree.Load(
            Save("t.JSON", DecisionTree.Split(new ActionTest("safe"), DecisionTree.Leaf(true), DecisionTree.Leaf(false)).ToJson()));
        using (Assert.EnterMultipleScope())
        {
            Assert.That(best.Evaluate(tree).Achieved, Near(0.25));
            Assert.That(Explainer.For(prism).Property("2").Check().Optimum, Near(3));
            Assert.That(best.WithStrategy(prism.LoadStrategy(Save("s.TXT", "(0, false) = safe\n"))).Explain().Optimum, Near(0.25));
            Assert.That(Explainer.For(ModelFile.Load(explicitFiles[0])).Property("R{\"cost\"}max=? [ F done ]").Check().Optimum, Near(3));
            Assert.That(Explainer.For(ModelFile.Load(Save("r.JANI", File.ReadAllText(Fixture("relay.jani"))))).Property(
                "steps").Check().Optimum, Near(2));
        }
    }

    [Test]
    public void A_property_pasted_from_a_paper_is_read() =>
        Assert.That(Ask(Samples.Prism, "P≥0.2\u00A0[ F “goal” ∧ ¬(s = −1) ]").Check().Holds, Is.True);

    [Test]
    public void The_locale_changes_no_input_or_output([Values("de-DE", "sv-SE", "tr-TR", "ar-SA")] string name)
    {
        var (original, expected) = (System.Globalization.CultureInfo.CurrentCulture, Everything());
        var culture = (System.Globalization.CultureInfo)System.Globalization.CultureInfo.GetCultureInfo(name).Clone();
        (culture.NumberFormat.NumberDecimalSeparator, culture.NumberFormat.NegativeSign) = (",", "−");
        System.Globalization.CultureInfo.CurrentCulture = culture;
        try
        {
            Assert.That(Everything(), Is.EqualTo(expected));
        }
        finally
        {
            System.Globalization.CultureInfo.CurrentCulture = original;
        }

        static string[] Everything()
        {
            var model = PrismModel.Parse(Samples.Prism.Replace("p = 0.75", "p", StringComparison.Ordinal), ("p", 0.75));
            var explanation = Explainer.For(model).Property("P<=0.6 [ F s=-1 ]").Explain();
            return [explanation.ToJson(), .. Enum.GetValues<Reports.ReportFormat>().Select(format => Reports.Report.Render(explanation, format))];
        }
    }
}
