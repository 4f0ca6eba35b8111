using System.Text.Json;
using System.Text.RegularExpressions;
using Mdp.Core;

namespace Mdp.Formats;

/// <summary>Storm's scheduler JSON. A choice is found by its label, then by its modules, then by what its commands do.</summary>
internal sealed partial class StormScheduler(ModelContents model, StrategyTable table)
{
    private const string Remedy = "run Storm with --buildstateval, --buildchoicelab and --buildchoiceorig";

    private readonly StormVariables variables = new(model, table.Visible);
    private readonly Dictionary<ModuleCommand, Rule> rules = model.Rules.ToDictionary(rule => rule.Command);

    public void Read(JsonValue root)
    {
        foreach (var entry in root.Kind == JsonValueKind.Array
            ? root.Items
            : throw root.Fault("expected a Storm scheduler, which is an array of states"))
        {
            var state = entry.Find("m") is { } memory ? throw memory.Refuse("a strategy with memory") : entry["s"];
            var choices = entry.Find("c") is { Kind: JsonValueKind.Array } listed
                ? listed.Items.Where(choice => choice.Find("prob")?.Number != 0).ToList()
                : [];
            if (choices.Find(choice => Math.Abs(((choice.Find("prob")?.Number ?? 1) * choices.Count) - 1) > ChoiceWriter.SumTolerance) is { } uneven)
            {
                throw uneven.Refuse("a strategy that randomises other than uniformly");
            }

            if (state.Kind == JsonValueKind.Number && model.Network is not null)
            {
                throw state.Fault($"this strategy names states by number, which only an explicit model has; {Remedy}");
            }

            if (state.Kind == JsonValueKind.Number)
            {
                table.Add(state.Integer, entry.Place, [.. choices.Select(choice => ByRow(choice["index"].Integer, choice.Place))]);
            }
            else
            {
                table.Add(variables.ValuesOf(state), entry.Place,
                    [.. choices.Select(choice => model.HasStormRows ? ByRow(choice["index"].Integer, choice.Place) : ByOrigin(choice))]);
            }
        }
    }

    /// <summary>A fraction, which Storm prints without spaces or parentheses.</summary>
    [GeneratedRegex(@"\b\d+/\d+")]
    private static partial Regex Fraction();

    private static string? ModuleOf(JsonValue part) => (part.Find("module") ?? part.Find("automaton"))?.Text;

    private NamedChoice ByRow(int row, SourcePlace place) =>
        new($"in row {row}", place, (state, index, _) => ((ExplicitModel)model.Model).FirstChoice(state[0]) + index == row);

    private NamedChoice ByOrigin(JsonValue choice)
    {
        var origin = choice.Find("origin") is { Kind: JsonValueKind.Object } given ? given : null;
        var parts = model.Network is null ? [] : origin?.List("transitions").ToList() ?? [];

        // For JANI, the origin has the action of an edge, which need not be that of the choice.
        var named = choice.List("labels").FirstOrDefault() ?? (model.Automata.Count == 0 ? origin?.Find("action-label") : null);
        var label = named?.Text is { Length: > 0 } text ? text : null;
        var knowsLabel = named is not null || choice.Find("labels") is not null;
        var hasUpdates = parts.Count > 0
            && parts.All(part => ModuleOf(part) is not null && (part.Find("updates") ?? part.Find("destinations")) is not null);
        var description = (knowsLabel, label) switch
        {
            (true, null) => "without a label",
            (true, _) => $"labelled '{label}'",
            _ => origin is null ? "that it gives only a row number for" : "of the given origin",
        };
        return new NamedChoice(
            description,
            choice.Place,
            (_, _, kind) => !knowsLabel || kind.Label == label,
            (_, _, kind) => (!hasUpdates || kind.Commands.Count == parts.Count)
                && parts.All(part => ModuleOf(part) is not { } module || kind.Commands.Any(command => command.Module == module)),
            (state, _, kind) =>
                !hasUpdates || parts.All(part => Matches(part, rules[kind.Commands.First(command => command.Module == ModuleOf(part))], state)))
        {
            IsExact = hasUpdates,
            Remedy = Remedy,
        };
    }

    private bool Matches(JsonValue part, Rule rule, int[] state)
    {
        if (part.Find("updates") is { } updates)
        {
            var theirs = updates.Items.Select(update => Effect(Bind(update["prob"].Text, update), ParseAssignments(update["result"]), state));
            return theirs.OfType<string>().Order(StringComparer.Ordinal).SequenceEqual(Effects(rule, state));
        }

        lock (model.Scope)
        {
            var edge = model.Automata.First(automaton => automaton.Name == rule.Command.Module).BindEdge(part, 0, actions: null);
            return edge.Command.Label == rule.Command.Label && Effects(edge, state).SequenceEqual(Effects(rule, state));
        }
    }

    private IEnumerable<string> Effects(Rule rule, int[] state) => Composition.Of([rule], model.Network!)
        .Select(outcome => Effect(outcome.Weight, outcome.Assignments.Select(assignment => (assignment.Target, assignment.Value)), state))
        .OfType<string>().Order(StringComparer.Ordinal);

    private string? Effect(Expression weight, IEnumerable<(Expression Target, Expression Value)> assignments, int[] state)
    {
        var (probability, successor) = (Evaluate(weight).Real, state.Select(value => (long)value).ToArray());
        foreach (var (target, value) in assignments.Where(assignment => probability > 0 && assignment.Target.Operator == Operator.Variable))
        {
            successor[target.Index] = Evaluate(value).Whole;
        }

        return probability > 0 ? $"{Numbers.Short(probability, 9)}:{string.Join(',', successor)}" : null;

        Value Evaluate(Expression expression) => Interpreter.Evaluate(expression.Substitute(model.Network!.InState), state);
    }

    /// <summary>Cuts <c>(x' = 1) &amp; (y' = x)</c> at the primes.</summary>
    private IEnumerable<(Expression, Expression)> ParseAssignments(JsonValue result)
    {
        var pieces = result.Text.Split('\'');
        for (var i = 1; i < pieces.Length; i++)
        {
            var value = pieces[i][..Math.Max(0, pieces[i].LastIndexOf(')'))].TrimStart(' ', '=');
            yield return (Bind(pieces[i - 1][(pieces[i - 1].LastIndexOf('(') + 1)..], result), Bind(value, result));
        }
    }

    private Expression Bind(string text, JsonValue where)
    {
        try
        {
            lock (model.Scope)
            {
                return model.Scope.Bind(ExpressionParser.ParseWhole(Fraction().Replace(text, "($0)"), "expression", percent: Operator.Modulo));
            }
        }
        catch (InputException error)
        {
            throw StrategyTable.Foreign($"in '{text}', {error.Cause}", where.Place);
        }
    }
}
