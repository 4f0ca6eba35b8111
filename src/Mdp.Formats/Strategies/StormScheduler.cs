using System.Text.Json;
using Mdp.Core;

namespace Mdp.Formats;

/// <summary>
/// Storm's scheduler JSON. In an explicit model a choice is found by its row. In any other it is found by its label, then by its modules,
/// and then by what its commands do.
/// </summary>
internal sealed class StormScheduler(ModelContents model, StrategyTable table)
{
    private const string Remedy = "run Storm with --buildstateval, --buildchoicelab and --buildchoiceorig";

    private const string RowCaveat = "The strategy names choices by their rows, which fit only if Storm read this very file. "
        + "If it was meant to be optimal, give the model that Storm was run on.";

    private readonly StormVariables variables = new(model, table.Visible);
    private readonly StormCommands commands = new(model);

    /// <summary>Whether a state of an explicit model has two choices with one label, or with none.</summary>
    private readonly bool hasRepeatedLabels = model.Model is ExplicitModel matrix && matrix.Kinds.Any(kind => kind.Commands[0].Number > 1);

    public void Read(JsonValue root)
    {
        if (root.Kind != JsonValueKind.Array)
        {
            throw root.Fault("expected a Storm scheduler, which is an array of states");
        }

        foreach (var entry in root.Items)
        {
            var state = entry.Find("m") is { } memory ? throw memory.Refuse("a strategy with memory") : entry["s"];
            var choices = ChoicesOf(entry);
            if (state.Kind != JsonValueKind.Number)
            {
                table.Add(variables.ValuesOf(state), entry.Place, [.. choices.Select(InStateWithValues)]);
            }
            else if (model.Model is ExplicitModel)
            {
                table.Add(state.Integer, entry.Place, [.. choices.Select(ByRow)]);
            }
            else
            {
                throw state.Fault($"this strategy names states by number, which only an explicit model has; {Remedy}");
            }
        }
    }

    /// <summary>The choices that an entry takes. Storm writes "undefined" where it takes none.</summary>
    private static List<JsonValue> ChoicesOf(JsonValue entry)
    {
        var choices = entry.Find("c") is { Kind: JsonValueKind.Array } listed ? listed.Items.Where(choice => ChanceOf(choice) != 0).ToList() : [];
        return choices.Find(choice => !ChoiceWriter.IsOne(ChanceOf(choice) * choices.Count)) is { } uneven
            ? throw uneven.Refuse("a strategy that randomises other than uniformly")
            : choices;

        static double ChanceOf(JsonValue choice) => choice.Find("prob")?.Number ?? 1;
    }

    private static JsonValue? OriginOf(JsonValue choice) => choice.Find("origin") is { Kind: JsonValueKind.Object } origin ? origin : null;

    private NamedChoice InStateWithValues(JsonValue choice)
    {
        if (model.Model is not ExplicitModel)
        {
            return ByOrigin(choice);
        }

        if (model.HasStormRows)
        {
            return ByRow(choice);
        }

        // Storm may have been run on the source of a file from PRISM, and numbered the rows in its own way. So a label counts first.
        var byLabel = ByLabel(choice);
        if (choice.Find("index") is null || (byLabel.Text.Length > 0 && !hasRepeatedLabels))
        {
            return byLabel;
        }

        table.Caveat = RowCaveat;
        var byRow = ByRow(choice);
        return new NamedChoice($"{byLabel.Text} {byRow.Text}".TrimStart(), choice.Place, [.. byLabel.Filters, .. byRow.Filters]);
    }

    private NamedChoice ByRow(JsonValue choice)
    {
        var row = choice["index"].Integer;
        var matrix = (ExplicitModel)model.Model;
        return new NamedChoice($"in row {row}", choice.Place, (state, index, _) => matrix.FirstChoice(state[0]) + index == row);
    }

    /// <summary>Where the file has no labels, every choice fits.</summary>
    private NamedChoice ByLabel(JsonValue choice)
    {
        // For JANI, the origin has the action of an edge, which need not be that of the choice.
        var named = choice.List("labels").FirstOrDefault() ?? (model.Automata.Count == 0 ? OriginOf(choice)?.Find("action-label") : null);
        if (named is null && choice.Find("labels") is null)
        {
            return new NamedChoice("", choice.Place, (_, _, _) => true) { Remedy = Remedy };
        }

        return NamedChoice.Labelled(named?.Text, choice.Place) with { Remedy = Remedy };
    }

    private NamedChoice ByOrigin(JsonValue choice)
    {
        var byLabel = ByLabel(choice);
        var quoted = OriginOf(choice)?.List("transitions").ToList() ?? [];
        var hasUpdates = quoted.Count > 0 && quoted.TrueForAll(StormCommands.HasUpdates);
        return byLabel with
        {
            Text = byLabel.Text.Length == 0 && quoted.Count > 0 ? "of the given origin" : byLabel.Text,
            Filters = [.. byLabel.Filters, HasModules, HasEffects],
            IsExact = hasUpdates,
        };

        bool HasModules(int[] state, int index, ChoiceKind kind) => (!hasUpdates || kind.Commands.Count == quoted.Count)
            && quoted.Select(StormCommands.ModuleOf).All(module => module is null || kind.Commands.Any(command => command.Module == module));

        bool HasEffects(int[] state, int index, ChoiceKind kind) => !hasUpdates || quoted.TrueForAll(part => commands.IsPartOf(kind, part, state));
    }
}
