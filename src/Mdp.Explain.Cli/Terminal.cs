using System.Diagnostics;
using System.Globalization;
using Spectre.Console;

namespace Mdp.Explain.Cli;

/// <summary>
/// Where the tool writes: results to the output, and progress and faults to the errors. Spectre.Console is loaded only for a real terminal.
/// </summary>
internal sealed class Terminal(TextWriter output, TextWriter errors)
{
    public TextWriter Output => output;

    public TextWriter Errors => errors;

    public bool StylesOutput { get; init; }

    public bool AnimatesErrors { get; init; }

    /// <summary>How long a run may be silent before plain lines of progress begin, and the time between them.</summary>
    public TimeSpan Patience { get; init; } = TimeSpan.FromSeconds(1);

    public T WithProgress<T>(Func<IProgress<ExplanationProgress>, T> work)
    {
        if (AnimatesErrors)
        {
            return Animate(work);
        }

        var clock = Stopwatch.StartNew();
        return work(new Reporter(progress =>
        {
            if (clock.Elapsed >= Patience)
            {
                errors.WriteLine(Describe(progress));
                clock.Restart();
            }
        }));
    }

    public void Print(string text, bool isJson)
    {
        if (StylesOutput && !isJson)
        {
            Highlighter.Write(ConsoleOn(output), text);
        }
        else
        {
            output.WriteLine(text);
        }
    }

    private static IAnsiConsole ConsoleOn(TextWriter writer) =>
        AnsiConsole.Create(
            new AnsiConsoleSettings { Out = new AnsiConsoleOutput(writer), Ansi = AnsiSupport.Yes, Interactive = InteractionSupport.Yes });

    private static string Describe(ExplanationProgress progress) =>
        string.Create(CultureInfo.InvariantCulture, $"{progress.Stage}: {progress.States:N0} states")
        + (progress.Bounds is { } bounds ? $", optimum {bounds}" : "")
        + (progress.FewestNodes is { } fewest ? string.Create(CultureInfo.InvariantCulture, $", at least {fewest} nodes needed") : "")
        + (progress.Tree is { } tree
            ? string.Create(CultureInfo.InvariantCulture, $", best tree {tree.Size} nodes (error {progress.Error:G3})")
            : "");

    private T Animate<T>(Func<IProgress<ExplanationProgress>, T> work) =>
        ConsoleOn(errors).Status().Start("Starting", status => work(new Reporter(progress => status.Status(Markup.Escape(Describe(progress))))));

    private sealed class Reporter(Action<ExplanationProgress> report) : IProgress<ExplanationProgress>
    {
        public void Report(ExplanationProgress value) => report(value);
    }
}
