using Mdp.Core;

namespace Mdp.Formats;

/// <summary>
/// PRISM's explicit files: a <c>.tra</c>, and the <c>.sta</c>, <c>.lab</c>, <c>.srew</c> and <c>.trew</c> of the same name beside it.
/// Storm's older form of them, whose first line is the model's type, is read too.
/// </summary>
internal sealed class TransitionFiles(string path, InputFiles files)
{
    private readonly string stem = Path.GetFileNameWithoutExtension(Packing.Bare(path));
    private readonly List<string?> branchLabels = [];
    private string[] siblings = [];
    private bool isChain;
    private bool isStorms;

    public ExplicitContents Read()
    {
        var matrix = ReadTransitions(Open(path));
        var states = matrix.ChoiceStarts.Length - 1;
        siblings = Directory.GetFiles(Path.GetDirectoryName(path) is { Length: > 0 } folder ? folder : ".");
        matrix = Beside(".sta") is { } values ? ReadStates(values, matrix, states) : matrix;
        var labels = Beside(".lab") is { } labelFile ? LabelFile.Read(labelFile, states) : [];
        var isInitial = labels.Find(label => label.Name == "init").States ?? [.. Enumerable.Range(0, states).Select(state => state == 0)];
        var contents = new ExplicitContents(matrix, isChain, isInitial) { HasStormRows = isStorms };
        contents.Labels.AddRange(labels);
        var rewards = new RewardFiles(matrix, isChain, branchLabels) { HasHeaders = !isStorms };
        contents.Rewards.AddRange(RewardEndings().Select(pair => rewards.Read(Beside(pair.OnStates), Beside(pair.OnBranches))));
        return contents;
    }

    /// <summary>With several reward structures PRISM numbers the files: model1.srew, model2.srew.</summary>
    private IEnumerable<(string OnStates, string OnBranches)> RewardEndings()
    {
        var own = isStorms ? (OnStates: ".state.rew", OnBranches: ".trans.rew") : (OnStates: ".srew", OnBranches: ".trew");
        for (var number = 0; ; number++)
        {
            var suffix = number == 0 ? "" : Numbers.Whole(number);
            if ((Find(suffix + own.OnStates) ?? Find(suffix + own.OnBranches)) is not null && (number == 0 || Find(suffix + ".tra") is null))
            {
                yield return (suffix + own.OnStates, suffix + own.OnBranches);
            }
            else if (number > 0)
            {
                yield break;
            }
        }
    }

    private string? Find(string ending) => siblings
        .Where(file => Path.GetFileName(Packing.Bare(file)).Equals(stem + ending, StringComparison.OrdinalIgnoreCase)
            && Path.GetFileName(file).StartsWith(stem, StringComparison.Ordinal))
        .OrderByDescending(file => file.Length).ThenBy(file => file, StringComparer.Ordinal).LastOrDefault();

    private LineReader? Beside(string ending) => Find(ending) is { } file ? Open(file) : null;

    private LineReader Open(string file) => new LineReader(files.ReadText(file), file) is var reader && reader.NextLine()
        ? reader
        : throw new InputException("the file is empty", new SourcePlace(file));

    private Matrix ReadTransitions(LineReader reader)
    {
        if (reader.Comments.Find(comment => comment.StartsWith("# Transitions (", StringComparison.Ordinal)) is { } title
            && title[15..].TrimEnd(')') is not ("MDP" or "DTMC") and var type)
        {
            throw new UnsupportedInputException($"the model type {type} is not supported", new SourcePlace(path, 1));
        }

        var header = reader.Place;
        var (states, choices, promised) = (reader.MostItems, reader.MostItems, 0);
        isStorms = char.IsLetter(reader.Rest[0]);
        if (isStorms)
        {
            var kind = reader.Field().ToString();
            isChain = kind.ToUpperInvariant() switch
            {
                "DTMC" => true,
                "MDP" => false,
                _ => throw new UnsupportedInputException($"the model type {kind} is not supported", header),
            };
        }
        else
        {
            (states, choices) = (reader.Count("states"), reader.Count("choices or transitions"));
            isChain = reader.Rest.IsEmpty;
            promised = isChain ? choices : reader.Count("transitions");
        }

        var (rows, names) = (new List<Row>(promised), new HashSet<string>());
        reader.ExpectEnd();
        while (reader.NextLine())
        {
            var (state, choice, target, probability) = (reader.Index("a state", states),
                isChain ? 0 : reader.Index("a choice", choices), reader.Index("a successor", states), reader.Number("a probability"));
            var label = reader.Rest.IsEmpty ? null : reader.Rest.ToString();
            rows.Add(new Row(state, choice, target, probability,
                label is null || names.Add(label) || !names.TryGetValue(label, out var shared) ? label : shared));
        }

        states = isStorms ? rows.Select(row => Math.Max(row.State, row.Target) + 1).DefaultIfEmpty(1).Max() : states;
        var (choiceStarts, branchStarts, labels) = (new int[states + 1], new List<int>(), new List<string?>());
        rows = [.. rows.OrderBy(row => ((long)row.State << 32) + row.Choice)];
        foreach (var (at, row) in rows.Index()
            .Where(item => item.Index == 0 || (item.Item.State, item.Item.Choice) != (rows[item.Index - 1].State, rows[item.Index - 1].Choice)))
        {
            branchStarts.Add(row.Choice == choiceStarts[row.State + 1]++
                ? at
                : throw new InputException($"the state {row.State} has a choice {row.Choice}, but not all those before it", header));
            labels.Add(isChain ? null : row.Label);
        }

        if (!isStorms && (rows.Count != promised || (!isChain && labels.Count != choices)))
        {
            throw new InputException(
                $"the header promises {promised} transitions{(isChain ? "" : $" in {choices} choices")}, "
                    + $"but the file has {rows.Count} in {labels.Count}", header);
        }

        for (var state = 0; state < states; state++)
        {
            choiceStarts[state + 1] += choiceStarts[state];
        }

        var matrix = new Matrix(choiceStarts, [.. branchStarts, rows.Count], [.. rows.Select(row => row.Target)],
            [.. rows.Select(row => row.Probability)]);
        branchLabels.AddRange(isChain && names.Count > 0 ? rows.Select(row => row.Label) : []);
        return matrix with { Labels = [.. labels], Place = new SourcePlace(path) };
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

    private readonly record struct Row(int State, int Choice, int Target, double Probability, string? Label);
}
