using System.Globalization;
using Mdp.Core;

namespace Mdp.Formats;

/// <summary>PRISM's lists of a strategy: <c>state=action</c> or <c>state=index</c> on each line, a state being its values or its number.</summary>
internal static class PrismStrategyList
{
    private const string IndexCaveat = "The strategy names choices by number, and PRISM's engines number them differently. "
        + "If it was meant to be optimal, export both the model and the strategy with -explicit.";

    public static void Read(string text, string path, ModelContents model, StrategyTable table)
    {
        var (reader, actions) = (new LineReader(text, path), model.Actions.ToHashSet());
        while (reader.NextLine())
        {
            var place = reader.Place;
            if (reader.Rest.StartsWith("digraph")
                || (char.IsAsciiDigit(reader.Rest[0]) && reader.Rest.ContainsAny(' ', '\t') && !reader.Rest.ContainsAny('=', ':')))
            {
                throw reader.Fault("this is the chain that a strategy induces, which does not list its choices; "
                    + "in PRISM, export the strategy with type=actions or type=indices");
            }

            if (reader.Rest.ToString().Split(['=', ':'], 2, StringSplitOptions.TrimEntries) is not [var state, var choice])
            {
                throw reader.Fault("expected a state and its choice, as in (0,1)=send or 4=0");
            }

            if (state is ['(', .. var list, ')'])
            {
                table.Add([.. list.Split(',').Select(value => reader.ValueOf(value))], place, Name(choice, place, model, actions, table));
            }
            else if (state.Contains(',', StringComparison.Ordinal))
            {
                throw new UnsupportedInputException("a strategy with memory is not supported", place);
            }
            else
            {
                table.Add(reader.ValueOf(state), place, Name(choice, place, model, actions, table));
            }
        }
    }

    private static NamedChoice[] Name(string choice, SourcePlace place, ModelContents model, HashSet<string> actions, StrategyTable table)
    {
        if (choice is "?" or "*" or "-" or "-1" or "-2" or "-3")
        {
            return [];
        }

        if (int.TryParse(choice, NumberStyles.None, CultureInfo.InvariantCulture, out var wanted))
        {
            table.Caveat = IndexCaveat;
            return model.Network is null
                ? [new NamedChoice($"number {wanted}", place, (_, index, _) => index == wanted)]
                : throw new InputException("this strategy names choices by number, which only an explicit model (.tra or .umb) has", place);
        }

        var label = choice is "" or "null" ? null : choice;
        return label is null || actions.Contains(label)
            ? [new NamedChoice(label is null ? "without a label" : $"labelled '{label}'", place, (_, _, kind) => kind.Label == label)]
            : label.Contains(':', StringComparison.Ordinal)
            ? throw new UnsupportedInputException("a randomised strategy in PRISM's list is not supported", place)
            : throw StrategyTable.Foreign($"the model has no action '{label}'", place);
    }
}
