using System.Text.Json;
using Mdp.Core;

namespace Mdp.Formats;

/// <summary>Storm's scheduler JSON. A choice is found by its label, then by its modules, then by what its commands do.</summary>
internal sealed class StormScheduler(ModelContents model, StrategyTable table)
{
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

            if (state.Kind == JsonValueKind.Number)
            {
                table.Add(state.Integer, entry.Place, [.. choices.Select(choice => ByRow(choice["index"].Integer, choice.Place))]);
            }
            else
            {
                table.Add(ValuesOf(state), entry.Place, [.. choices.Select(ByOrigin)]);
            }
        }
    }

    private int[] ValuesOf(JsonValue state)
    {
        if (state.Members.FirstOrDefault(member => table.Visible.All(variable => variable.Name != member.Key)) is { Key: { } extra })
        {
            throw StrategyTable.Foreign($"the model has no variable '{extra}'", state.Place);
        }

        return [.. table.Visible.Select(variable => state.Find(variable.Name) is not { } value
            ? throw StrategyTable.Foreign($"it gives no value for '{variable.Name}'", state.Place)
            : value.Kind == JsonValueKind.Number ? value.Integer : value.Boolean ? 1 : 0)];
    }

    private NamedChoice ByRow(int row, SourcePlace place) =>
        new($"in row {row}", place, (state, index, _) => ((ExplicitModel)model.Model).FirstChoice(state[0]) + index == row);

    private NamedChoice ByOrigin(JsonValue choice)
    {
        var origin = choice.Find("origin");
        if (origin is null && choice.Find("labels") is null)
        {
            return new NamedChoice("that it gives only a row number for", choice.Place, (_, _, _) => true);
        }

        var label = (origin?.Find("action-label") ?? choice.List("labels").FirstOrDefault())?.Text is { Length: > 0 } text ? text : null;
        var parts = model.Network is null ? [] : origin?.List("transitions").ToList() ?? [];
        var hasUpdates = parts.Count > 0 && parts.All(part => part.Find("module") is not null && part.Find("updates") is not null);
        return new NamedChoice(
            label is null ? "without a label" : $"labelled '{label}'",
            choice.Place,
            (_, _, kind) => kind.Label == label,
            (_, _, kind) => parts.All(part => (part.Find("module") ?? part.Find("automaton")) is not { } module
                || kind.Commands.Any(command => command.Module == module.Text)),
            (state, _, kind) => !hasUpdates
                || parts.All(part => Matches(part["updates"], rules[kind.Commands.First(command => command.Module == part["module"].Text)], state)))
        {
            IsExact = hasUpdates,
        };
    }

    private bool Matches(JsonValue updates, Rule rule, int[] state)
    {
        var theirs = updates.Items.Select(update => Effect(Bind(update["prob"].Text, update), ParseAssignments(update["result"]), state));
        var ours = rule.Outcomes.Select(outcome =>
            Effect(outcome.Weight, outcome.Assignments.Select(assignment => (assignment.Target, assignment.Value)), state));
        return theirs.OfType<string>().Order(StringComparer.Ordinal).SequenceEqual(ours.OfType<string>().Order(StringComparer.Ordinal));
    }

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
                return model.Scope.Bind(ExpressionParser.ParseWhole(text, "expression"));
            }
        }
        catch (InputException error)
        {
            throw StrategyTable.Foreign($"in '{text}', {error.Cause}", where.Place);
        }
    }
}
