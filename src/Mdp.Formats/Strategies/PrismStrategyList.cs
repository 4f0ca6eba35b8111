using System.Globalization;
using Mdp.Core;

namespace Mdp.Formats;

/// <summary>PRISM's lists of a strategy: <c>state=action</c> or <c>state=index</c> on each line, a state being its values or its number.</summary>
internal sealed class PrismStrategyList(ModelContents model, StrategyTable table)
{
    private const string IndexCaveat = "The strategy names choices by number, and PRISM's engines number them differently. "
        + "If it was meant to be optimal, export both the model and the strategy with -explicit.";

    private readonly HashSet<string> actions = [.. model.Actions];

    public void Read(string text, string path)
    {
        var reader = new LineReader(text, path, new WrittenNumbers());
        while (reader.NextLine())
        {
            var place = reader.Place;
            if (IsOfInducedChain(reader.Rest))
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
                table.Add([.. list.Split(',').Select(value => reader.ValueOf(value))], place, ChoicesOf(choice, place));
            }
            else if (state.Contains(',', StringComparison.Ordinal))
            {
                throw reader.Refuse("a strategy with memory");
            }
            else
            {
                table.Add(reader.ValueOf(state), place, ChoicesOf(choice, place));
            }
        }
    }

    /// <summary>Whether a line is one of a Graphviz file, or of a <c>.tra</c>.</summary>
    private static bool IsOfInducedChain(ReadOnlySpan<char> line) =>
        line.StartsWith("digraph") || (char.IsAsciiDigit(line[0]) && line.ContainsAny(' ', '\t') && !line.ContainsAny('=', ':'));

    private NamedChoice[] ChoicesOf(string text, SourcePlace place)
    {
        // These are PRISM's marks for a choice that is unknown, arbitrary, or never reached.
        if (text is "?" or "*" or "-" or "-1" or "-2" or "-3")
        {
            return [];
        }

        if (int.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out var wanted))
        {
            table.Caveat = IndexCaveat;
            return model.Model is ExplicitModel
                ? [new NamedChoice($"number {wanted}", place, (_, index, _) => index == wanted)]
                : throw new InputException("this strategy names choices by number, which only an explicit model (.tra or .umb) has", place);
        }

        var label = text is "" or "null" ? null : text;
        if (label is null || actions.Contains(label))
        {
            return [NamedChoice.Labelled(label, place)];
        }

        throw label.Contains(':', StringComparison.Ordinal)
            ? new UnsupportedInputException("a randomised strategy in PRISM's list is not supported", place)
            : StrategyTable.OfAnotherModel($"the model has no action '{label}'", place);
    }
}
