using Mdp.Core;

namespace Mdp.Formats;

/// <summary>Storm's direct encoding, for MDPs and Markov chains. The variables come from the comment under each state.</summary>
internal sealed class DrnReader
{
    private readonly LineReader reader;
    private readonly DrnHeader header;
    private readonly List<int> choiceStarts = [];
    private readonly List<int> branchStarts = [];
    private readonly List<int> targets = [];
    private readonly List<double> probabilities = [];
    private readonly List<string?> actions = [];
    private readonly Dictionary<string, bool[]> labels = [];
    private readonly List<RewardColumn> rewards;
    private readonly List<double> listedRewards = [];
    private readonly DrnValues values = new();

    private DrnReader(LineReader reader)
    {
        this.reader = reader;
        header = new DrnHeader(reader);
        rewards = [.. header.RewardNames.Select(name => new RewardColumn(name, [], []))];
    }

    private bool IsInState => choiceStarts.Count > 0;

    private bool IsInAction => IsInState && choiceStarts[^1] < actions.Count;

    public static ExplicitContents Read(string path, string text) => new DrnReader(new LineReader(text, path, new WrittenNumbers())).Read(path);

    /// <summary>Whether a text starts as such a file does.</summary>
    public static bool Recognises(string text)
    {
        var reader = new LineReader(text, "", new WrittenNumbers());
        while (reader.NextLine())
        {
            if (!reader.Rest.StartsWith("//"))
            {
                return reader.Rest.StartsWith("@type");
            }
        }

        return false;
    }

    private ExplicitContents Read(string path)
    {
        var endOfHeader = reader.Place;
        while (reader.NextLine())
        {
            ReadLine();
        }

        if (choiceStarts.Count != header.States || actions.Count != (header.Choices ?? actions.Count))
        {
            var promised = header.Choices is { } choices ? $"{header.States} states and {choices} choices" : $"{header.States} states";
            throw new InputException($"the header promises {promised}, but the file has {choiceStarts.Count} and {actions.Count}", endOfHeader);
        }

        var place = new SourcePlace(path);
        var matrix = new Matrix([.. choiceStarts, actions.Count], [.. branchStarts, targets.Count], [.. targets], [.. probabilities])
        {
            Labels = [.. actions],
            Place = place,
        };
        var isInitial = labels.GetValueOrDefault("init") ?? throw new InputException("no state has the label init", place);
        var contents = new ExplicitContents(values.AddTo(matrix), header.IsChain, isInitial, reader.Written) { HasStormRows = true };
        contents.Labels.AddRange(labels.Select(label => new StateLabel(label.Key, label.Value)));

        // The reward without a name comes first, since it is the one that a plain R means to Storm.
        contents.Rewards.AddRange(rewards.OrderBy(reward => reward.Name is not null)
            .Select(reward => new RewardTable(reward.Name, place) { OnStates = [.. reward.OnStates], OnChoices = [.. reward.OnChoices] }));
        return contents;
    }

    private void ReadLine()
    {
        if (reader.Rest.StartsWith("//"))
        {
            if (IsInState && !IsInAction && reader.Rest[2..].TrimStart() is ['[', .. var list, ']'])
            {
                values.Read(list, choiceStarts.Count - 1, reader);
            }
        }
        else if (reader.Rest.StartsWith("state"))
        {
            ReadState();
        }
        else if (reader.Rest.StartsWith("action") && IsInState)
        {
            ReadAction();
        }
        else if (IsInAction)
        {
            targets.Add(reader.Index("a successor", header.States, ":"));
            reader.TrySkip(':');
            probabilities.Add(header.ReadNumber("a probability", ""));
            reader.ExpectEnd();
        }
        else
        {
            throw reader.Fault(IsInState ? "expected 'action' or 'state'" : "expected 'state 0'");
        }
    }

    private void ReadState()
    {
        reader.Field();
        var state = reader.Index("a state", header.States);
        if (state != choiceStarts.Count)
        {
            throw reader.Fault($"expected the state {choiceStarts.Count}, but found {state}");
        }

        if (reader.Rest is ['!' or '{', ..])
        {
            throw reader.Refuse(reader.Rest[0] == '!' ? "an exit rate" : "an observation");
        }

        ReadRewards(column => column.OnStates);
        choiceStarts.Add(actions.Count);
        while (!reader.Rest.IsEmpty)
        {
            StatesWith(reader.Rest[0] == '"' ? ReadQuoted() : reader.Field().ToString())[state] = true;
        }
    }

    private bool[] StatesWith(string label)
    {
        if (!labels.TryGetValue(label, out var states))
        {
            var fits = (long)labels.Count * header.States < TextFile.MostBytes;
            labels[label] = states = fits ? new bool[header.States] : throw reader.Refuse("a table of more than a billion labels");
        }

        return states;
    }

    private string ReadQuoted()
    {
        var length = reader.Rest[1..].IndexOf('"');
        var name = length >= 0 ? reader.Rest.Slice(1, length).ToString() : throw reader.Fault("this quote is not closed");
        reader.Skip(length + 2);
        return name;
    }

    private void ReadAction()
    {
        reader.Field();
        var bracket = reader.Rest is [.., ']'] ? reader.Rest.LastIndexOf('[') : -1;
        var hasRewards = bracket == 0 || (bracket > 0 && char.IsWhiteSpace(reader.Rest[bracket - 1]));
        var name = reader.Shared(hasRewards ? reader.Rest[..bracket].TrimEnd() : reader.Rest);
        reader.Skip(name.Length);
        ReadRewards(column => column.OnChoices);
        reader.ExpectEnd();

        // Without labels, Storm writes a choice's place in its state.
        var isUnlabelled = name == "__NOLABEL__" || name == Numbers.Whole(actions.Count - choiceStarts[^1]);
        actions.Add(isUnlabelled ? null : name);
        branchStarts.Add(targets.Count);
    }

    /// <summary>Reads a list such as <c>[1, 0.5]</c>, which has one number for each reward model. Without a list all are 0.</summary>
    private void ReadRewards(Func<RewardColumn, List<double>> entries)
    {
        listedRewards.Clear();
        if (reader.TrySkip('['))
        {
            while (!reader.TrySkip(']'))
            {
                listedRewards.Add(header.ReadNumber("a reward", ",]"));
                reader.TrySkip(',');
            }

            MatchColumns(listedRewards.Count);
        }

        for (var i = 0; i < rewards.Count; i++)
        {
            entries(rewards[i]).Add(listedRewards.ElementAtOrDefault(i));
        }
    }

    /// <summary>A list with one number more than there are names shows that a reward model has no name.</summary>
    private void MatchColumns(int listed)
    {
        if (listed == rewards.Count)
        {
            return;
        }

        var isUnnamed = listed == rewards.Count + 1 && rewards.TrueForAll(reward => reward.Name is not null);
        if (!isUnnamed || header.PlaceOfUnnamedReward() is not { } place)
        {
            var hint = isUnnamed ? "; if one has no name, give it one under @reward_models" : "";
            throw reader.Fault($"expected {Numbers.Count(rewards.Count, "reward")}, as the header names, but found {listed}{hint}");
        }

        rewards.Insert(place, new RewardColumn(null, [.. new double[choiceStarts.Count]], [.. new double[actions.Count]]));
    }

    private sealed record RewardColumn(string? Name, List<double> OnStates, List<double> OnChoices);
}
