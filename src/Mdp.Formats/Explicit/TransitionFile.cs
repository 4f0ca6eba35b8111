using Mdp.Core;

namespace Mdp.Formats;

/// <summary>A <c>.tra</c> file: PRISM's, whose first line has counts, or Storm's, whose first line is the model's type.</summary>
internal sealed class TransitionFile
{
    /// <summary>How PRISM's comment on the model's type starts.</summary>
    private const string TypeComment = "# Transitions (";

    private readonly LineReader reader;
    private readonly SourcePlace header;

    public TransitionFile(LineReader reader)
    {
        this.reader = reader;
        header = reader.Place;
        RequireKnownType();
        IsStorms = char.IsLetter(reader.Rest[0]);
        var promised = IsStorms ? null : ReadCounts();
        IsChain = promised is null ? reader.IsChainType(reader.Field().ToString()) : promised.Choices is null;
        reader.ExpectEnd();

        var rows = ReadRows(promised);
        var states = promised?.States ?? rows.Select(row => Math.Max(row.State, row.Target) + 1).DefaultIfEmpty(1).Max();
        Matrix = ToMatrix(rows, states);
        if (promised is not null && (rows.Count != promised.Transitions || Matrix.ChoiceCount != (promised.Choices ?? Matrix.ChoiceCount)))
        {
            var inChoices = IsChain ? "" : $" in {promised.Choices} choices";
            throw new InputException(
                $"the header promises {promised.Transitions} transitions{inChoices}, but the file has {rows.Count} in {Matrix.ChoiceCount}", header);
        }

        BranchLabels = IsChain && rows.Exists(row => row.Label is not null) ? rows.ConvertAll(row => row.Label) : [];
    }

    public bool IsStorms { get; }

    public bool IsChain { get; }

    public Matrix Matrix { get; }

    /// <summary>The action of each branch of a chain; empty if it has no actions.</summary>
    public IReadOnlyList<string?> BranchLabels { get; }

    private void RequireKnownType()
    {
        var type = reader.Comments.Find(comment => comment.StartsWith(TypeComment, StringComparison.Ordinal))?[TypeComment.Length..].TrimEnd(')');
        if (type is not (null or "MDP" or "DTMC"))
        {
            throw new UnsupportedInputException($"the model type {type} is not supported", new SourcePlace(header.File, 1));
        }
    }

    private Counts ReadCounts()
    {
        var states = reader.Count("states");
        var second = reader.Count("choices or transitions");
        return reader.Rest.IsEmpty ? new Counts(states, null, second) : new Counts(states, second, reader.Count("transitions"));
    }

    /// <summary>The rows by state and choice, and within a choice in the file's order.</summary>
    private List<Row> ReadRows(Counts? promised)
    {
        var states = promised?.States ?? reader.MostItems;
        var choices = promised?.Choices ?? reader.MostItems;
        var rows = new List<Row>(promised?.Transitions ?? 0);
        while (reader.NextLine())
        {
            rows.Add(new Row(
                State: reader.Index("a state", states),
                Choice: IsChain ? 0 : reader.Index("a choice", choices),
                Target: reader.Index("a successor", states),
                Probability: reader.Number("a probability"),
                Label: reader.Rest.IsEmpty ? null : reader.Shared(reader.Rest)));
        }

        return [.. rows.OrderBy(row => row.Key)];
    }

    private Matrix ToMatrix(List<Row> rows, int states)
    {
        // Each state's choices are counted first, and the counts then summed to where they start.
        var choiceStarts = new int[states + 1];
        var branchStarts = new List<int>();
        var labels = new List<string?>();
        for (var at = 0; at < rows.Count; at++)
        {
            var row = rows[at];
            if (at > 0 && row.Key == rows[at - 1].Key)
            {
                continue;
            }

            if (row.Choice != choiceStarts[row.State + 1]++)
            {
                throw new InputException($"the state {row.State} has a choice {row.Choice}, but not all those before it", header);
            }

            branchStarts.Add(at);
            labels.Add(IsChain ? null : row.Label);
        }

        for (var state = 0; state < states; state++)
        {
            choiceStarts[state + 1] += choiceStarts[state];
        }

        return new Matrix(choiceStarts, [.. branchStarts, rows.Count], [.. rows.Select(row => row.Target)], [.. rows.Select(row => row.Probability)])
        {
            Labels = [.. labels],
            Place = new SourcePlace(header.File),
        };
    }

    /// <summary>What PRISM's header promises. That of a chain has no count of choices.</summary>
    private sealed record Counts(int States, int? Choices, int Transitions);

    private readonly record struct Row(int State, int Choice, int Target, double Probability, string? Label)
    {
        /// <summary>Orders the choices of all states.</summary>
        public long Key => ((long)State << 32) + Choice;
    }
}
