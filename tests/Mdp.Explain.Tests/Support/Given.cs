using System.Diagnostics;
using FsCheck;
using FsCheck.Fluent;
using NUnit.Framework.Constraints;
using Interval = Mdp.Core.Interval;

namespace Mdp.Explain.Tests;

/// <summary>What many tests start from.</summary>
internal static class Given
{
    /// <summary>Whether to run the rows and the fuzzing that are too slow for every build.</summary>
    public static bool IsThorough => Environment.GetEnvironmentVariable("MDP_EXPLAIN_THOROUGH") == "1";

    public static string LeasePath => Path.Combine(Corpus.Repository, "docs", "lease.prism");

    public static string LeaseProperty => "Pmax=? [ F \"both_write\" ]";

    public static Explainer Lease => Explainer.For(ModelFile.Load(LeasePath)).Property(LeaseProperty);

    public static string Fixture(string name) => Path.Combine(Corpus.Repository, "tests", "Mdp.Explain.Tests", "Fixtures", name);

    public static Explainer Ask(string model, string property) => Explainer.For(PrismModel.Parse(model)).Property(property);

    public static string InCorpus(string path) => Corpus.IsPresent ? Path.Combine(Corpus.Folder, path) : throw new IgnoreException(Corpus.Absent);

    public static Explainer AskCorpus(string path, string constants, string property) => Row.Of(InCorpus(path), constants, property).Explainer();

    /// <summary>One case for each item, or, without the corpus, one that is skipped.</summary>
    public static IEnumerable<TestCaseData> Cases(IEnumerable<object[]> items) => Corpus.IsPresent
        ? items.Select(arguments => new TestCaseData(arguments)
            .SetArgDisplayNames([.. arguments.Select(argument => argument.ToString()!.Replace('"', '\'').Replace('(', '{').Replace(')', '}'))]))
        : [new TestCaseData().Ignore(Corpus.Absent)];

    /// <summary>An interval that holds a value, give or take the tenth digit, and has the default precision.</summary>
    public static Constraint Near(double value, double precision = 1e-6) => new PredicateConstraint<Interval>(interval =>
        interval.Lower <= value * (1 + 2e-10) && interval.Upper >= value * (1 - 2e-10) && interval.RelativeWidth <= precision);

    public static Constraint Refusal(string text) => Throws.InstanceOf<InputException>().With.Message.Contains(text);

    public static void ForAll<T>(Gen<T> inputs, int runs, Action<T> assert) =>
        Prop.ForAll(inputs.ToArbitrary(), assert)
            .Check(Config.QuickThrowOnFailure.WithMaxTest(IsThorough ? runs * 20 : runs).WithReplay(2015, 7).WithQuietOnSuccess(true));

    public static string Program(string name) => (Environment.GetEnvironmentVariable("PATH") ?? "")
        .Split(Path.PathSeparator).Select(folder => Path.Combine(folder, name)).FirstOrDefault(File.Exists)
        ?? throw new IgnoreException($"{name} is not on the path.");

    public static string Output(string program, params string[] arguments)
    {
        using var process = Process.Start(new ProcessStartInfo(program, arguments) { RedirectStandardOutput = true, RedirectStandardError = true })!;
        var errors = process.StandardError.ReadToEndAsync();
        var output = process.StandardOutput.ReadToEnd();
        process.WaitForExit();
        Assert.That((process.ExitCode, errors.Result), Is.EqualTo((0, "")), program);
        return output;
    }
}

/// <summary>A folder that is deleted after the test.</summary>
internal sealed class Scratch : IDisposable
{
    public string Folder { get; } = Directory.CreateTempSubdirectory("mdp é ").FullName;

    public string this[string name] => Path.Combine(Folder, name);

    public string Write(string name, string text) => Write(name, System.Text.Encoding.UTF8.GetBytes(text));

    public string Write(string name, byte[] bytes)
    {
        File.WriteAllBytes(this[name], bytes);
        return this[name];
    }

    public void Dispose() => Directory.Delete(Folder, recursive: true);
}

/// <summary>Progress that is reported on the caller's thread.</summary>
internal sealed class Listener(Action<ExplanationProgress> hear) : IProgress<ExplanationProgress>
{
    public void Report(ExplanationProgress value) => hear(value);
}
