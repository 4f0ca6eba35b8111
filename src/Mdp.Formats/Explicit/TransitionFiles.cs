using Mdp.Core;

namespace Mdp.Formats;

/// <summary>
/// PRISM's explicit files: a <c>.tra</c>, and the <c>.sta</c>, <c>.lab</c>, <c>.srew</c> and <c>.trew</c> of the same name beside it.
/// </summary>
internal static class TransitionFiles
{
    public static ExplicitContents Read(string path)
    {
        var (matrix, isChain) = ReadTransitions(Open(path), path);
        var states = matrix.ChoiceStarts.Length - 1;
        var siblings = Directory.GetFiles(Path.GetDirectoryName(path) is { Length: > 0 } folder ? folder : ".");
        matrix = Beside(".sta") is { } values ? ReadStates(values, matrix, states) : matrix;
        var labels = Beside(".lab") is { } labelFile ? ReadLabels(labelFile, states) : [];
        var initial = labels.Find(label => label.Name == "init").States is { } marked
            ? ExplicitContents.OnlyInitial(marked, new SourcePlace(Path.ChangeExtension(path, ".lab")))
            : 0;
        var contents = new ExplicitContents(matrix with { Initial = initial }, isChain);
        contents.Labels.AddRange(labels);

        // With several reward structures PRISM numbers the files: model1.srew, model2.srew.
        for (var number = 0; ; number++)
        {
            var suffix = number == 0 ? "" : Numbers.Whole(number);
            var (onStates, onBranches) = Find(suffix + ".tra") is null || number == 0
                ? (Beside(suffix + ".srew"), Beside(suffix + ".trew"))
                : (null, null);
            if ((onStates ?? onBranches) is not null)
            {
                contents.Rewards.Add(ReadRewards(onStates, onBranches, matrix, isChain));
            }
            else if (number > 0)
            {
                return contents;
            }
        }

        string? Find(string ending) => siblings
            .Where(file => Path.GetFileName(file).Equals(Path.GetFileNameWithoutExtension(path) + ending, StringComparison.OrdinalIgnoreCase)
                && Path.GetFileName(file).StartsWith(Path.GetFileNameWithoutExtension(path), StringComparison.Ordinal))
            .Order(StringComparer.Ordinal).LastOrDefault();

        LineReader? Beside(string ending) => Find(ending) is { } file ? Open(file) : null;
    }

    private static LineReader Open(string path) => new LineReader(TextFile.Read(path), path) is var reader && reader.NextLine()
        ? reader
        : throw new InputException("the file is empty", new SourcePlace(path));

    private static (Matrix Matrix, bool IsChain) ReadTransitions(LineReader reader, string path)
    {
        if (reader.Comments.Find(comment => comment.StartsWith("# Transitions (", StringComparison.Ordinal)) is { } title
            && title[15..].TrimEnd(')') is not ("MDP" or "DTMC") and var type)
        {
            throw new UnsupportedInputException($"the model type {type} is not supported", new SourcePlace(path, 1));
        }

        var (header, states, choices) = (reader.Place, reader.Count("states"), reader.Count("choices or transitions"));
        var isChain = reader.Rest.IsEmpty;
        var rows = new List<(int State, int Choice, int Target, double Probability, string? Label)>(isChain ? choices : reader.Count("transitions"));
        var (promised, names) = (rows.Capacity, new HashSet<string>());
        reader.ExpectEnd();
        while (reader.NextLine())
        {
            var (state, choice, target, probability) = (reader.Index("a state", states),
                isChain ? 0 : reader.Index("a choice", choices), reader.Index("a successor", states), reader.Number("a probability"));
            var label = reader.Rest.IsEmpty || isChain ? null : reader.Rest.ToString();
            rows.Add((state, choice, target, probability,
                label is null || names.Add(label) || !names.TryGetValue(label, out var shared) ? label : shared));
        }

        var (choiceStarts, branchStarts, labels) = (new int[states + 1], new List<int>(), new List<string?>());
        rows = [.. rows.OrderBy(row => ((long)row.State << 32) + row.Choice)];
        foreach (var (at, row) in rows.Index()
            .Where(item => item.Index == 0 || (item.Item.State, item.Item.Choice) != (rows[item.Index - 1].State, rows[item.Index - 1].Choice)))
        {
            branchStarts.Add(row.Choice == choiceStarts[row.State + 1]++
                ? at
                : throw new InputException($"the state {row.State} has a choice {row.Choice}, but not all those before it", header));
            labels.Add(row.Label);
        }

        if (rows.Count != promised || (!isChain && labels.Count != choices))
        {
            throw new InputException(
                $"the header promises {promised} transitions{(isChain ? "" : $" in {choices} choices")}, but the file has {rows.Count} in {labels.Count}", header);
        }

        for (var state = 0; state < states; state++)
        {
            choiceStarts[state + 1] += choiceStarts[state];
        }

        var matrix = new Matrix(choiceStarts, [.. branchStarts, rows.Count], [.. rows.Select(row => row.Target)], [.. rows.Select(row => row.Probability)]);
        return (matrix with { Labels = [.. labels], Place = new SourcePlace(path) }, isChain);
    }

    private static Matrix ReadStates(LineReader reader, Matrix matrix, int states)
    {
        var names = reader.Rest is ['(', .. var list, ')']
            ? list.ToString().Split(',', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries)
            : throw reader.Fault("expected the variables' names, as in (x,y)");
        var (rows, isBoolean) = (new int[]?[states], new bool[names.Length]);
        while (reader.NextLine())
        {
            var state = reader.Index("a state", states, ":");
            var row = rows[state] = rows[state] is null ? new int[names.Length] : throw reader.Fault($"the state {state} is listed twice");
            for (var i = 0; i < row.Length; i++)
            {
                var word = reader.Field(":(),");
                (row[i], isBoolean[i]) = (reader.ValueOf(word), char.IsLetter(word[0]));
            }

            if (!reader.Field(":(),").IsEmpty)
            {
                throw reader.Fault($"expected {names.Length} values, but there are more");
            }
        }

        int[] values = [.. rows.SelectMany((row, state) => row ?? throw reader.Fault($"the state {state} is missing"))];
        var variables = names.Select((name, i) => ExplicitContents.VariableOf(name, isBoolean[i], values, i, names.Length));
        return matrix with { Values = values, Variables = [.. variables] };
    }

    private static List<(string Name, bool[] States)> ReadLabels(LineReader reader, int states)
    {
        var labels = new List<(string Name, bool[] States)>();
        while (!reader.Rest.IsEmpty)
        {
            var (number, name) = (reader.Index("a label's number", int.MaxValue, "="), reader.Field("=").ToString().Trim('"', '“', '”'));
            labels.Add(number == labels.Count && name.Length > 0 && (long)number * states < TextFile.MostBytes
                ? (name, new bool[states])
                : throw reader.Fault($"expected the label {labels.Count}, as in {labels.Count}=\"name\""));
        }

        while (reader.NextLine())
        {
            var state = reader.Index("a state", states, ":");
            while (reader.Rest is not ("" or ":"))
            {
                labels[reader.Index("a label", labels.Count, ":")].States[state] = true;
            }
        }

        return labels;
    }

    private static (string? Name, double[] ByChoice) ReadRewards(LineReader? onStates, LineReader? onBranches, Matrix matrix, bool isChain)
    {
        var (states, byChoice) = (matrix.ChoiceStarts.Length - 1, new double[matrix.ChoiceStarts[^1]]);
        var title = (onStates ?? onBranches)!.Comments.Find(comment => comment.StartsWith("# Reward structure", StringComparison.Ordinal));
        var name = title?.Split('"', '“', '”') is [_, var quoted, _] ? quoted : null;
        ReadRows(onStates, skipsChoices: false, (reader, state) =>
        {
            var reward = reader.Number("a reward");
            for (var choice = matrix.ChoiceStarts[state]; choice < matrix.ChoiceStarts[state + 1]; choice++)
            {
                byChoice[choice] = ExplicitContents.Sum(byChoice[choice], 1, reward);
            }
        });
        ReadRows(onBranches, skipsChoices: !isChain, (reader, state) =>
        {
            var own = matrix.ChoiceStarts[state + 1] - matrix.ChoiceStarts[state];
            var (choice, target) = (matrix.ChoiceStarts[state] + (isChain ? 0 : reader.Index("a choice", own)), reader.Index("a successor", states));
            var branches = own == 0 ? [] : Enumerable.Range(matrix.BranchStarts[choice],
                matrix.BranchStarts[choice + 1] - matrix.BranchStarts[choice]).Where(branch => matrix.Targets[branch] == target).ToList();
            var probability = branches.Count > 0
                ? branches.Sum(branch => matrix.Probabilities[branch])
                : throw reader.Fault($"there is no transition from {state} to {target}");
            byChoice[choice] = ExplicitContents.Sum(byChoice[choice], probability, reader.Number("a reward"));
        });
        return (name, byChoice);

        void ReadRows(LineReader? reader, bool skipsChoices, Action<LineReader, int> read)
        {
            if (reader is null)
            {
                return;
            }

            var header = reader.Place;
            if (reader.Index("the number of states", int.MaxValue) != states
                || (skipsChoices && reader.Index("the number of choices", int.MaxValue) != byChoice.Length))
            {
                throw reader.Fault($"this file belongs to another model: the transitions have {states} states and {byChoice.Length} choices");
            }

            var (promised, count) = (reader.Count("rewards"), 0);
            for (; reader.NextLine(); count++)
            {
                read(reader, reader.Index("a state", states));
                reader.ExpectEnd();
            }

            if (count != promised)
            {
                throw new InputException($"the header promises {promised} rewards, but the file has {count}", header);
            }
        }
    }
}
