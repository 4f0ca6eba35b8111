using Mdp.Core;
using Mdp.Explain;
using static Mdp.Reports.Markup;

namespace Mdp.Reports;

/// <summary>The shortest run as a sequence diagram, with a lane for each module or party. Each step opens to show the state after it.</summary>
internal sealed class SequenceDiagram
{
    private const int MostLines = 200;

    /// <summary>The lane of steps that belong to no party, as in a Markov chain whose commands are mixed.</summary>
    private const string WholeModel = "model";

    private readonly Explanation result;
    private readonly IReadOnlyList<RunLine> lines;
    private readonly List<string> lanes;

    public SequenceDiagram(Explanation result)
    {
        this.result = result;
        lines = result.Words.ShortestLines(MostLines);

        // Modules stand in the order of the source, and the host's parties in that of their names.
        var modules = (result.Chain.Space.Model as ISourceModel)?.Modules.ToList() ?? [];
        var parties = lines.SelectMany(line => line.Parties).Distinct().DefaultIfEmpty(WholeModel);
        lanes = [.. parties.OrderBy(party => modules.IndexOf(party)).ThenBy(party => party.Length).ThenBy(party => party, StringComparer.Ordinal)];
    }

    private string Ending => result.LoopFrom switch
    {
        null => "",
        var index when index == result.Shortest!.Count => "<p class=\"ending\">No choice is left: a deadlock.</p>",
        var index => $"<p class=\"ending\">The steps from {index + 1} on can repeat for ever.</p>",
    };

    public string Render() => result.Words.ShortestTitle is not { } title ? "" : $"""
        <section id="shortest" aria-labelledby="shortest-title">
        <h2 id="shortest-title">The run</h2>
        <p class="hint">{Escape(title.TrimEnd(':'))}.{(lines.Count == 0 ? "" : " Click a step to see the state after it.")}</p>
        <p class="hint">It starts in <code>{Escape(result.Words.Start)}</code></p>
        {(lines.Count == 0 ? "" : Diagram())}
        {Ending}
        </section>
        """;

    private static string State(RunLine line) => string.Concat(line.State.Select(variable =>
        $"<div{(variable.HasChanged ? " class=\"changed\"" : "")}><dt>{Escape(variable.Name)}</dt><dd>{Escape(variable.Value)}</dd></div>"));

    private string Diagram() => $"""
        <div class="sequence" style="--lanes: {lanes.Count}" tabindex="0" role="group" aria-label="Sequence diagram">
        <div class="lanes"><span></span>{string.Concat(lanes.Select(lane => $"<b>{Escape(lane)}</b>"))}<span class="hint">What changes</span></div>
        {string.Concat(lines.Select(Step))}</div>
        """;

    private string Step(RunLine line)
    {
        var style = string.Join(' ', new[] { "event", line.IsEnvironment ? "environment" : null, line.Repeats ? "repeats" : null }.OfType<string>());
        var chance = line.Chance is { } probability ? $" <span class=\"hint\">p={probability}</span>" : "";
        var mended = line.IsMended ? " <a class=\"mended\" href=\"#mends\">mended</a>" : "";
        return $"""
            <details name="event" class="{style}"><summary><span class="number">{line.Steps}{(line.IsEnvironment ? "*" : "")}</span>
            {Action(line)}<span class="changes"><code>{Escape(line.Changes)}</code>{chance}{mended}</span></summary>
            <dl class="state">{State(line)}</dl></details>

            """;
    }

    /// <summary>The choice, over a line that joins the lanes of all who take part.</summary>
    private string Action(RunLine line)
    {
        var places = line.Parties.Select(party => lanes.IndexOf(party)).Order().ToList();
        var (first, last) = places.Count > 0 ? (places[0], places[^1]) : (0, lanes.Count - 1);
        var marks = Enumerable.Range(first, last - first + 1).Select(lane => places.Contains(lane) ? "<i class=\"party\"></i>" : "<i></i>");
        var who = Escape(string.Join(" and ", line.Parties));
        return $"<span class=\"action\" style=\"--first: {first + 2}; --span: {last - first + 1}\" title=\"{who}\">"
            + $"<b>{Escape(line.Choice)}</b><span class=\"joins\">{string.Concat(marks)}</span></span>";
    }
}
