using System.Reflection;
using System.Text.RegularExpressions;

namespace Mdp.Explain.Tests;

/// <summary>Every C# block is compiled and run. A text block must follow it, with all that it prints.</summary>
public partial class DocumentationTests
{
    private static IEnumerable<string> Pages =>
        [Path.Combine(Corpus.Repository, "README.md"),
            .. Directory.GetFiles(Path.Combine(Corpus.Repository, "docs"), "*.md").Order(StringComparer.Ordinal)];

    private static IEnumerable<TestCaseData> Snippets => Pages.SelectMany(page => Blocks().Matches(File.ReadAllText(page))
        .Select((block, i) => new TestCaseData(block.Groups["code"].Value, block.Groups["output"].Value)
            .SetArgDisplayNames($"{Path.GetFileNameWithoutExtension(page)} {i + 1}")));

    [TestCaseSource(nameof(Snippets))]
    public void A_snippet_runs_and_prints_what_the_page_shows(string code, string expected)
    {
        Assert.That(expected, Is.Not.Empty, "The page must show what the snippet prints.");
        using var scratch = new Scratch();
        using var output = new StringWriter();
        File.Copy(LeasePath, Path.Combine(Directory.CreateDirectory(scratch["docs"]).FullName, "lease.prism"));
        var (assembly, console, folder) = (Compiler.Compile(code), Console.Out, Environment.CurrentDirectory);
        try
        {
            Console.SetOut(output);
            Environment.CurrentDirectory = scratch.Folder;
            var method = assembly.EntryPoint
                ?? assembly.GetTypes().SelectMany(type => type.GetMethods()).Single(method => method.IsDefined(typeof(TestAttribute)));
            method.Invoke(method.IsStatic ? null : Activator.CreateInstance(method.DeclaringType!), method.IsStatic ? [Array.Empty<string>()] : []);
        }
        catch (TargetInvocationException error) when (error.InnerException is BoundAssertionException failure)
        {
            output.WriteLine(failure.Message);
        }
        finally
        {
            Console.SetOut(console);
            Environment.CurrentDirectory = folder;
        }

        Assert.That(output.ToString().ReplaceLineEndings("\n"), Is.EqualTo(expected));
    }

    [Test]
    public void Every_link_between_pages_leads_to_a_file() => Assert.That(
        Pages.SelectMany(page => Links().Matches(File.ReadAllText(page))
            .Select(link => Path.Combine(Path.GetDirectoryName(page)!, link.Groups[1].Value))).ToList(), Is.Not.Empty.And.All.Exist);

    [Test]
    public void The_walkthrough_mends_its_model()
    {
        var (page, text) = (File.ReadAllText(Path.Combine(Corpus.Repository, "docs", "walkthrough.md")), File.ReadAllText(LeasePath));
        const string Bound = "P<=0.05 [ F \"both_write\" ]";
        using (Assert.EnterMultipleScope())
        {
            Assert.That(page, Does.Contain(Ask(text, Bound).Explain().ToString()));
            Assert.That(page,
                Does.Contain(Ask(text.Replace("[write1] ", "[write1] !(left<=1) & ", StringComparison.Ordinal), Bound).Check()
                    .ToString()).And.Contain("holds"));
        }
    }

    [GeneratedRegex(@"```csharp\n(?<code>.*?)```\n(\n```text\n(?<output>.*?)```)?", RegexOptions.Singleline)]
    private static partial Regex Blocks();

    [GeneratedRegex(@"\]\((?!https?:)([^)#]+)")]
    private static partial Regex Links();
}
