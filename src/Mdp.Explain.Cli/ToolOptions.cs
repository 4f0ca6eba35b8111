using System.CommandLine;
using System.CommandLine.Parsing;
using System.Globalization;
using Mdp.Core;
using Mdp.Formats;
using Mdp.Reports;

namespace Mdp.Explain.Cli;

/// <summary>The commands and options, and what each means to an <see cref="Explainer"/>.</summary>
internal sealed class ToolOptions
{
    private readonly Argument<string> model = new("MODEL") { Description = "A PRISM model, or a .jani, .drn, .umb or .tra file" };
    private readonly Argument<string> secondPath = new("PROPERTIES") { Description = "A PRISM properties file", Arity = ArgumentArity.ZeroOrOne };
    private readonly Option<string> property =
        Text("--property", "TEXT", "A PRISM property, or the name or number of one [default: the only one there is; for check, all]");
    private readonly Option<string> properties = Text("--properties", "FILE", "A PRISM properties file");
    private readonly Option<string[]> constants = new("--const") { HelpName = "a=1,b=0.5", Description = "Values of open constants" };
    private readonly Option<string> engine = Text("--engine", "auto|vi|brtdp",
        "The whole state space (vi), or only the part that matters (brtdp) [default: auto]").AcceptOnlyFromAmong("auto", "vi", "brtdp");
    private readonly Option<string> precision = Text("--precision", "NUMBER", "The relative width of the intervals [default: 1e-6]");
    private readonly Option<string> error =
        Text("--error", "NUMBER", "The relative error that the tree may have; 0 is as little as the precision can tell [default: 0.01]");
    private readonly Option<string> maxNodes = Text("--max-nodes", "COUNT", "The best tree of at most this size, whatever its error");
    private readonly Option<string> absoluteError = Text("--absolute-error", "NUMBER",
        "In place of --error: the distance from the optimum that the tree may have");
    private readonly Option<string> normalisedError =
        Text("--normalised-error", "NUMBER", "In place of --error: the share of the gap between the optimum and random play that the tree may lose");

    private readonly Option<bool> controller =
        new("--controller") { Description = "Ask for a tree that tests only the state, with an action at each leaf" };
    private readonly Option<bool> richTests = new("--rich-tests") { Description = "Let the tree test the model's own guards, formulas and labels" };
    private readonly Option<bool> prove = new("--prove") { Description = "Go on to prove that no smaller tree passes" };
    private readonly Option<string> strategy = Text("--strategy", "FILE", "Explain this strategy, from Storm or PRISM, in place of the optimum");
    private readonly Option<string> learner =
        Text("--learner", "search|c45", "Search by value, or the paper's method alone [default: search]").AcceptOnlyFromAmong("search", "c45");
    private readonly Option<string> confidence =
        Text("--confidence", "NUMBER", "Judge a tree by simulation, with this confidence, where its chain is too large to solve");
    private readonly Option<string> className = Text("--class", "NAME", "Write .cs as this class, such as Shop.RetryTree, with named parameters");
    private readonly Option<bool> noPreventions = new("--no-preventions", "--no-mends") { Description = "Do not look for mends of a broken bound" };
    private readonly Option<string[]> environment = new("--environment")
    {
        HelpName = "crash,lose",
        Description = "The labels or modules whose choices the system does not control",
    };
    private readonly Option<string> fair = Text("--fair", "weak|strong|states", "Count only the runs that are fair in this sense")
        .AcceptOnlyFromAmong("weak", "strong", "states");
    private readonly Option<string> fairTo = Text("--fair-to", "modules|actions", "The parties of weak and strong fairness [default: modules]")
        .AcceptOnlyFromAmong("modules", "actions");
    private readonly Option<bool> prismFair = new("-fair") { Hidden = true, Arity = ArgumentArity.Zero };
    private readonly Option<string[]> kept = new("--keep") { HelpName = "PROPERTY", Description = "A bound that a mend must keep; may be repeated" };
    private readonly Option<string[]> varied =
        new("--vary") { HelpName = "NAME=LOW:HIGH", Description = "A constant that a mend may change, and its range; may be repeated" };
    private readonly Option<string> seed = Text("--seed", "NUMBER", "The same seed gives the same tree on any number of cores [default: 1]");
    private readonly Option<string> timeLimit = Text("--time-limit", "SECONDS", "Stop after this long, with the best result so far");
    private readonly Option<string> maxStates = Text("--max-states", "COUNT", "Store at most this many states [default: what fits in memory]");
    private readonly Option<string> threads = Text("--threads", "COUNT", "Use at most this many cores [default: all]");

    public ToolOptions()
    {
        Tree.Required = true;

        // PRISM's and Storm's spellings.
        Array.ForEach(["-pf", "-prop", "-property", "--prop", "-pctl"], property.Aliases.Add);
        Array.ForEach(["-const", "--constants"], constants.Aliases.Add);
        Explain = With(new("explain", "Find a small decision tree, and certify what it achieves"),
            error, absoluteError, normalisedError, maxNodes, controller, richTests, prove,
            strategy, learner, confidence, kept, varied, noPreventions, Outputs, className);
        Check = With(new("check", "Bound the optimum, or decide the property's bound"));
        Evaluate = With(new("evaluate", "Bound what a given tree achieves"), Tree, confidence);
        Root = new Command(
            "mdp-explain", "Says why a probabilistic system fails, as a small decision tree with a checked guarantee.") { Explain, Check, Evaluate };
    }

    public Command Root { get; }

    public Command Explain { get; }

    public Command Check { get; }

    public Command Evaluate { get; }

    public Option<string> Tree { get; } = Text("--tree", "FILE", "The tree file");

    public Option<string[]> Outputs { get; } =
        new("--out") { HelpName = "FILE", Description = "Write .html, .json, .txt, .svg, .dot, .cs, .c, .tra or the mended .prism; may be repeated" };

    public Option<bool> Json { get; } = new("--json") { Description = "Print one JSON object" };

    /// <summary>How <see cref="Explain"/> writes a result to a path.</summary>
    public Action<Explanation, string> Saver(ParseResult parsed)
    {
        if (parsed.GetResult(className)?.GetValueOrDefault<string>() is not { } name)
        {
            return Report.Save;
        }

        try
        {
            CSharpExport.CheckClassName(name);
        }
        catch (ArgumentException)
        {
            throw new InputException($"--class {name}: expected the name of a class, such as Shop.RetryTree");
        }

        return (parsed.GetValue(Outputs) ?? []).Any(IsCSharp)
            ? Save
            : throw new InputException("--class names the class in a .cs file; add --out FILE.cs");

        void Save(Explanation result, string path)
        {
            if (IsCSharp(path))
            {
                result.SaveCSharp(path, name);
            }
            else
            {
                result.Save(path);
            }
        }

        static bool IsCSharp(string path) => path.EndsWith(".cs", StringComparison.OrdinalIgnoreCase);
    }

    /// <summary>The files that <see cref="Explain"/> reads.</summary>
    public IEnumerable<string> InputPaths(ParseResult parsed) =>
        new[] { parsed.GetValue(model), PropertiesPath(parsed), parsed.GetValue(strategy) }.OfType<string>();

    /// <summary>The property's text, name or number, unless <c>--property</c> is missing or names a file, as Storm's may.</summary>
    public string? Property(ParseResult parsed) => parsed.GetValue(property) is { } text && text != PropertiesPath(parsed) ? text : null;

    /// <summary>An option that is not ours has been taken for a path. This says which of ours is meant.</summary>
    public static string? UnknownOption(ParseResult parsed)
    {
        var unknown = parsed.Tokens.Where(token => token.Type == TokenType.Argument && parsed.CommandResult.Children.OfType<ArgumentResult>()
            .Any(argument => argument.Tokens.Contains(token))).Select(token => token.Value).Concat(parsed.UnmatchedTokens)
            .FirstOrDefault(text => text is ['-', _, ..] && !File.Exists(text));
        var advice = unknown?.TrimStart('-') switch
        {
            "prism" or "jani" or "drn" or "explicit-drn" or "importmodel" => "give the model's path without an option",
            "exportstrat" or "exportscheduler" or "exportresults" or "exportresult" => "use --out with explain, or --json",
            "epsilon" or "e" or "eps" => "use --precision",
            "normalized-error" => "use --normalised-error",
            "timeout" or "t" => "use --time-limit",
            "janiproperty" or "jprop" => "use --property",
            "explicit" or "ex" or "sparse" or "hybrid" or "mtbdd" => "use --engine, or leave it out",
            var name when parsed.CommandResult.Command.Options.Any(option => option.Name == $"--{name}") => $"use --{name}",
            _ => "see mdp-explain --help",
        };
        return unknown is null ? null : $"there is no option {unknown} here; {advice}";
    }

    public ModelFile Load(ParseResult parsed) => ModelFile.LoadWithProperties(
        parsed.GetRequiredValue(model), PropertiesPath(parsed), (parsed.GetValue(constants) ?? []).SelectMany(Constant.ParseList));

    /// <summary>Everything but the property.</summary>
    public Explainer ExplainerFrom(ParseResult parsed, ModelFile file)
    {
        var explainer = Explainer.For(file)
            .WithEngine(Given(engine) switch { "vi" => Engine.ValueIteration, "brtdp" => Engine.Brtdp, _ => Engine.Automatic })
            .WithLearner(Given(learner) == "c45" ? Learner.C45 : Learner.Search)
            .WithPreventions(parsed.GetResult(noPreventions) is null || !parsed.GetValue(noPreventions))
            .WithEnvironment(Names(environment))
            .WithFairness(FairnessFrom(Given(fair), IsSet(prismFair), Given(fairTo)), Given(fairTo) == "actions" ? FairTo.Actions : FairTo.Modules)
            .WithRichTests(IsSet(richTests))
            .WithProof(IsSet(prove))
            .AsController(IsSet(controller));
        if (new[] { error, absoluteError, normalisedError }.Where(option => Given(option) is not null).ToList() is [var first, var second, ..])
        {
            throw new InputException($"{first.Name} and {second.Name} cannot both be given: a tree has one measure of error");
        }

        Set(absoluteError, value => explainer.WithinAbsoluteError(value));
        Set(normalisedError, value => explainer.WithinNormalisedError(value));
        Set(precision, value => explainer.WithPrecision(value));
        Set(error, value => explainer.WithinError(value));
        Set(confidence, value => explainer.WithConfidence(value));
        Set(maxNodes, value => explainer.WithMaxNodes(Whole(value)));
        Set(seed, value => explainer.WithSeed(Math.Abs(value) <= int.MaxValue
            ? Whole(value)
            : throw new ArgumentOutOfRangeException(null, "The value must fit in 32 bits.")));
        Set(timeLimit, value => explainer.WithTimeLimit(TimeSpan.FromSeconds(Math.Clamp(value, -1, 1e9))));
        Set(maxStates, value => explainer.WithMaxStates(Whole(value)));
        Set(threads, value => explainer.WithParallelism(Whole(value)));
        explainer = All(kept).Aggregate(explainer, (own, text) => own.Keeping(text));
        explainer = Names(varied).Aggregate(explainer, Varying);
        return Given(strategy) is { } path ? explainer.WithStrategy(file.LoadStrategy(path)) : explainer;

        bool IsSet(Option<bool> option) => parsed.GetResult(option) is not null && parsed.GetValue(option);

        string[] All(Option<string[]> option) => parsed.GetResult(option) is null ? [] : parsed.GetValue(option) ?? [];

        IEnumerable<string> Names(Option<string[]> option) => All(option)
            .SelectMany(list => list.Split(',', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries));

        string? Given(Option<string> option) => parsed.GetResult(option)?.GetValueOrDefault<string>();

        void Set(Option<string> option, Func<double, Explainer> apply)
        {
            try
            {
                explainer = Given(option) is { } text ? apply(Number(option.Name, text)) : explainer;
            }
            catch (ArgumentOutOfRangeException fault)
            {
                throw new InputException($"{option.Name} {Given(option)}: t{fault.Message.Split(" (Parameter")[0][1..].TrimEnd('.')}");
            }
        }
    }

    private static Fairness FairnessFrom(string? form, bool isAsInPrism, string? parties) => (form, isAsInPrism, parties) switch
    {
        ("weak" or "strong", true, _) => throw new InputException($"-fair means --fair states, so it cannot be given with --fair {form}"),
        ("weak", _, _) => Fairness.Weak,
        ("strong", _, _) => Fairness.Strong,
        (_, _, not null) => throw new InputException("--fair-to names the parties of --fair weak or --fair strong; add one of them"),
        (null, false, _) => Fairness.None,
        _ => Fairness.States,
    };

    private static Option<string> Text(string name, string valueName, string description) =>
        new(name) { HelpName = valueName, Description = description };

    private static Explainer Varying(Explainer explainer, string text) =>
        text.Split('=', StringSplitOptions.TrimEntries) is [{ Length: > 0 } name, var range] && range.Split(':') is [var low, var high]
            ? explainer.Varying(name, Number("--vary", low), Number("--vary", high))
            : throw new InputException($"--vary {text}: expected a constant and its range, such as TRIES=1:20");

    private static int Whole(double value) => double.IsInteger(value)
        ? (int)Math.Clamp(value, int.MinValue, int.MaxValue)
        : throw new ArgumentOutOfRangeException(null, "The value must be a whole number.");

    private static double Number(string option, string text) =>
        double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var value) && !double.IsNaN(value) ? value
        : throw new InputException(text.Contains(',', StringComparison.Ordinal)
            ? $"{option} {text}: this has a decimal comma or a thousands separator; write a number such as 0.5 or 10000"
            : $"{option} {text}: expected a number");

    private string? PropertiesPath(ParseResult parsed) => (parsed.GetValue(secondPath), parsed.GetValue(properties)) switch
    {
        ({ } first, { } second) => throw new InputException($"there are two properties files, {first} and {second}; give one"),
        (null, null) => parsed.GetValue(property) is { } text && Path.HasExtension(text) && File.Exists(text) ? text : null,
        var (first, second) => first ?? second,
    };

    private Command With(Command command, params Option[] own)
    {
        command.Arguments.Add(model);
        command.Arguments.Add(secondPath);
        Option[] question = [property, properties, constants, fair, prismFair, fairTo, environment];
        foreach (var option in (Option[])[.. question, .. own, engine, precision, seed, timeLimit, maxStates, threads, Json])
        {
            command.Options.Add(option);
        }

        return command;
    }
}
