using System.Globalization;
using Mdp.Core;

namespace Mdp.Formats;

/// <summary>Storm's direct encoding, for MDPs and Markov chains. The variables come from the comment under each state.</summary>
internal sealed class DrnReader(LineReader reader, string path)
{
    private readonly List<int> choiceStarts = [];
    private readonly List<int> branchStarts = [];
    private readonly List<int> targets = [];
    private readonly List<double> probabilities = [];
    private readonly List<string?> actions = [];
    private readonly HashSet<string> actionNames = [];
    private readonly Dictionary<string, bool[]> labels = [];
    private readonly List<RewardColumn> rewards = [];
    private readonly DrnValues values = new();
    private bool? isChain;
    private int? promisedStates;
    private int? promisedChoices;

    private int States => promisedStates ?? throw reader.Fault("the header must give @nr_states before @model");

    public static ExplicitContents Read(string path, string text) => new DrnReader(new LineReader(text, path), path).Read();

    /// <summary>Whether a text starts as such a file does.</summary>
    public static bool Recognises(string text)
    {
        var reader = new LineReader(text, "");
        while (reader.NextLine() && reader.Rest.StartsWith("//"))
        {
        }

        return reader.Rest.StartsWith("@type");
    }

    private ExplicitContents Read()
    {
        ReadHeader();
        var header = reader.Place;
        while (reader.NextLine())
        {
            ReadLine();
        }

        if (choiceStarts.Count != States || actions.Count != (promisedChoices ?? actions.Count))
        {
            throw new InputException($"the header promises {States} states{(promisedChoices is { } count ? $" and {count} choices" : "")}, "
                + $"but the file has {choiceStarts.Count} and {actions.Count}", header);
        }

        var matrix = new Matrix([.. choiceStarts, actions.Count], [.. branchStarts, targets.Count], [.. targets], [.. probabilities])
        {
            Labels = [.. actions],
            Place = new SourcePlace(path),
        };
        var isInitial = labels.GetValueOrDefault("init") ?? throw new InputException("no state has the label init", matrix.Place);
        var contents = new ExplicitContents(values.AddTo(matrix), isChain!.Value, isInitial) { HasStormRows = true };
        contents.Labels.AddRange(labels.Select(label => (label.Key, label.Value)));
        contents.Rewards.AddRange(rewards.Select(reward =>
            new RewardTable(reward.Name, matrix.Place) { OnStates = [.. reward.OnStates], OnChoices = [.. reward.OnChoices] }));
        return contents;
    }

    private void ReadHeader()
    {
        for (var section = ""; section != "@model";)
        {
            if (!reader.NextLine())
            {
                throw reader.Fault("the line @model is missing");
            }

            if (reader.Rest.StartsWith("@"))
            {
                section = reader.Field(":").ToString();
                reader.Skip(reader.Rest.StartsWith(":") ? 1 : 0);
            }

            if (!reader.Rest.IsEmpty && !reader.Rest.StartsWith("//"))
            {
                ReadHeaderValue(section);
            }
        }

        _ = isChain ?? throw reader.Fault("the header must give @type before @model");
    }

    private void ReadHeaderValue(string section)
    {
        var value = reader.Rest.ToString();
        switch (section)
        {
            case "@type":
                isChain = value.ToUpperInvariant() switch { "DTMC" => true, "MDP" => false, _ => throw Refuse($"the model type {value}") };
                break;
            case "@value_type" when value is "double" or "rational":
                break;
            case "@value_type":
                throw Refuse($"the value type {value}");
            case "@parameters" or "@placeholders":
                throw Refuse("a parametric model");
            case "@reward_models":
                rewards.AddRange(value.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries).Select(name => new RewardColumn(name, [], [])));
                break;
            case "@nr_states":
                promisedStates = reader.Count("states");
                break;
            case "@nr_choices":
                promisedChoices = reader.Count("choices");
                break;
            default:
                throw reader.Fault(
                    $"expected a line of the header, such as @type or @nr_states, but found '{(section.Length > 0 ? section : value)}'");
        }
    }

    private void ReadLine()
    {
        var isInState = choiceStarts.Count > 0;
        if (reader.Rest.StartsWith("//"))
        {
            if (isInState && choiceStarts[^1] == actions.Count && reader.Rest[2..].TrimStart() is ['[', .. var list, ']'])
            {
                values.Read(list, choiceStarts.Count - 1, reader);
            }
        }
        else if (reader.Rest.StartsWith("state"))
        {
            ReadState();
        }
        else if (reader.Rest.StartsWith("action") && isInState)
        {
            ReadAction();
        }
        else if (isInState && choiceStarts[^1] < actions.Count)
        {
            targets.Add(reader.Index("a successor", States, ":"));
            probabilities.Add(reader.Number("a probability", ":"));
            reader.ExpectEnd();
        }
        else
        {
            throw reader.Fault(isInState ? "expected 'action' or 'state'" : "expected 'state 0'");
        }
    }

    private void ReadState()
    {
        reader.Field();
        var state = reader.Index("a state", States);
        if (state != choiceStarts.Count)
        {
            throw reader.Fault($"expected the state {choiceStarts.Count}, but found {state}");
        }

        choiceStarts.Add(actions.Count);
        if (reader.Rest is ['!' or '{', ..])
        {
            throw Refuse(reader.Rest[0] == '!' ? "an exit rate" : "an observation");
        }

        ReadRewards(isOfState: true);
        while (!reader.Rest.IsEmpty)
        {
            var name = reader.Rest[0] == '"' ? Quoted() : reader.Field().ToString();
            if (!labels.TryGetValue(name, out var marked))
            {
                labels[name] = marked = (long)labels.Count * States < TextFile.MostBytes
                    ? new bool[States]
                    : throw Refuse("a table of more than a billion labels");
            }

            marked[state] = true;
        }
    }

    private string Quoted()
    {
        var length = reader.Rest[1..].IndexOf('"');
        var name = length >= 0 ? reader.Rest.Slice(1, length).ToString() : throw reader.Fault("this quote is not closed");
        reader.Skip(length + 2);
        return name;
    }

    private void ReadAction()
    {
        reader.Field();
        var bracket = reader.Rest is [.., ']'] ? reader.Rest.IndexOf(" [") : -1;
        var name = (bracket < 0 ? reader.Rest : reader.Rest[..bracket]).TrimEnd().ToString();
        reader.Skip(name.Length);

        // Without labels, Storm writes a choice's place in its state.
        var isUnlabelled = name == "__NOLABEL__" || name == (actions.Count - choiceStarts[^1]).ToString(CultureInfo.InvariantCulture);
        actionNames.Add(name);
        actionNames.TryGetValue(name, out var shared);
        ReadRewards(isOfState: false);
        reader.ExpectEnd();
        actions.Add(isUnlabelled ? null : shared);
        branchStarts.Add(targets.Count);
    }

    private void ReadRewards(bool isOfState)
    {
        var isListed = reader.Rest.StartsWith("[");
        if (isListed && rewards.Count == 0)
        {
            // A reward model without a name leaves its line of the header blank.
            rewards.Add(new RewardColumn(null, [.. new double[choiceStarts.Count - (isOfState ? 1 : 0)]], [.. new double[actions.Count]]));
        }

        reader.Skip(isListed ? 1 : 0);
        foreach (var reward in rewards)
        {
            if (isListed && reader.Rest.StartsWith("]"))
            {
                throw reader.Fault($"expected {rewards.Count} rewards, as the header names, but there are fewer");
            }

            (isOfState ? reward.OnStates : reward.OnChoices).Add(isListed ? reader.Number("a reward", ",]") : 0);
        }

        if (isListed)
        {
            reader.Skip(reader.Rest.StartsWith("]")
                ? 1
                : throw reader.Fault($"expected ']' after {rewards.Count} rewards, as many as the header names"));
        }
    }

    private UnsupportedInputException Refuse(string feature) => new($"{feature} is not supported", reader.Place);

    private sealed record RewardColumn(string? Name, List<double> OnStates, List<double> OnChoices);
}
