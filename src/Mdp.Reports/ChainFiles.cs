using System.Text.RegularExpressions;
using Mdp.Core;
using Mdp.Explain;

namespace Mdp.Reports;

/// <summary>
/// The Markov chain that a tree induces, as far as it was evaluated, in PRISM's explicit format. States where runs end stay where they are.
/// </summary>
internal sealed partial class ChainFiles
{
    private readonly StateSpace space;
    private readonly SparseMdp graph;
    private readonly Interval[] solved;
    private readonly int[][] values;
    private readonly int[] order;
    private readonly int[] numberOf;
    private readonly List<string> legend = [];

    public ChainFiles(Explanation explanation)
    {
        space = explanation.Chain.Space;
        graph = explanation.Chain.Graph;
        solved = explanation.Chain.Values;
        values = [.. explanation.Chain.Origin.Take(graph.StateCount).Select(ValuesOf)];
        foreach (var (place, variable) in space.Layout.Variables.Index().Where(variable => !variable.Item.IsNumber))
        {
            Renumber(place, variable);
        }

        // Some of PRISM's engines expect states in the order of their values.
        order = [.. Enumerable.Range(0, graph.StateCount).Order(Comparer<int>.Create((a, b) => values[a].AsSpan().SequenceCompareTo(values[b])))];
        numberOf = new int[order.Length];
        foreach (var (number, state) in order.Index())
        {
            numberOf[state] = number;
        }
    }

    public static string[] PathsBeside(string path) =>
        [path, Path.ChangeExtension(path, ".sta"), Path.ChangeExtension(path, ".lab"), Path.ChangeExtension(path, ".srew")];

    public List<(string Path, Action<TextWriter> Write)> Beside(string path) =>
        [.. PathsBeside(path)
            .Zip<string, Action<TextWriter>>([WriteTransitions, WriteStates, WriteLabels, WriteRewards]).Take(graph.HasRewards ? 4 : 3)];

    [GeneratedRegex("^(?![A-Za-z_])|[^A-Za-z0-9_]")]
    private static partial Regex NotIdentifier();

    private static string Identifier(Variable variable) => NotIdentifier().Replace(variable.Name, "_");

    /// <summary>
    /// The format holds only integers, so a collection or a string stays a number. It gets one that does not depend on the order in which
    /// values were met, and a comment says what it stands for.
    /// </summary>
    private void Renumber(int place, Variable variable)
    {
        var texts = values.Select(state => state[place]).Distinct().ToDictionary(stored => stored, stored => PlainText.Of(variable.Format(stored)));
        var sorted = texts.Keys.OrderBy(stored => texts[stored].Length).ThenBy(stored => texts[stored], StringComparer.Ordinal).ToList();
        var numbers = sorted.Index().ToDictionary(stored => stored.Item, stored => stored.Index);
        Array.ForEach(values, state => state[place] = numbers[state[place]]);
        legend.AddRange(sorted.Select((stored, number) => $"# {Identifier(variable)}={number} stands for {texts[stored]}"));
    }

    /// <summary>The state in which runs end needs values of its own.</summary>
    private int[] ValuesOf(int state) => space.EndState is { } end ? [.. space.ValuesOf(state), state == end ? 1 : 0] : space.ValuesOf(state);

    private IEnumerable<(int Target, double Probability)> Row(int state) => graph.First[state] == graph.End[state] ? [(numberOf[state], 1)]
        : Enumerable.Range(graph.BranchStart[graph.First[state]], graph.TargetsOf(graph.First[state]).Length)
            .GroupBy(branch => numberOf[graph.Target[branch]], (target, branches) =>
                (target, Math.Min(1, branches.Sum(branch => graph.Probability[branch])))).Order();

    private void WriteTransitions(TextWriter writer)
    {
        writer.WriteLine($"# Transitions (DTMC)\n{order.Length} {order.Sum(state => Row(state).Count())}");
        foreach (var state in order)
        {
            foreach (var (target, probability) in Row(state))
            {
                writer.WriteLine($"{numberOf[state]} {target} {Numbers.Exact(probability)}");
            }
        }
    }

    private void WriteStates(TextWriter writer)
    {
        var taken = new HashSet<string>();
        var variables = space.EndState is null ? space.Layout.Variables : [.. space.Layout.Variables, Variable.Boolean("ended")];
        var names = variables.Select(Identifier)
            .Select(name => taken.Add(name) ? name : Enumerable.Range(2, variables.Count).Select(i => $"{name}_{i}").First(taken.Add));
        writer.WriteLine("# States");
        legend.ForEach(writer.WriteLine);
        writer.WriteLine($"({string.Join(',', names)})");
        foreach (var state in order)
        {
            var cells = variables.Zip(values[state], (variable, value) => variable.IsBoolean ? variable.Format(value) : Numbers.Whole(value));
            writer.WriteLine($"{numberOf[state]}:({string.Join(',', cells)})");
        }
    }

    /// <summary>Under an acceptance condition, the targets are the states from which almost every run is accepted.</summary>
    private bool IsTarget(int state) => space.Goal.Kind == ValueKind.Acceptance
        ? state < solved.Length && solved[state].Lower == 1
        : graph.Status[state] == space.Goal.Payoff.AtTarget;

    private void WriteLabels(TextWriter writer)
    {
        writer.WriteLine("# Labels\n0=\"init\" 1=\"deadlock\" 2=\"target\" 3=\"unexplored\"");
        foreach (var state in order)
        {
            var status = graph.Status[state];
            var labels = (state == 0 ? " 0" : "") + (IsTarget(state) ? " 2" : "") + (status == StateStatus.Unexplored ? " 3" : "");
            if (labels.Length > 0)
            {
                writer.WriteLine($"{numberOf[state]}:{labels}");
            }
        }
    }

    /// <summary>The rewards are the solver's, which are never negative. This says how to get the model's value back.</summary>
    private static string NoteOnSigns(Goal goal)
    {
        var offset = Numbers.Exact(goal.Offset);
        return (goal.IsNegated, goal.Offset > 0) switch
        {
            (false, false) => "",
            (false, true) => $"# Each reward is raised so that none is negative. Subtract {offset} from the value.\n",
            (true, false) => "# Each reward is negated so that none is negative. Negate the value.\n",
            (true, true) => $"# Each reward is negated and raised so that none is negative. Subtract the value from {offset}.\n",
        };
    }

    /// <summary>A state's reward is all that the tree expects to earn in its next step, action rewards included.</summary>
    private void WriteRewards(TextWriter writer)
    {
        var earning = Array.FindAll(order, state => graph.End[state] > graph.First[state] && graph.Reward[graph.First[state]] > 0);
        writer.WriteLine($"# Reward structure\n# State rewards\n{NoteOnSigns(space.Goal)}{order.Length} {earning.Length}");
        Array.ForEach(earning, state => writer.WriteLine($"{numberOf[state]} {Numbers.Exact(graph.Reward[graph.First[state]])}"));
    }
}
