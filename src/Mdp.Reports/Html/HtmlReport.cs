using System.Reflection;
using System.Text;
using Mdp.Core;
using Mdp.Explain;
using Mdp.Learning;
using static Mdp.Reports.Markup;

namespace Mdp.Reports;

/// <summary>
/// The report as one page. All of it is there without its script, which only switches what is shown; no text of the model enters the script.
/// </summary>
internal sealed class HtmlReport(Explanation result)
{
    private const int MostRunLines = 200;
    private const int MostSourceLines = 3000;

    private readonly IModelOrigin? file = result.Chain.Space.Model as IModelOrigin;

    private readonly ActionMap? map = ActionMap.Of(result);

    private string Meaning => result.Tree.IsController
        ? "Its leaves say what to take. It picks at random among the choices that fit, or among all where none does"
        : "It calls each choice good or bad. Its strategy picks at random among the good ones, or among all where none is good";

    /// <summary>Beside a run to the fault, a tree of one leaf and its run add nothing.</summary>
    private bool SaysNothing => result is { Shortest: not null, Tree: { IsLeaf: true, Takes: null } };

    private string VerdictStyle => result.Holds switch { false => "broken", true => "holds", null => "plain" };

    private string ModelName => file is null ? "A model in C#" : Path.GetFileName(file.Path);

    public string Render() => $"""
        <!DOCTYPE html>
        <html lang="en">
        <head>
        <meta charset="utf-8">
        <meta name="viewport" content="width=device-width, initial-scale=1">
        <meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'; img-src data:">
        <link rel="icon" href="data:,">
        <title>{Escape(ModelName)}: an explanation</title>
        <style>
        {Resource("report.css")}</style>
        </head>
        <body>
        <header>
        <h1>{Escape(ModelName)}</h1>
        <p id="verdict" class="{VerdictStyle}">{Escape(result.Summary)}</p>
        {string.Concat(result.Words.Findings.Select(finding => $"<p class=\"finding\">{Code(finding)}</p>"))}
        {string.Concat(result.Words.Notes.Select(note => $"<p class=\"warning\">{Code(note)}</p>"))}
        </header>
        <main>
        {new MendSection(result).Render()}
        {new SequenceDiagram(result).Render()}
        <div class="columns"{(SaysNothing ? " hidden" : "")}>
        <section id="trees" aria-labelledby="tree-title">
        <h2 id="tree-title">The {(result.Tree.IsController ? "controller" : "tree")}</h2>
        <p class="hint">{Meaning}; {result.Words.LeafLegend}.</p>
        {string.Concat(result.Curve.Select(Panel))}
        </section>
        <div class="side">
        {Curve()}
        {Run()}
        </div>
        </div>
        {Source()}
        </main>
        <footer>
        <h2>How this was made</h2>
        <dl>{string.Concat(Provenance().Select(item => $"<dt>{item.Term}</dt><dd>{Escape(item.Text)}</dd>"))}</dl>
        </footer>
        <script>
        {Resource("report.js")}</script>
        </body>
        </html>

        """;

    private static string Resource(string name)
    {
        using var reader = new StreamReader(typeof(HtmlReport).Assembly.GetManifestResourceStream(name)!);
        return reader.ReadToEnd();
    }

    private string Panel(CurvePoint point, int index)
    {
        var isChosen = point.Tree == result.Tree;
        var html = new StringBuilder();
        Write(point.Tree, 0, "");
        var rules = result.Words.RulesOf(point.Tree);
        var items = isChosen || rules.Count <= 12 ? string.Concat(rules.Select(rule => $"<li>{Code(rule)}</li>")) : "";
        var asRules = $"<details{(rules.Count <= 12 ? " open" : "")}><summary>As rules</summary><ul class=\"rules\">{items}</ul></details>";
        return $"""
            <div class="panel" data-nodes="{point.Tree.Size}"{(isChosen ? " id=\"chosen\"" : " hidden")}>
            <p class="score">{result.Words.OfCurvePoint(index)}{(isChosen ? "" : ". A smaller tree than the one of the verdict")}</p>
            {(isChosen || map?.IsSmall == true ? map?.Render(point.Tree) : "")}
            <div class="scroll" tabindex="0" role="group" aria-label="Tree"><ul class="tree">{html}</ul></div>
            {(items.Length == 0 ? "" : asRules)}
            </div>

            """;

        void Write(DecisionTree node, int number, string answer)
        {
            html.Append("<li><div class=\"row\">").Append(answer.Length > 0 ? $"<span class=\"answer\">{answer}</span>" : "");
            html.Append(node.IsLeaf
                ? Leaf(node, isChosen ? result.Leaves.First(leaf => leaf.Node == number) : null)
                : Test(node.Test)).Append("</div>");
            if (!node.IsLeaf)
            {
                html.Append("<ul>");
                Write(node.Yes, number + 1, "yes");
                Write(node.No, number + 1 + node.Yes.Size, "no");
                html.Append("</ul>");
            }

            html.Append("</li>");
        }
    }

    private static string Step(RunLine line)
    {
        var leaf = line.Leaf is { } number ? $" data-leaf=\"{number}\"" : "";
        var probability = line.Chance is { } chance ? $" <span class=\"hint\">p={chance}</span>" : "";
        return $"""
            <li><button type="button" class="step"{leaf}><span class="number">{line.Steps}</span>
            <span><b>{Escape(line.Choice)}</b> <code>{Escape(line.Changes)}</code>{probability}</span></button></li>
            """;
    }

    private static string SourceLine(int number, string text, bool isTested) =>
        $"<div id=\"line-{number}\"{(isTested ? " class=\"tested\"" : "")}>"
        + $"<span class=\"number\">{number}</span><code>{EscapeLine(text)}</code></div>";

    private string Leaf(DecisionTree node, LeafInsight? insight)
    {
        var verdict = Escape(result.Words.Wording.DescribeLeaf(node));
        var id = insight is null ? "" : $" id=\"leaf-{insight.Node}\"";
        var hint = insight?.Share is null || result.Tree.IsLeaf ? "" : $"<span class=\"hint\">{Escape(result.Words.OfLeaf(insight.Node))}</span>";
        return $"<span class=\"leaf {StyleOf(node)}\"{id}>{verdict}</span>{hint}";
    }

    private string Test(TreeTest test) => CommandsOf(test).FirstOrDefault() is { } command && file?.Text is not null
        ? $"<a class=\"test\" href=\"#line-{command.Line}\">{Escape(result.Words.Wording.Describe(test))} ?</a>"
        : $"<span class=\"test\">{Escape(result.Words.Wording.Describe(test))} ?</span>";

    private IEnumerable<ModuleCommand> CommandsOf(TreeTest? test) => result.Words.Wording.Commands.Where(command =>
        command.Line > 0
            && (test is CommandTest own ? own.HoldsFor(new ChoiceKind(null, command)) : test is ActionTest action && command.Label == action.Action));

    private string Curve() => result.Curve.Count < 2 ? "" : $"""
        <section id="curve" aria-labelledby="curve-title">
        <h2 id="curve-title">Size against error</h2>
        {CurveChart.Render(result)}
        <p class="controls"><label>Show the tree of
        <select id="size">{string.Concat(result.Curve.Select(point => Option(point.Tree)))}</select></label></p>
        </section>
        """;

    private string Option(DecisionTree tree) =>
        $"<option value=\"{tree.Size}\"{(tree == result.Tree ? " selected" : "")}>{Numbers.Count(tree.Size, "node")}</option>";

    private string Run()
    {
        var steps = result.Words.RunLines(MostRunLines).Select(Step).ToList();
        return $"""
            <section id="run" aria-labelledby="run-title">
            <h2 id="run-title">What happens under the {(result.Tree.IsController ? "controller" : "tree")}</h2>
            <p class="hint">{result.Words.RunTitle}</p>
            {(steps.Count == 0 ? "" : $"""
                <p class="controls"><button type="button" id="previous">Previous</button> <button type="button" id="next">Next</button>
                <span id="judge" class="hint" aria-live="polite">Pick a step to light the leaf that decides it.</span></p>
                <ol><li class="start"><span class="number">start</span> <code>{Escape(result.Words.Start)}</code></li>{string.Concat(steps)}</ol>
                """)}
            </section>
            """;
    }

    /// <summary>The source, with the tested commands marked. Of a very long one, only the lines round the commands that some tree tests.</summary>
    private string Source()
    {
        if (file?.Text?.TrimEnd('\n').Split('\n') is not { } lines)
        {
            return "";
        }

        var marked = LinesOf([result.Tree], 0);
        var linked = LinesOf(result.Curve.Select(point => point.Tree), 3);
        linked.UnionWith(result.Mends.SelectMany(new MendSection(result).LinesOf).Select(line => line.Number));
        var shown = Enumerable.Range(1, lines.Length).Where(number => lines.Length <= MostSourceLines || linked.Contains(number))
            .Select(number => SourceLine(number, lines[number - 1], marked.Contains(number)));
        var legend = marked.Count == 0 ? "" : $"The commands that the tree {(result.Tree.IsController ? "takes" : "tests")} are marked.";
        var excerpt = lines.Length > MostSourceLines ? " The file is long, so only the lines round tested commands and those of mends are shown." : "";
        return $"""
            <section id="source" aria-labelledby="source-title">
            <h2 id="source-title">The model</h2>
            <p class="hint">{legend}{excerpt}</p>
            <div class="listing" tabindex="0" role="group" aria-label="Source">{string.Join('\n', shown)}</div>
            </section>
            """;

        HashSet<int> LinesOf(IEnumerable<DecisionTree> trees, int context) =>
            [.. trees.SelectMany(tree => tree.Preorder()).Select(node => node.Test ?? node.Takes).Distinct().SelectMany(CommandsOf)
                .SelectMany(command => Enumerable.Range(command.Line - context, command.LastLine - command.Line + 1 + (2 * context)))];
    }

    private IEnumerable<(string Term, string Text)> Provenance()
    {
        var version = typeof(Explanation).Assembly.GetCustomAttribute<AssemblyInformationalVersionAttribute>()!.InformationalVersion.Split('+')[0];
        return
        [
            ("Model", ModelName),
            ("Constants", file?.Constants is [_, ..] constants ? string.Join(", ", constants) : "none"),
            ("Property", result.Chain.Space.Objective.ToString()),
            (result.Strategy is null ? "Optimum" : "Given strategy", result.Optimum.ToString()),
            ("Achieved", result.Achieved.ToString()),
            ("States", Numbers.Count(result.States)),
            ("Options", result.Words.Settings),
            ("Version", $"Mdp.Explain {version}"),
        ];
    }
}
