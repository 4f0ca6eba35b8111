using Mdp.Core;
using Mdp.Explain;
using Mdp.Learning;
using static Mdp.Reports.Markup;

namespace Mdp.Reports;

/// <summary>A controller drawn as a grid of what it takes, for a model whose state is two small coordinates.</summary>
internal sealed class ActionMap
{
    private const int MostValues = 40;
    private const int MostCellsOfSmallMap = 400;

    private readonly StateSpace space;
    private readonly MapLayout layout;
    private readonly Dictionary<(int Column, int Row), int> stateAt = [];
    private readonly List<string> names;

    private ActionMap(StateSpace space, List<int> states, Axis first, Axis second)
    {
        this.space = space;
        layout = new MapLayout(space, states, first, second);
        names = [.. states.SelectMany(space.KindsIn).Select(kind => kind.ToString()).Distinct()];
        states.ForEach(state => stateAt[(layout.Columns.ValueIn(space, state), layout.Rows.ValueIn(space, state))] = state);
    }

    /// <summary>Whether the smaller trees can have their maps too.</summary>
    public bool IsSmall => layout.Columns.Values.Length * layout.Rows.Values.Length <= MostCellsOfSmallMap;

    /// <summary>Null unless the tree is a controller, and the explored states differ in two variables, each with few values.</summary>
    public static ActionMap? Of(Explanation result)
    {
        var space = result.Chain.Space;
        if (!result.Tree.IsController || space.Count > (MostValues * MostValues) + 1)
        {
            return null;
        }

        var states = Enumerable.Range(0, space.Count).Where(state => state != space.EndState && space.Graph.Status[state] != StateStatus.Unexplored)
            .ToList();
        var axes = space.Layout.Variables.Index().Where(variable => variable.Item.IsShown).Select(variable =>
            new Axis(variable.Item, variable.Index,
                [.. states.Select(state => space.Layout.Read(space.KeyOf(state), variable.Index)).Distinct().Order()]));
        var varying = axes.Where(axis => axis.Values.Length > 1).ToList();
        return varying is [{ Values.Length: <= MostValues } first, { Values.Length: <= MostValues } second]
            && first.Variable.IsNumber && second.Variable.IsNumber
            && states.DistinctBy(state => (first.ValueIn(space, state), second.ValueIn(space, state))).Count() == states.Count
            ? new ActionMap(space, states, first, second)
            : null;
    }

    public string Render(DecisionTree tree)
    {
        var policy = tree.ToStrategy().PolicyOn(space);
        var used = new SortedSet<int>();
        var buffer = Array.Empty<int>();
        var (columns, rows) = (layout.Columns, layout.Rows);
        var head = string.Concat(columns.Values.Select(value => $"<th scope=\"col\">{Escape(columns.Variable.Format(value))}</th>"));
        var body = string.Concat(rows.Values.Select(row => $"<tr><th scope=\"row\">{Escape(rows.Variable.Format(row))}</th>{Cells(row)}</tr>"));
        var keys = used.Select(name => $"<li><span class=\"key\" style=\"{Hue(name)}\">{Symbol(name)}</span>{Escape(names[name])}</li>");
        return $"""
            <div class="map" tabindex="0" role="group" aria-label="Map of actions"><table>
            <caption class="hint">What it takes, by {Escape(columns.Variable.Name)} across and {Escape(rows.Variable.Name)} down the side</caption>
            <tr><th></th>{head}</tr>{body}</table>
            <ul>{string.Concat(keys)}<li><span class="key">?</span>several, at random</li>
            <li><span class="key settled">&nbsp;</span>nothing to decide</li>
            <li><span class="key first">&nbsp;</span>start</li></ul></div>
            """;

        string Cells(int row) => string.Concat(columns.Values.Select(column => Cell(column, row)));

        string Cell(int column, int row)
        {
            if (!stateAt.TryGetValue((column, row), out var state))
            {
                return "<td></td>";
            }

            var start = state == 0 ? "first" : "";
            if (IsSettled(state))
            {
                return $"<td class=\"settled {start}\"></td>";
            }

            var played = Play.In(space.Graph, state, policy, ref buffer).ToArray().Select(choice =>
                space.Kinds[space.KindOf(choice)].ToString()).Distinct().ToList();
            var name = names.IndexOf(played[0]);
            var title = Escape(string.Join(", ", played));
            used.UnionWith(played.Count == 1 ? [name] : []);
            return played.Count == 1
                ? $"<td class=\"{start}\" style=\"{Hue(name)}\" title=\"{title}\">{Symbol(name)}</td>"
                : $"<td class=\"{start}\" title=\"{title}\">?</td>";
        }
    }

    private string Hue(int name) => $"--hue:{Numbers.Whole((210 + (360 * name / names.Count)) % 360)}";

    private string Symbol(int name) => layout.ArrowOf(names[name]) ?? Numbers.Whole(name + 1);

    /// <summary>Whether all of a state's choices do the same.</summary>
    private bool IsSettled(int state)
    {
        var graph = space.Graph;
        var first = space.Graph.First[state];
        return Enumerable.Range(first, graph.ChoicesOf(state)).All(choice => graph.RewardOf(choice) == graph.RewardOf(first)
            && graph.TargetsOf(choice).SequenceEqual(graph.TargetsOf(first)) && Chances(choice).SequenceEqual(Chances(first)));

        ReadOnlySpan<double> Chances(int choice) => graph.Probability.AsSpan(graph.BranchStart[choice]..graph.BranchStart[choice + 1]);
    }
}
