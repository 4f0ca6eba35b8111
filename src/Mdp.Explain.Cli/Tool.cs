using System.CommandLine;
using System.CommandLine.Help;
using Mdp.Core;
using Mdp.Learning;
using Mdp.Reports;

namespace Mdp.Explain.Cli;

/// <summary>The tool: it parses options, makes one call of the library, and prints.</summary>
internal sealed class Tool(Terminal terminal)
{
    private const int Done = 0;
    private const int Stopped = 1;
    private const int BadInput = 2;

    private const string Examples = """
        Examples:
          mdp-explain explain lease.prism --property 'P<=0.05 [ F "both_write" ]'
          mdp-explain explain mer.nm --const n=300,x=0.0001 --property 'Pmax=? [ F "err_G" ]' --out report.html --out tree.json
          mdp-explain check consensus.jani --const K=2 --property disagree --json
          mdp-explain check consensus.prism consensus.props --const K=2
          mdp-explain evaluate mer.nm --const n=3000,x=0.0001 --property 'Pmax=? [ F "err_G" ]' --tree tree.json

        Exit codes: 0 done, 1 a limit stopped it and the best result so far is printed, 2 bad input.
        With several properties, the highest of theirs.
        """;

    private readonly ToolOptions options = new();

    public int Run(string[] args, CancellationToken cancellation)
    {
        var help = new HelpOption();
        var version = new VersionOption();
        options.Root.Options.Add(help);
        options.Root.Options.Add(version);
        var parsed = options.Root.Parse(args.Length == 0 ? ["--help"] : args, new ParserConfiguration { ResponseFileTokenReplacer = null });
        if (parsed.GetResult(help) is not null || (parsed.GetResult(version) is not null && parsed.Action == version.Action))
        {
            parsed.Invoke(new InvocationConfiguration { Output = terminal.Output, Error = terminal.Errors });
            terminal.Output.Write(parsed.GetResult(help) is null ? "" : Examples + "\n");
            return Done;
        }

        try
        {
            var faults = parsed.Errors.SelectMany(error => error.Message.Split(['\n', '\r', '\t'], StringSplitOptions.RemoveEmptyEntries));
            var fault = ToolOptions.UnknownOption(parsed) ?? (parsed.Errors.Count > 0 ? $"{string.Join(' ', faults)} See mdp-explain --help." : null);
            return fault is null ? Execute(parsed, cancellation) : throw new InputException(fault);
        }
        catch (InputException error)
        {
            terminal.Errors.WriteLine(error.Place is null ? $"mdp-explain: {error.Message}" : error.Message);
            return BadInput;
        }
        catch (Exception error) when (error.GetBaseException() is OutOfMemoryException)
        {
            terminal.Errors.WriteLine(
                $"mdp-explain: there is not enough memory: the process may use {GC.GetGCMemoryInfo().TotalAvailableMemoryBytes >> 20} MB. "
                + "Try --max-states, --engine brtdp or a smaller instance.");
            return Stopped;
        }
    }

    private static int CodeOf(StopReason stop) => stop == StopReason.Done ? Done : Stopped;

    private int Execute(ParseResult parsed, CancellationToken cancellation)
    {
        var command = parsed.CommandResult.Command;
        var json = parsed.GetValue(options.Json);

        var outputs = command == options.Explain ? parsed.GetValue(options.Outputs) ?? [] : [];
        Array.ForEach(outputs, path => Report.CheckPath(path, options.InputPaths(parsed)));
        var save = options.Saver(parsed);
        var file = options.Load(parsed);
        var explainer = options.ExplainerFrom(parsed, file);
        if (command == options.Check && options.Property(parsed) is null && file.PropertyNames.Count > 1)
        {
            var all = terminal.WithProgress(progress => explainer.WithProgress(progress).CheckAll(cancellation));
            terminal.Print(json ? all.ToJson() : all.ToString(), json);
            return all.Max(answer => answer.Result is { } result ? CodeOf(result.Stop) : BadInput);
        }

        explainer = options.Property(parsed) is { } property ? explainer.Property(property) : explainer;
        if (command == options.Check)
        {
            var result = terminal.WithProgress(progress => explainer.WithProgress(progress).Check(cancellation));
            terminal.Print(json ? result.ToJson() : result.ToString(), json);
            return CodeOf(result.Stop);
        }

        if (command == options.Evaluate)
        {
            var tree = DecisionTree.Load(parsed.GetRequiredValue(options.Tree));
            var result = terminal.WithProgress(progress => explainer.WithProgress(progress).Evaluate(tree, cancellation));
            terminal.Print(json ? result.ToJson() : result.ToString(), json);
            return CodeOf(result.Stop);
        }

        // The result is printed first, so that a file that cannot be written loses nothing.
        var explanation = terminal.WithProgress(progress => explainer.WithProgress(progress).Explain(cancellation));
        terminal.Print(json ? explanation.ToJson() : explanation.ToString(), json);
        Array.ForEach(outputs, path => save(explanation, path));
        return CodeOf(explanation.Stop);
    }
}
