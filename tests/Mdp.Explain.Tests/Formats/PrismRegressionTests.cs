using System.Globalization;
using System.Text.RegularExpressions;

namespace Mdp.Explain.Tests;

/// <summary>Part of PRISM's own regression suite. Each property gives its RESULT or is refused by name, and the refused ones are listed.</summary>
public partial class PrismRegressionTests
{
    [Test]
    public void Each_property_gives_its_result_or_is_on_the_list_of_refusals()
    {
        var (root, refused, answered) = (InCorpus("prism-tests"), new List<string>(), 0);
        foreach (var file in Directory.GetFiles(root, "*.props", SearchOption.AllDirectories).Order(StringComparer.Ordinal))
        {
            var runs = File.Exists(file + ".args")
                ? File.ReadAllLines(file + ".args").Where(line => line.Length > 0).Select(line => line.Split(' ')[1]).Distinct()
                : [""];
            var causes = new List<(int Number, string Cause)>();
            foreach (var constants in runs)
            {
                var model = ModelFile.LoadWithProperties(ModelName().Match(file).Value, file, Constant.ParseList(constants));
                foreach (var (index, name) in model.PropertyNames.Index())
                {
                    try
                    {
                        var result = Explainer.For(model).Property(name).Check();
                        AssertResult(result, Expected(file, constants)[index], file, name);
                        answered++;
                    }
                    catch (InputException) when (Expected(file, constants)[index].StartsWith("Error", StringComparison.Ordinal))
                    {
                        answered++;
                    }
                    catch (UnsupportedInputException refusal)
                    {
                        causes.Add((index + 1, refusal.Cause.Split(" is not supported")[0]));
                    }
                }
            }

            refused.AddRange(causes.GroupBy(item => item.Cause, (cause, items) =>
                $"{Path.GetRelativePath(root, file).Replace('\\', '/')} {string.Join(',', items.Select(item => item.Number))}: {cause}"));
        }

        using (Assert.EnterMultipleScope())
        {
            Assert.That(answered, Is.GreaterThan(200));
            Assert.That(refused, Is.EqualTo(File.ReadAllLines(Fixture("refused-properties.txt"))), string.Join('\n', refused));
        }
    }

    private static void AssertResult(CheckResult result, string expected, string file, string name)
    {
        var where = $"{file}, property {name}";
        if (Path.GetFileName(file) == "negative-rewards.prism.props")
        {
            // PRISM refuses this. Knuth's die takes 11/3 flips, and here each earns -1.
            Assert.That(new Interval(-result.Optimum.Upper, -result.Optimum.Lower), Near(11.0 / 3), where);
        }
        else if (bool.TryParse(expected, out var holds))
        {
            Assert.That(result.Holds, Is.EqualTo(holds), where);
        }
        else
        {
            var value = expected.Split('/').Select(part => double.Parse(part, CultureInfo.InvariantCulture)).Aggregate((a, b) => a / b);
            Assert.That(result.Optimum, Near(value), where);
        }
    }

    /// <summary>The last RESULT above each property that applies to these constants.</summary>
    private static List<string> Expected(string file, string constants)
    {
        var (results, last) = (new List<string>(), "");
        foreach (var line in File.ReadAllLines(file).Select(line => line.Trim()))
        {
            last = ResultLine().Match(line) is { Success: true } match && constants.Contains(match.Groups[1].Value, StringComparison.Ordinal)
                ? match.Groups[2].Value
                : last;
            results.AddRange(line.Length > 0 && !line.StartsWith("//", StringComparison.Ordinal)
                && !line.StartsWith("const", StringComparison.Ordinal) ? [last] : []);
        }

        return results;
    }

    [GeneratedRegex(@"^.*\.(nm|pm|prism)(?=\.)")]
    private static partial Regex ModelName();

    [GeneratedRegex(@"RESULT(?: \((.*)\))?: *(\S+)")]
    private static partial Regex ResultLine();
}
